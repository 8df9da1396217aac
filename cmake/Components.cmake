# How each folder becomes a library and a test program.

option(CEU_WERROR "Treat compiler warnings as errors" OFF)
set(CEU_OPTIMIZE "-O1" CACHE STRING "Optimisation of a release build; -O1 halves the time that -O2 takes to build")
set(CMAKE_CXX_FLAGS_RELEASE "${CEU_OPTIMIZE}")

add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers)
if(CEU_WERROR)
  add_compile_options(-Werror)
endif()

option(CEU_LIBFUZZER "Build front-end-fuzzer, with ASan and UBSan; needs clang" OFF)
if(CEU_LIBFUZZER)
  add_compile_options(-g1 -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()

if(BUILD_TESTING)
  find_package(GTest REQUIRED)
endif()

# With CMAKE_UNITY_BUILD, the files of a folder or a few are compiled as one unit, which reads the standard headers once.
# That makes a first build, and clang-tidy, several times as fast.
option(CMAKE_UNITY_BUILD "Compile folders as units" ON)

# ceu_library(NAME [FOLDERS dir...] [USES target...] [TEST_USES target...])
#
# Builds the .cpp files of FOLDERS (by default, of the current folder) into the library ceu_NAME,
# and the *_test.cpp files among them into the test program NAME_test. A main.cpp is left out.
# Folders that a + joins are one unit, and so are the tests.
function(ceu_library name)
  cmake_parse_arguments(ARG "" "" "FOLDERS;USES;TEST_USES" ${ARGN})
  if(NOT ARG_FOLDERS)
    set(ARG_FOLDERS .)
  endif()
  set(sources)
  foreach(unit ${ARG_FOLDERS})
    string(REPLACE "+" ";" folders ${unit})
    list(TRANSFORM folders APPEND "/*.cpp" OUTPUT_VARIABLE patterns)
    file(GLOB files CONFIGURE_DEPENDS ${patterns})
    list(FILTER files EXCLUDE REGEX "/main\\.cpp$")
    string(MAKE_C_IDENTIFIER ${unit} group)
    set_source_files_properties(${files} PROPERTIES UNITY_GROUP ${group})
    list(APPEND sources ${files})
  endforeach()
  set(tests ${sources})
  list(FILTER tests INCLUDE REGEX "_test\\.cpp$")
  list(FILTER sources EXCLUDE REGEX "_test\\.cpp$")

  add_library(ceu_${name} STATIC ${sources})
  set_target_properties(ceu_${name} PROPERTIES UNITY_BUILD_MODE GROUP)
  target_include_directories(ceu_${name} PUBLIC ${PROJECT_SOURCE_DIR})
  target_link_libraries(ceu_${name} PUBLIC ${ARG_USES})

  if(BUILD_TESTING AND tests)
    add_executable(${name}_test ${tests})
    set_target_properties(${name}_test PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
    target_link_libraries(${name}_test PRIVATE ceu_${name} ${ARG_TEST_USES} GTest::gtest_main)
    target_compile_definitions(${name}_test PRIVATE CEU_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
    target_compile_options(${name}_test PRIVATE -O0)
    add_test(NAME ${name} COMMAND ${name}_test)
  endif()
endfunction()

# ceu_embed(TARGET NAMESPACE PATTERN...)
#
# Builds the text of the matching files into the target, so that the program needs no data files.
# `ceu::NAMESPACE::file(name)` gives each by its path from the current folder.
function(ceu_embed target namespace)
  file(GLOB texts RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS ${ARGN})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${texts})
  set(files "")
  foreach(name IN LISTS texts)
    file(READ ${name} text)
    string(APPEND files "    {\"${name}\", R\"ceu_file(${text})ceu_file\"},\n")
  endforeach()
  configure_file(${PROJECT_SOURCE_DIR}/cmake/embedded.cpp.in embedded.cpp @ONLY)
  target_sources(${target} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/embedded.cpp)
endfunction()
