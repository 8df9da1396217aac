#include "checker/trusted/induction_checker.hpp"

#include "checker/system/unrolling.hpp"

namespace ceu::verify {

using smt::Answer;

ReactionChecker::ReactionChecker(const ReactionModel& model, Ledger& ledger, bool has_immediate_timers)
    : ledger_(ledger),
      unmodelled_(model.reactions.unmodelled),
      confined_(model.reactions.confined),
      unvisited_(model.encoding.unvisited) {
  for (const auto& [goal, hazards] : model.hazards) {
    const auto* side = std::get_if<SideCondition>(&goal);
    if (side != nullptr && (side->type != Hazard::Type::immediate_timer || has_immediate_timers))
      unproved_.insert(*side);
  }
  for (ObligationId id : ledger.open()) {
    if (!model.hazards.contains(id)) accept(id, 0);
  }
}

bool ReactionChecker::covers(ObligationId id) const {
  const auto is_unvisited = [&](core::StmtId statement) { return unvisited_.contains(statement); };
  return !unmodelled_.contains(id) && std::ranges::none_of(ledger_.statements(id), is_unvisited);
}

std::vector<SideCondition> ReactionChecker::missing(ObligationId id) const {
  const std::scoped_lock lock(mutex_);
  std::vector<SideCondition> found;
  std::ranges::copy_if(unproved_, std::back_inserter(found), [&](const SideCondition& side) {
    if (!bounds_.contains(id)) return false;
    if (side.type == Hazard::Type::pool_overflow) return confined_.contains(id);
    return side.type != Hazard::Type::immediate_timer || id.kind == core::FaultKind::endless_reaction;
  });
  return found;
}

void ReactionChecker::accept(const GoalId& goal, Int bound) {
  const std::scoped_lock lock(mutex_);
  const auto conclude = [&](ObligationId id) {
    if (!missing(id).empty()) return;
    if (id.kind != core::FaultKind::unbounded_memory) return ledger_.prove({}, id);
    ledger_.bound({}, id, static_cast<std::uint64_t>(bounds_.at(id)));
  };
  if (const auto* id = std::get_if<ObligationId>(&goal)) {
    if (!covers(*id)) return;
    bounds_[*id] = std::min(bound, bounds_.try_emplace(*id, bound).first->second);
    return conclude(*id);
  }
  unproved_.erase(std::get<SideCondition>(goal));
  for (const auto& [id, most] : bounds_) conclude(id);
}

bool InductionChecker::strengthen(Term candidate, smt::Session& session) {
  Terms& terms = system_.terms;
  smt::Substitution initial = system_.state_as(&encode::StateVariable::initial);
  const auto is_state = [&](Term variable) { return initial.contains(variable); };
  if (!std::ranges::all_of(terms.variables(std::array{candidate}), is_state)) return false;

  smt::Solver solver(session, terms, budgets::checking_steps);
  const auto holds_after = [&](Term passes, smt::Substitution& after) {
    return solver.check(std::array{passes, terms.negation(terms.substitute(candidate, after))}) ==
           Answer::unsatisfiable;
  };
  if (!holds_after(system_.boot.passes, initial)) return false;
  const Term stronger = terms.both(invariant_, candidate);
  solver.assume(stronger);
  for (System::Transition& transition : system_.transitions()) {
    if (!holds_after(transition.passes, transition.next)) return false;
  }
  invariant_ = stronger;
  return true;
}

bool InductionChecker::check(const Goal& goal, Int bound, std::size_t depth, smt::Session& session,
                             std::uint64_t steps) {
  if (bound != 0 && !goal.is_size) return false;
  Unrolling step(system_, Unrolling::Start::anywhere, invariant_, session, steps);
  for (; step.depth() < depth; step.extend()) step.assume_at_most(goal.in_step, bound);
  if (step.can_exceed(goal.in_step, bound) != Answer::unsatisfiable) return false;

  if (smt::Solver(session, system_.terms, steps).check(system_.exceeds(goal.at_boot, bound)) !=
      Answer::unsatisfiable)
    return false;
  if (depth > 0) {
    for (Unrolling base(system_, Unrolling::Start::after_boot, invariant_, session, steps);
         base.depth() < depth; base.extend()) {
      if (base.can_exceed(goal.in_step, bound) != Answer::unsatisfiable) return false;
    }
  }
  model_.accept(goal.id, bound);
  return true;
}

}  // namespace ceu::verify
