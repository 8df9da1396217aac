// Checks what engines propose of a transition system: that an invariant holds at boot, is kept by a reaction,
// and excludes a fault.
#pragma once

#include "checker/obligations/ledger.hpp"
#include "checker/smt/solver.hpp"
#include "checker/system/system.hpp"

namespace ceu::verify {

// Says `proved` of a goal that has been checked, once the side conditions of its model have been too.
class ReactionChecker {
 public:
  ReactionChecker(const ReactionModel& model, Ledger& ledger, bool has_immediate_timers);

  // Whether a proof on this model could count.
  bool covers(ObligationId id) const;
  // What a proof of the obligation that has been checked still waits for.
  std::vector<SideCondition> missing(ObligationId id) const;

 private:
  friend class InductionChecker;

  void accept(const GoalId& goal, Int bound);

  Ledger& ledger_;
  std::set<ObligationId> unmodelled_, confined_;
  std::set<core::StmtId> unvisited_;
  mutable std::recursive_mutex mutex_;
  std::set<SideCondition> unproved_;
  std::map<ObligationId, Int> bounds_;
};

class InductionChecker {
 public:
  InductionChecker(System& system, ReactionChecker& model) : system_(system), model_(model) {}

  // All that has been checked so far.
  Term invariant() const { return invariant_; }

  // Adds the candidate to the invariant, if it holds after the boot and a reaction keeps it.
  bool strengthen(Term candidate, smt::Session& session);
  // Accepts the goal if it holds at boot and for `depth` steps, and in any step that follows so many in which
  // it held.
  bool check(const Goal& goal, Int bound, std::size_t depth, smt::Session& session, std::uint64_t steps);

 private:
  System& system_;
  ReactionChecker& model_;
  Term invariant_ = Terms::yes;
};

}  // namespace ceu::verify
