// What every engine is, and how to make each. docs/verifier.md says what they are for.
//
// An engine proposes, and never decides: a counterexample counts once the machine has replayed it, and a
// proof once checker/trusted has checked it.
#pragma once

#include <memory>

#include "checker/obligations/races.hpp"
#include "checker/smt/solver.hpp"
#include "checker/witness/replay.hpp"

namespace ceu::verify {

class Engine {
 public:
  virtual ~Engine() = default;

  // Whether more effort might decide more. It is never asked while the engine advances.
  virtual bool has_work() const = 0;
  // Works for as long as the budgets of the level allow, or else until it throws OutOfTime. It may be called
  // again after either.
  virtual void advance(int level, smt::Session& session) = 0;
};

// What is learnt of the program as a whole, before the engines that need it start.
struct Overview {
  bool is_complete =
      false;  // Whether the program was small enough to know the rest, and all its obligations.
  std::set<core::StmtId> native_writers;  // Native statements that may write the program's own memory.
  Races races;
  bool has_immediate_timers = true;
  std::set<core::StmtId> nesting;  // The loops and spawns that may run deeper in the stack each time.
  bool has_other_runs = true;      // Than the one that is just a boot, as far as the machine can go.
  // If the program has only one run: how many emits, kills or spawns are under way at each statement of it.
  std::map<core::StmtId, int> depths;
};

// What the engines of one verification share.
struct Workspace {
  const Options& options;
  const Context& context;
  Ledger& ledger;
  smt::QueryLog log;
  Overview overview;
  int level = 0;  // Of the schedule. It changes only while no engine is at work.

  // A loose bound, or a fault that needs a contract, is worth only a little effort.
  bool wants(ObligationId id) const;
  bool wants_any() const;
};

class Corpus;
class Problem;

// On the whole program. The first also completes the overview, as it is made.
std::unique_ptr<Engine> make_abstract_interpretation(Workspace& workspace);
std::unique_ptr<Engine> make_exhaustive_testing(Workspace& workspace);
std::unique_ptr<Engine> make_random_testing(Workspace& workspace);
std::unique_ptr<Engine> make_coverage_guided(Workspace& workspace, Corpus& corpus, std::uint64_t seed);
std::unique_ptr<Engine> make_concolic(Workspace& workspace, Corpus& corpus);

// On one slice of the transition system.
std::unique_ptr<Engine> make_simulation(Problem& problem);
std::unique_ptr<Engine> make_bmc(Problem& problem);
std::unique_ptr<Engine> make_houdini(Problem& problem);
std::unique_ptr<Engine> make_k_induction(Problem& problem);
std::unique_ptr<Engine> make_pdr(Problem& problem);

}  // namespace ceu::verify
