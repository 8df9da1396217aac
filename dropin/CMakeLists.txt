ceu_library(dropin USES ceu_rules ceu_codegen)
target_compile_definitions(ceu_dropin PRIVATE CEU_VERSION="${PROJECT_VERSION}")

add_executable(ceu main.cpp)
target_link_libraries(ceu PRIVATE ceu_dropin)
set_target_properties(ceu PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
install(TARGETS ceu)

if(BUILD_TESTING)
  add_dependencies(dropin_test ceu)
  target_compile_definitions(dropin_test PRIVATE CEU_BINARY_DIR="${PROJECT_BINARY_DIR}")
endif()
