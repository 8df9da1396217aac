find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)

ceu_library(cli USES ceu_rules ceu_verifier ceu_fuzz ceu_lsp nlohmann_json::nlohmann_json)

add_executable(ceu-check main.cpp)
target_link_libraries(ceu-check PRIVATE ceu_cli CLI11::CLI11)
target_compile_definitions(ceu_cli PUBLIC CEU_VERSION="${PROJECT_VERSION}")
target_compile_options(ceu-check PRIVATE -O0)
set_target_properties(ceu-check PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
install(TARGETS ceu-check)

if(BUILD_TESTING)
  add_dependencies(cli_test ceu-check manual-page)
  target_compile_definitions(cli_test PRIVATE CEU_PROGRAM="$<TARGET_FILE:ceu-check>" CEU_BINARY_DIR="${PROJECT_BINARY_DIR}")
endif()
