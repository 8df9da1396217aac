ceu_library(execution USES ceu_codegen TEST_USES ceu_rules)
