find_package(nlohmann_json REQUIRED)
ceu_library(conformance USES ceu_execution ceu_reports nlohmann_json::nlohmann_json)

# The runner finds the suite beside itself in a build, and under share/ when installed.
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/suite ${PROJECT_BINARY_DIR}/suite SYMBOLIC)
install(DIRECTORY suite DESTINATION share/ceu-check)
