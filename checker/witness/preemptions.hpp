// Finds, in a run, a race with an interrupt routine or a thread: two statements that touch one cell with
// nothing between them to keep them in that order.
#pragma once

#include <optional>
#include <vector>

#include "checker/obligations/races.hpp"
#include "checker/witness/replay.hpp"
#include "semantics/machine/accesses.hpp"

namespace ceu::verify {

class PreemptionWatch {
 public:
  PreemptionWatch(const core::Program& program, std::span<const Preemption> suspected)
      : program_(program), suspected_(suspected) {}

  // Before each step of the run.
  void observe(const machine::Step& step, const Run& run);

  // Those that have happened before the run came to rest on a guess.
  const std::vector<const Preemption*>& seen() const { return seen_; }

 private:
  struct Recent {
    core::StmtId statement;
    machine::TrailId routine;
    std::vector<machine::Access> accesses;
    int statements_since = 0;  // That others have begun.
  };

  const core::Program& program_;
  std::span<const Preemption> suspected_;
  std::vector<Recent> recent_;  // Of routines.
  std::vector<const Preemption*> seen_;
};

// The moves, shortened, if they show the race.
std::optional<Witness> confirm(const Context& context, const Preemption& race, const Moves& moves);

}  // namespace ceu::verify
