# What is installed besides the program and the suite, and the Debian package of it all.

set(manual_page ${CMAKE_CURRENT_BINARY_DIR}/ceu-check.1.gz)
add_custom_command(
  OUTPUT ${manual_page}
  COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/write-manual-page $<TARGET_FILE:ceu-check> ${manual_page}
  DEPENDS ceu-check write-manual-page ceu-check.1.in
  VERBATIM)
add_custom_target(manual-page ALL DEPENDS ${manual_page})

install(FILES ${manual_page} ceu.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME ceu-check)
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright)
install(FILES ${PROJECT_SOURCE_DIR}/README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs ${PROJECT_SOURCE_DIR}/examples DESTINATION ${CMAKE_INSTALL_DOCDIR})

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The ceu-check authors")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "verifier, interpreter and compiler for the Céu language")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
  "ceu-check proves that no input can make a Céu program overrun a vector, use a
dead reference, react for ever or grow without bound, or prints the inputs
that do. It has a reference interpreter, a C generator for microcontrollers,
a conformance suite and a fuzzer. Its second program, ceu, takes the official
compiler's command line.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# `fuzz` and `run --engine c` build the C that they generate.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "cpp, gcc, libc6-dev")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "tcc, liblua5.3-dev")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS
  "bash-completion, gcc-avr, avr-libc, arduino-core-avr, libsimavr-dev, gcc-arm-none-eabi, libnewlib-arm-none-eabi, qemu-system-arm")
include(CPack)
