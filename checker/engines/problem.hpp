// One slice of the transition system, and what the engines that work on it have learnt. They may be in
// several threads.
#pragma once

#include "checker/engines/engine.hpp"
#include "checker/trusted/induction_checker.hpp"
#include "checker/witness/trace.hpp"

namespace ceu::verify {

class Problem {
 public:
  // What is known of one goal.
  struct Status {
    Int reached = 0;           // The greatest value of its quantity in a run of the system.
    std::optional<Int> bound;  // No run of the system passes it.
    std::string obstacle;      // Why such a run is not one of the program.
    int replays = 0;
    bool is_diverted = false;  // On the machine, that run met another fault first.
  };

  // What is worth doing for a goal. Effort that could decide nothing, or that another problem has the better
  // use for, is not.
  enum class Worth { nothing, searching, proving };

  Problem(Workspace& workspace, std::unique_ptr<System> system, ReactionChecker& model,
          std::function<Worth(const GoalId&)> worth);

  const Workspace& workspace() const { return workspace_; }
  const std::vector<Goal>& goals() const { return system_->goals; }
  Status status(std::size_t goal) const;
  // The limit that the goal's quantity is to be proved to keep, or shown to pass.
  Int limit(std::size_t goal) const;
  bool wants_proof(std::size_t goal) const;
  bool wants_run(std::size_t goal) const;
  std::vector<std::size_t> goals_that(bool (Problem::*wants)(std::size_t) const) const;

  // A copy to work on. Its invariant is all that has been checked so far.
  std::unique_ptr<Specialization> specialize();
  // It goes up whenever the invariant gets stronger.
  int version() const { return version_; }

  // The cheaper ways to an invariant have been tried, so the dearer engines have what they can start from.
  void set_seeded() { is_seeded_ = true; }
  bool is_seeded() const { return is_seeded_ || !workspace_.options.engines.contains(EngineKind::houdini); }
  // Most ways have been tried, so a finer model deserves its turn.
  void set_stalled() { is_stalled_ = true; }
  bool is_stalled() const { return is_stalled_ || !workspace_.options.engines.contains(EngineKind::houdini); }

  // Has the invariant checked, and then each goal that it may exclude. `ranges` follow from it, if there are
  // any.
  void propose_invariant(const Specialization& copy, Term invariant, std::span<const Interval> ranges,
                         smt::Session& session);
  // Has it checked whether the goal follows by induction over so many steps.
  void propose_depth(std::size_t goal, std::size_t depth, smt::Session& session, std::uint64_t steps);
  // The copy has a run that passes the goal's limit; has it replayed. `value` reads its last reaction.
  void propose_run(std::size_t goal, const System& copy, const Trace& trace, bool is_exact,
                   const std::function<Int(Term)>& value);

  // Gives the ledger the faults that runs met on the way to others. They wait until now so that, while
  // problems are solved side by side, no counterexample depends on which was first.
  void report_other_faults();

 private:
  void check_goal(std::size_t goal, std::size_t depth, smt::Session& session, std::uint64_t steps);
  bool confirm_conflict(const Goal& goal, bool at_boot, Moves events, const std::function<Int(Term)>& value);

  Workspace& workspace_;
  std::function<Worth(const GoalId&)> worth_;
  Int ceiling_;

  std::mutex checking_;  // For the next three.
  std::unique_ptr<System> system_;
  InductionChecker checker_;
  std::vector<Interval> ranges_;
  std::atomic<int> version_ = 0;
  std::atomic<bool> is_seeded_ = false, is_stalled_ = false;

  mutable std::mutex mutex_;  // For the rest.
  std::vector<Status> statuses_;
  std::vector<Witness> other_faults_;
};

}  // namespace ceu::verify
