ceu_library(environments USES ceu_semantics TEST_USES ceu_rules ceu_verifier ceu_execution)
ceu_embed(ceu_environments environments *.ceu)

# The program has them built in; these copies are for reading, and for starting an environment of one's own.
install(FILES c.ceu arduino.ceu DESTINATION share/ceu-check/environments)
