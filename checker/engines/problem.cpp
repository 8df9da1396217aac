#include "checker/engines/problem.hpp"

#include "checker/search/growth.hpp"

namespace ceu::verify {

Problem::Problem(Workspace& workspace, std::unique_ptr<System> system, ReactionChecker& model,
                 std::function<Worth(const GoalId&)> worth)
    : workspace_(workspace),
      worth_(std::move(worth)),
      ceiling_(size_ceiling(workspace.context.program)),
      system_(std::move(system)),
      checker_(*system_, model) {
  for (const encode::StateVariable& variable : system_->state)
    ranges_.push_back(system_->terms.range(variable.present));
  for (const Goal& goal : goals())
    statuses_.push_back({goal.is_size ? Int{workspace.ledger.peak(std::get<ObligationId>(goal.id))} : 0});
}

Problem::Status Problem::status(std::size_t goal) const {
  const std::scoped_lock lock(mutex_);
  return statuses_[goal];
}

Int Problem::limit(std::size_t goal) const { return goals()[goal].is_size ? status(goal).reached : 0; }

bool Problem::wants_proof(std::size_t goal) const {
  const Status now = status(goal);
  return now.reached < (goals()[goal].is_size ? ceiling_ : 1) && now.bound != now.reached &&
         worth_(goals()[goal].id) == Worth::proving;
}

bool Problem::wants_run(std::size_t goal) const {
  const Status now = status(goal);
  if (now.bound && *now.bound <= now.reached) return false;
  return wants_proof(goal) || (std::holds_alternative<ObligationId>(goals()[goal].id) &&
                               now.replays < budgets::replays && worth_(goals()[goal].id) != Worth::nothing);
}

std::vector<std::size_t> Problem::goals_that(bool (Problem::*wants)(std::size_t) const) const {
  std::vector<std::size_t> found;
  for (std::size_t goal = 0; goal < goals().size(); ++goal) {
    if ((this->*wants)(goal)) found.push_back(goal);
  }
  return found;
}

std::unique_ptr<Specialization> Problem::specialize() {
  const std::scoped_lock lock(checking_);
  return std::make_unique<Specialization>(*system_, ranges_, checker_.invariant(),
                                          workspace_.context.deadline);
}

// Proofs.

void Problem::propose_invariant(const Specialization& copy, Term invariant, std::span<const Interval> ranges,
                                smt::Session& session) {
  session.prolong_turn();
  const std::scoped_lock lock(checking_);
  smt::Substitution originals;
  for (std::size_t i = 0; i < copy.positions.size(); ++i)
    originals.emplace(copy.system.state[i].present, system_->state[copy.positions[i]].present);
  const Term before = checker_.invariant();
  if (!checker_.strengthen(system_->terms.import(copy.system.terms, invariant, originals), session)) return;
  for (std::size_t i = 0; i < ranges.size(); ++i) {
    Interval& own = ranges_[copy.positions[i]];
    own = {std::max(own.low, ranges[i].low), std::min(own.high, ranges[i].high)};
  }
  if (checker_.invariant() == before) return;
  ++version_;
  for (std::size_t goal : goals_that(&Problem::wants_proof))
    check_goal(goal, 0, session, 4 * budgets::solver_steps(workspace_.level));
}

void Problem::propose_depth(std::size_t goal, std::size_t depth, smt::Session& session, std::uint64_t steps) {
  const std::scoped_lock lock(checking_);
  check_goal(goal, depth, session, steps);
}

// For a size, it looks for the least bound that holds.
void Problem::check_goal(std::size_t goal, std::size_t depth, smt::Session& session, std::uint64_t steps) {
  const auto holds = [&](Int bound) {
    if (!checker_.check(goals()[goal], bound, depth, session, steps)) return false;
    const std::scoped_lock lock(mutex_);
    statuses_[goal].bound = bound;
    return true;
  };
  Int low = limit(goal);
  Int high = goals()[goal].is_size ? status(goal).bound.value_or(ceiling_) - 1 : low;
  if (holds(low) || high <= low || !holds(high)) return;
  while (high - low > 1) {
    const Int middle = low + (high - low) / 2;
    (holds(middle) ? high : low) = middle;
  }
}

// Runs.

bool Problem::confirm_conflict(const Goal& goal, bool at_boot, Moves events,
                               const std::function<Int(Term)>& value) {
  const Context& context = workspace_.context;
  for (const Goal::Conflict& conflict : goal.conflicts) {
    if (conflict.at_boot != at_boot || value(conflict.happens) == 0 ||
        !reaches_together(context, events, {conflict.earlier, conflict.later}))
      continue;
    Witness witness{std::get<ObligationId>(goal.id), events};
    if (witness.obligation.kind == core::FaultKind::race)
      witness.notes.push_back({context.program[conflict.earlier].span, "the other access"});
    workspace_.ledger.refute(std::move(witness));
    return true;
  }
  return false;
}

void Problem::propose_run(std::size_t index, const System& copy, const Trace& trace, bool is_exact,
                          const std::function<Int(Term)>& value) {
  const Goal& goal = copy.goals[index];
  const Context& context = workspace_.context;
  const auto* id = std::get_if<ObligationId>(&goal.id);
  {
    const std::scoped_lock lock(mutex_);
    Status& own = statuses_[index];
    own.reached = std::max(own.reached, value(trace.reactions.empty() ? goal.at_boot : goal.in_step));
    if (id == nullptr || own.replays++ >= budgets::replays) return;
  }
  Moves events = moves_of(context, copy, trace, has_turns(copy, trace));
  const bool is_conflict = id->kind == core::FaultKind::race || id->kind == core::FaultKind::shared_alias;
  if (is_conflict && is_exact && confirm_conflict(goal, trace.reactions.empty(), events, value)) return;

  Replay replayed = replay(context, events);
  if (!replayed.witness && has_turns(copy, trace))
    replayed = replay(context, events = moves_of(context, copy, trace, false));
  workspace_.ledger.observe(replayed.peaks);
  for (const auto& [variable, size] : replayed.peaks) {
    if (goal.is_size && context.program[variable].span == id->span && !replayed.witness)
      replayed.witness = extend_growth(context, {.variable = variable, .span = id->span}, events);
  }
  if (replayed.suspect) workspace_.ledger.suspect(std::move(*replayed.suspect));
  if (replayed.witness && replayed.witness->obligation == *id)
    return workspace_.ledger.refute(std::move(*replayed.witness));

  const std::scoped_lock lock(mutex_);
  if (!replayed.obstacle.empty()) statuses_[index].obstacle = replayed.obstacle;
  if (!replayed.witness) return;
  statuses_[index].is_diverted |= !replayed.witness->condition;
  other_faults_.push_back(std::move(*replayed.witness));
}

void Problem::report_other_faults() {
  std::vector<Witness> found;
  {
    const std::scoped_lock lock(mutex_);
    found.swap(other_faults_);
  }
  for (Witness& witness : found) workspace_.ledger.refute(std::move(witness));
}

}  // namespace ceu::verify
