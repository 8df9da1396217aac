ceu_library(codegen FOLDERS . plan c USES ceu_semantics ceu_runtime TEST_USES ceu_rules)
