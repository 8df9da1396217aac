cmake_minimum_required(VERSION 3.22)
project(ceu-check VERSION 0.1.0 LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(CTest)
include(GNUInstallDirs)
include(cmake/Components.cmake)

find_package(fmt REQUIRED)
find_package(Threads REQUIRED)

add_subdirectory(semantics)
add_subdirectory(runtime)
add_subdirectory(codegen)
add_subdirectory(checker)
add_subdirectory(conformance)
add_subdirectory(cli)
