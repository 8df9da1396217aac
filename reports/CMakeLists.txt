find_package(nlohmann_json REQUIRED)
find_package(pugixml REQUIRED)

ceu_library(reports USES ceu_scenarios nlohmann_json::nlohmann_json pugixml::pugixml)
target_compile_definitions(ceu_reports PUBLIC CEU_VERSION="${PROJECT_VERSION}")
ceu_embed(ceu_reports reports page/*)
