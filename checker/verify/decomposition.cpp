#include "checker/verify/decomposition.hpp"

namespace ceu::verify {
namespace {

// How many instances of each pool a model tells apart.
std::map<core::VarId, std::size_t> slots_for(const Ledger& ledger, const budgets::Precision& precision) {
  const core::Program& program = ledger.program();
  std::map<core::VarId, std::size_t> slots;
  for (const Container& container : ledger.containers()) {
    const auto* pool =
        container.variable ? program.types.as<core::type::Pool>(program[container.variable].type) : nullptr;
    if (pool == nullptr) continue;
    const std::size_t seen = ledger.peak(ledger.obligation_of(container.variable));
    // A pool that holds too many to model is of use only for finding faults, and a few instances do for that.
    std::size_t count = (seen > precision.instances ? 2 : std::max<std::size_t>(seen, 2)) + precision.spare;
    const bool is_fixed = pool->extent.kind == core::Extent::Kind::fixed;
    if (is_fixed && precision.spare > 0 && pool->extent.size <= precision.instances)
      count = pool->extent.size + (pool->extent.size <= precision.spare ? precision.spare : 0);
    // The slot of an instance that ends is of no use until the reaction does.
    slots.emplace(container.variable, count + (count > 2 || seen == 2 ? 1 : 0));
  }
  return slots;
}

}  // namespace

Decomposition::Source::Source(Workspace& workspace, const budgets::Precision& precision)
    : session(workspace.context.deadline, workspace.log),
      model(workspace.context.program, precision, slots_for(workspace.ledger, precision),
            workspace.options.exclusive, session.deadline()),
      solver(session, model.encoding.terms, budgets::range_query_steps),
      fixpoint(model.encoding, solver, budgets::loop_queries),
      ranges(model.encoding, solver, fixpoint),
      slicer(model, ranges, session.deadline()) {}

Decomposition::Decomposition(Workspace& workspace, const budgets::Precision& precision,
                             const Decomposition* coarser)
    : workspace_(workspace),
      source_(std::make_unique<Source>(workspace, precision)),
      checker_(source_->model, workspace.ledger, workspace.overview.has_immediate_timers),
      obligations_(workspace.ledger.open()),
      coarser_(coarser) {
  const ReactionModel& model = source_->model;
  std::vector<GoalId> sides;
  std::vector<GoalId> wanted;
  for (const auto& [goal, hazards] : model.hazards) {
    const auto* id = std::get_if<ObligationId>(&goal);
    if (id != nullptr && workspace.wants(*id)) wanted.push_back(goal);
    if (id != nullptr) continue;
    sides.push_back(goal);
    sides_.push_back(std::get<SideCondition>(goal));
    is_coarse_ |= std::get<SideCondition>(goal).type != Hazard::Type::immediate_timer;
  }
  cut(sides, false);
  cut(wanted, precision.spare > 0);

  const graph::Storage& storage = model.model.storage;
  const auto is_vague = [&](graph::LocationId id) {
    return storage[id].summary && storage[id].kind == graph::Kind::number &&
           storage[storage[id].parent].kind != graph::Kind::event;
  };
  const auto misses_lemmas = [&](const GoalId& goal) {
    const Slicer::Cone cone = source_->slicer.cone(goal);
    return source_->slicer.with_lemmas(cone) != cone;
  };
  is_coarse_ =
      is_coarse_ || std::ranges::count(model.encoding.hazards, Hazard::Type::spin, &Hazard::type) > 0 ||
      std::ranges::any_of(storage.locations(), is_vague) || std::ranges::any_of(wanted, misses_lemmas);
}

// Goals whose cones are much the same share one problem, and so the work of finding its invariants.
void Decomposition::cut(const std::vector<GoalId>& goals, bool with_lemmas) {
  std::vector<std::pair<Slicer::Cone, GoalId>> cones;
  for (const GoalId& goal : goals) {
    const Slicer::Cone own = source_->slicer.cone(goal);
    cones.emplace_back(with_lemmas ? source_->slicer.with_lemmas(own) : own, goal);
  }
  std::ranges::stable_sort(cones, {}, [](const auto& entry) { return entry.first.size(); });

  struct Group {
    std::size_t least;
    Slicer::Cone cone;
    std::vector<GoalId> goals;
  };
  std::vector<Group> groups;
  for (const auto& [cone, goal] : cones) {
    const auto is_like = [&own = cone](const Group& group) {
      const auto added =
          std::ranges::count_if(own, [&](std::size_t position) { return !group.cone.contains(position); });
      return group.cone.size() + static_cast<std::size_t>(added) <= budgets::shared_cone(group.least);
    };
    auto group = std::ranges::find_if(groups, is_like);
    if (group == groups.end()) group = groups.insert(group, {cone.size()});
    group->cone.insert(cone.begin(), cone.end());
    group->goals.push_back(goal);
  }
  for (const Group& group : groups) add(group.cone, group.goals);
}

Problem* Decomposition::add(const Slicer::Cone& cone, const std::vector<GoalId>& goals) {
  if (goals.empty() || terms_ > budgets::sliced_terms) return nullptr;
  std::unique_ptr<System> system = source_->slicer.cut(cone, goals);
  const auto size = std::pair(goals, system->terms.size());
  const auto is_cutoff = [](const SideCondition& side) { return side.type != Hazard::Type::immediate_timer; };
  if (coarser_ != nullptr && std::holds_alternative<ObligationId>(goals.front()) &&
      coarser_->sizes_.contains(size) && std::ranges::none_of(coarser_->sides_, is_cutoff))
    return nullptr;
  sizes_.insert(size);
  terms_ += system->terms.size();
  problems_.push_back(std::make_unique<Problem>(workspace_, std::move(system), checker_,
                                                [this](const GoalId& goal) { return worth(goal); }));
  for (std::size_t i = 0; i < goals.size(); ++i) goals_.try_emplace(goals[i], problems_.back().get(), i);
  return problems_.back().get();
}

std::vector<Problem*> Decomposition::problems(bool of_side_conditions) const {
  std::vector<Problem*> found;
  for (const std::unique_ptr<Problem>& problem : problems_) {
    if (std::holds_alternative<SideCondition>(problem->goals().front().id) == of_side_conditions)
      found.push_back(problem.get());
  }
  return found;
}

Problem* Decomposition::add_whole_problem() {
  std::vector<GoalId> diverted;
  for (const Problem* problem : problems(false)) {
    for (std::size_t i = 0; i < problem->goals().size(); ++i) {
      const GoalId& goal = problem->goals()[i].id;
      if (problem->status(i).is_diverted && workspace_.wants(std::get<ObligationId>(goal)))
        diverted.push_back(goal);
    }
  }
  return add(source_->slicer.everything(), diverted);
}

bool Decomposition::is_broken(const SideCondition& side) const {
  const auto found = goals_.find(side);
  return found == goals_.end() || found->second.first->status(found->second.second).reached > 0;
}

bool Decomposition::is_cut_off() const {
  return std::ranges::any_of(sides_, [&](const SideCondition& side) {
    return side.type == Hazard::Type::cutoff && is_broken(side);
  });
}

bool Decomposition::has_hope_for(ObligationId id) const {
  const auto is_pending = [&](const GoalId& goal) {
    const auto found = goals_.find(goal);
    return found != goals_.end() && found->second.first->wants_proof(found->second.second) &&
           !found->second.first->is_stalled();
  };
  const std::vector<SideCondition> missing = checker_.missing(id);
  return !is_cut_off() && id.kind != core::FaultKind::unbounded_memory &&
         (missing.empty() ? is_pending(id) : std::ranges::all_of(missing, is_pending));
}

// A side condition is worth a proof once an obligation waits for it. An obligation is worth one even if the
// model is known to be too small, but only a quick one, so that its reason can say so.
Problem::Worth Decomposition::worth(const GoalId& goal) const {
  using Worth = Problem::Worth;
  if (const auto* side = std::get_if<SideCondition>(&goal)) {
    const auto waits = [&](ObligationId id) {
      return std::ranges::count(checker_.missing(id), *side) > 0 && workspace_.wants(id);
    };
    return std::ranges::any_of(obligations_, waits) ? Worth::proving : Worth::nothing;
  }
  const ObligationId id = std::get<ObligationId>(goal);
  if (!workspace_.wants(id) || (coarser_ != nullptr && coarser_->has_hope_for(id))) return Worth::nothing;
  return checker_.covers(id) && (workspace_.level == 0 || !is_cut_off()) ? Worth::proving : Worth::searching;
}

void Decomposition::explain() const {
  Ledger& ledger = workspace_.ledger;
  for (ObligationId id : obligations_) {
    const std::vector<SideCondition> missing = checker_.missing(id);
    if (!missing.empty()) ledger.explain(id, std::string(missing.front().reason));
    if (!checker_.covers(id)) ledger.explain(id, "it depends on when a thread or an interrupt runs");
  }
  for (const Problem* problem : problems(false)) {
    for (std::size_t i = 0; i < problem->goals().size(); ++i) {
      const Problem::Status status = problem->status(i);
      if (status.reached > 0 && !status.obstacle.empty() && !problem->goals()[i].is_size) {
        ledger.explain(std::get<ObligationId>(problem->goals()[i].id),
                       "a run may lead there, but it cannot be replayed: " + status.obstacle);
      }
    }
  }
}

}  // namespace ceu::verify
