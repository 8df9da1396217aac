ceu_library(rules FOLDERS rules USES ceu_semantics ceu_environments)

find_package(Boost REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
pkg_check_modules(Z3 REQUIRED IMPORTED_TARGET z3)

ceu_library(verifier
  FOLDERS smt+graph+memory+domains encode system+obligations+witness+trusted+inference search+engines+verify
  USES ceu_semantics Boost::headers PkgConfig::Z3 Threads::Threads
  TEST_USES ceu_rules)
