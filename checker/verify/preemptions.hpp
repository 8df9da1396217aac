// Finds, in a run, a race with an interrupt routine or a thread: two statements that touch one cell with
// nothing between them to keep them in that order.
#pragma once

#include <optional>
#include <vector>

#include "checker/verify/replay.hpp"
#include "semantics/machine/accesses.hpp"

namespace ceu::verify {

// By the graph of the program, one of the two statements can run in the middle of the other.
struct Preemption {
  Topic topic;
  core::StmtId statement;  // The obligation's.
  core::StmtId other;
};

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
std::optional<Witness> confirm(const Stand& stand, const Preemption& race, const Moves& moves);

}  // namespace ceu::verify
