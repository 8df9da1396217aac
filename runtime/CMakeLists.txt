# The C files here are not compiled with ceu-check. Their text is built into it, so it needs no data files.

file(GLOB texts RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS *.c *.h drivers/*)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${texts})
set(CEU_RUNTIME_FILES "")
foreach(name IN LISTS texts)
  file(READ ${name} text)
  string(APPEND CEU_RUNTIME_FILES "    {\"${name}\", R\"ceu_file(${text})ceu_file\"},\n")
endforeach()
configure_file(files.cpp.in files.cpp @ONLY)

add_library(ceu_runtime STATIC ${CMAKE_CURRENT_BINARY_DIR}/files.cpp)
target_include_directories(ceu_runtime PUBLIC ${PROJECT_SOURCE_DIR})
