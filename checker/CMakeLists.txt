ceu_library(rules FOLDERS rules USES ceu_semantics)
