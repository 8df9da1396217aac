// The first stage: proves what holds in each trail, whatever the others do within their ranges.
#pragma once

#include <set>

#include "checker/smt/solver.hpp"
#include "checker/verify/ledger.hpp"
#include "checker/verify/preemptions.hpp"

namespace ceu::verify {

// What the later stages need to know of the first.
struct Findings {
  bool surveyed = false;  // Whether the stage got far enough to know these, and all obligations.
  // Native statements that may write the program's own memory. Passing over one proves nothing.
  std::set<core::StmtId> scribblers;
  std::vector<Preemption> preemptions;
  bool hasty_timers = true;        // Whether some timer may be due as it starts.
  std::set<core::StmtId> nesting;  // The loops and spawns that may run deeper in the stack each time.
};

void prove_trails(Ledger& ledger, const Options& options, smt::Session& session, Findings& findings);

}  // namespace ceu::verify
