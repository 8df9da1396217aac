// Decides the goals of one system, by the cheapest means first.
#pragma once

#include "checker/verify/replay.hpp"
#include "checker/verify/system.hpp"

namespace ceu::verify {

struct Verdict {
  Int reached = 0;           // The greatest value of the goal's quantity in a run of the system.
  std::optional<Int> bound;  // No run of the system passes it.
  std::string reason;        // Why a run of the system is not one of the program.
  bool diverted = false;     // On the machine, that run met another fault first.
};

struct Decisions {
  std::vector<Verdict> verdicts;  // Of each goal.
  std::vector<Witness> witnesses;
  std::vector<Witness> suspects;
  std::map<core::VarId, std::size_t> peaks;
};

struct Brief {
  std::vector<Int> reached;  // What is known of each goal already.
  std::uint64_t effort = 0;  // For each of searching and proving, in the solver's steps.
  bool may_prove = true;     // Whether the system covers all runs.
  bool may_refute = true;    // Whether the machine can run the program.
};

// What was decided before the deadline or a limit on size is kept.
Decisions decide(System& system, const Brief& brief, const Stand& stand, smt::Session& session);

}  // namespace ceu::verify
