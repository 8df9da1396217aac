# The C files here are not compiled with ceu-check. Their text is built into it, so it needs no data files.

add_library(ceu_runtime STATIC)
target_include_directories(ceu_runtime PUBLIC ${PROJECT_SOURCE_DIR})
ceu_embed(ceu_runtime runtime *.c *.h drivers/*)
