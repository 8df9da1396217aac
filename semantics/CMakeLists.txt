ceu_library(semantics
  FOLDERS support source syntax typing core native lowering machine run
  USES fmt::fmt Threads::Threads
  TEST_USES ceu_rules)
