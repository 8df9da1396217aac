ceu_library(engines USES ceu_codegen TEST_USES ceu_rules)
