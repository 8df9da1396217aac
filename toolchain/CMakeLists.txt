ceu_library(toolchain USES ceu_rules ceu_verifier ceu_codegen TEST_USES ceu_fuzz)
