// Says `proved` of a program that has only one run, and that the machine has run to its end.
#pragma once

#include "checker/witness/replay.hpp"

namespace ceu::verify {

class RunChecker {
 public:
  // `native_writers` are the native statements that may write the program's memory. `has_moves` tells whether
  // the program listens to anything, or has a routine.
  RunChecker(const core::Program& program, const std::set<core::StmtId>& native_writers, bool has_moves)
      : program_(program), native_writers_(native_writers), has_moves_(has_moves) {}

  // Before each step, from the boot on.
  void observe(const machine::Step& step);
  // Whether the environment had no say in the run so far.
  bool is_determined(const Run& run) const { return is_determined_ && !run.has_chosen() && !run.guess(); }
  // Proves all that the run did not break, if it is the only one. Tells whether it is.
  bool conclude(const Run& run, Ledger& ledger) const;

 private:
  bool is_open_to_outside(core::StmtId id) const;

  const core::Program& program_;
  const std::set<core::StmtId>& native_writers_;
  bool has_moves_;
  bool is_determined_ = true;
  std::map<Span, std::uint64_t> entries_;  // Of each code.
};

}  // namespace ceu::verify
