ceu_library(scenarios USES ceu_toolchain)
