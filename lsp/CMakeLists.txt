ceu_library(lsp USES ceu_reports)
