find_package(rapidcheck REQUIRED)
ceu_library(fuzz USES ceu_conformance rapidcheck)

# Without libFuzzer the target is only compiled, so that it cannot fall behind the front end.
if(CEU_LIBFUZZER)
  add_executable(front-end-fuzzer front_end/target.cpp)
  target_link_options(front-end-fuzzer PRIVATE -fsanitize=fuzzer)
else()
  add_library(front-end-fuzzer OBJECT front_end/target.cpp)
endif()
target_link_libraries(front-end-fuzzer PRIVATE ceu_rules)
