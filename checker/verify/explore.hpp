// The second stage: runs the machine on random inputs. That finds deep faults at once, and the sizes that
// containers reach.
#pragma once

#include "checker/verify/replay.hpp"
#include "checker/verify/trails.hpp"

namespace ceu::verify {

struct Exploration {
  std::vector<Witness> suspects;  // Reactions that seem to be endless.
  std::string obstacle;           // What stops every run before its first input, if anything does.
  // If the program has only one run: how many emits, kills or spawns may be under way at each statement of
  // it.
  std::map<core::StmtId, int> depths;
};

Exploration explore(Ledger& ledger, const Stand& stand, const Findings& findings);

// Far longer runs, for what nothing else has decided: counters that take hours to carry, or wrap.
void explore_deeply(Ledger& ledger, const Stand& stand, const Findings& findings);

}  // namespace ceu::verify
