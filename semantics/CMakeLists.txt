ceu_library(semantics
  FOLDERS support+source+syntax+typing core+native+run+machine lowering
  USES fmt::fmt Threads::Threads
  TEST_USES ceu_rules)
