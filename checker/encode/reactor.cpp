#include "checker/encode/reactor.hpp"

#include <unordered_set>

#include "semantics/support/error.hpp"

namespace ceu::encode {

namespace stmt = core::stmt;
namespace trigger = core::trigger;
using core::FaultKind;

Reactor::Reactor(const Model& model, Encoding& encoding, const smt::Deadline& deadline, Unrolling unrolling)
    : Executor(model, encoding, deadline, unrolling.exclusive), unrolling_(unrolling) {
  for (PointId point : outline_.points()) {
    if (outline_[point].is_detached()) continue;
    if (outline_.is<stmt::Await, stmt::Thread>(point)) waits_.push_back(point);
    if (outline_.is<stmt::Thread>(point)) threads_.push_back(point);
    if (outline_.is<stmt::OpenPool>(point)) pools_.push_back(point);
    if (outline_.is<stmt::ForEach>(point)) iterators_.push_back(point);
    const auto* await = outline_.as<stmt::Await>(point);
    const auto* pause = outline_.as<stmt::PauseIf>(point);
    if (await == nullptr && pause == nullptr) continue;
    const core::Trigger& awaited = await != nullptr ? await->trigger : pause->trigger;
    if (const auto* input = std::get_if<trigger::Input>(&awaited))
      input_listeners_[input->input].push_back(point);
    if (std::holds_alternative<trigger::Timer>(awaited)) timers_.push_back(point);
    if (std::holds_alternative<trigger::Turn>(awaited)) turns_.push_back(point);
    for (LocationId subject : effects_[point]) listeners_[subject].push_back(point);
  }
  std::ranges::copy_if(storage_.locations(), std::back_inserter(targets_),
                       [&](LocationId location) { return !effects_[location].holders.empty(); });
  std::ranges::copy_if(pools_, std::inserter(confined_, confined_.end()),
                       [&](PointId opener) { return is_confined(opener); });
}

Reactions Reactor::encode() {
  Reactions reactions;
  reactions.unmodelled = obligations_where([&](PointId point) { return outline_[point].is_detached(); });
  reactions.confined = obligations_where([&](PointId point) { return is_in_confined_pool(point); });
  now_.guard = Guards::always;
  reset({0}, true);
  report_escaped_containers();
  to_quiescence([&] {
    initialize({0});
    run({0});
  });
  close_gaps({});
  mark_approximate_findings(0, reactions);
  reactions.boot_hazards = encoding_.hazards.size();
  reactions.boot_choices = encoding_.choices.size();

  Store before;
  for (LocationId location : storage_.locations()) {
    if (storage_[location].summary) continue;
    const std::size_t first = terms_.size();
    const Term present = any_value(location);
    before.set(location, present);
    if (terms_.size() == first || terms_.known(present)) continue;
    reactions.state.push_back({location, present, now_ ? now_.store[location] : Terms::no, present});
  }
  count_instances(before);
  step(reactions, before);

  for (StateVariable& variable : reactions.state) {
    deadline_.check();
    const graph::Location& location = storage_[variable.location];
    describe(variable, before);
    if (location.kind != Kind::reference) continue;
    // The state holds the position of a reference among those that it can be.
    const std::set<Int>& targets = effects_[variable.location].targets;
    const auto position = [&](Int code) {
      if (code > reference::null && !targets.contains(code))
        throw InternalError("a reference was not surveyed");
      return terms_.constant(
          code <= reference::null ? code : std::distance(targets.begin(), targets.upper_bound(code)));
    };
    variable.present = terms_.variables(std::array{variable.present}).front();
    variable.initial = map_reference(variable.initial, position);
    variable.next = map_reference(variable.next, position);
  }
  mark_approximate_findings(reactions.boot_hazards, reactions);
  find_unvisited();
  reactions.lemmas = find_lemmas(before, reactions.state);
  return reactions;
}

// Between reactions. True where that would take long to say, or holds as long as the program runs.
Term Reactor::is_under_way(PointId point, const Store& state) {
  const auto first = std::ranges::lower_bound(waits_, point);
  const auto end = std::ranges::upper_bound(waits_, outline_[point].last);
  if (end - first > budgets::awaits_in_scope || end - first == std::ssize(waits_)) return Terms::yes;
  Term any = Terms::no;
  for (PointId wait : std::span(first, end)) any = terms_.either(any, state[storage_.control(wait).active]);
  return any;
}

void Reactor::describe(StateVariable& variable, const Store& state) {
  const graph::Location& location = storage_[variable.location];
  const graph::Control& control = storage_.control(location.scope);
  variable.in_pool = can_move(variable.location);
  variable.is_reference = location.kind == Kind::reference;
  variable.is_timer = outline_.is<stmt::Await>(location.scope) && control.count == variable.location;
  if (control.active != variable.location) variable.relevant = is_under_way(location.scope, state);

  for (LocationId part = variable.location; storage_[part].parent; part = storage_[part].parent) {
    const LocationId whole = storage_[part].parent;
    const std::vector<LocationId>& elements = storage_[whole].parts;
    if (storage_[whole].kind != Kind::vector || part < elements.front()) continue;
    variable.element = static_cast<std::size_t>(std::ranges::find(elements, part) - elements.begin());
    variable.column = {elements.front().index + (variable.location.index - part.index)};
    variable.relevant =
        terms_.both(variable.relevant, terms_.less(terms_.constant(variable.element), state[whole]));
    return;
  }
}

std::vector<Lemma> Reactor::find_lemmas(const Store& state, const std::vector<StateVariable>& variables) {
  std::unordered_set<Term> present;
  for (const StateVariable& variable : variables) present.insert(variable.present);
  std::map<Term, Term> found;
  for (PointId point : outline_.points()) {
    const auto* check = outline_.as<stmt::Check>(point);
    if (check == nullptr || check->kind != FaultKind::assertion || outline_[point].is_detached()) continue;
    now_ = {Guards::always, state};
    here_ = point;
    const Checkpoint before = checkpoint();
    const Term condition = term(check->condition);
    roll_back(before);
    // The innermost block that lasts from one reaction to the next.
    PointId scope = point;
    while (is_under_way(scope, state) == Terms::no) scope = outline_[scope].parent;
    const auto is_state = [&](Term variable) { return present.contains(variable); };
    if (!terms_.known(condition) && std::ranges::all_of(terms_.variables(std::array{condition}), is_state))
      found.emplace(condition, is_under_way(scope, state));
  }
  std::vector<Lemma> lemmas;
  lemmas.reserve(found.size());
  for (const auto& [condition, relevant] : found) lemmas.push_back({condition, relevant});
  return lemmas;
}

// The obligations of the points that are picked, and of the containers that they write.
std::set<ObligationId> Reactor::obligations_where(const std::function<bool(PointId)>& picks) const {
  std::set<ObligationId> obligations;
  for (PointId point : outline_.points()) {
    deadline_.check();
    if (!picks(point)) continue;
    const core::StmtId statement = outline_[point].statement;
    const Span span =
        statement ? program_[statement].span : program_[outline_[outline_[point].frame].code].span;
    for (FaultKind kind : core::fault_kinds()) obligations.insert({kind, span});
    if (const auto* open = outline_.as<stmt::OpenPool>(point))
      obligations.insert({FaultKind::unbounded_memory, program_[open->pool].span});
  }
  for (LocationId location : storage_.locations()) {
    for (const graph::Access& access : effects_[location].accesses) {
      if (!access.writes || !picks(access.point) || !storage_[location].variable) continue;
      obligations.insert({FaultKind::unbounded_memory, program_[storage_[location].variable].span});
    }
  }
  return obligations;
}

bool Reactor::is_in_confined_pool(PointId point) const {
  return std::ranges::any_of(confined_, [&](PointId opener) { return outline_.encloses(opener, point); });
}

std::set<LocationId> Reactor::holders_between(LocationId begin, LocationId end) const {
  std::set<LocationId> holders;
  for (auto target = std::ranges::lower_bound(targets_, begin); target != targets_.end() && *target < end;
       ++target) {
    holders.insert(effects_[*target].holders.begin(), effects_[*target].holders.end());
  }
  return holders;
}

// Hazards and memory.

void Reactor::check(const stmt::Check& node, Term holds) {
  // A confined pool that is out of slots diverges from the program, so no later proof may assume a check in
  // it.
  hazard(is_in_confined_pool(here_) ? Hazard::Type::finding : Hazard::Type::trap, node.kind,
         terms_.negation(holds));
  if (holds == Terms::no) halt();
}

void Reactor::note(Hazard::Type type, Term condition) {
  if (Hazard* noted = hazard(type, {}, condition)) noted->obligation = {};
}

void Reactor::cut_off(std::string_view reason, Term condition, Hazard::Type type) {
  if (Hazard* cutoff = hazard(type, {}, condition)) {
    cutoff->obligation = {};
    cutoff->reason = reason;
  }
}

// Threads and interrupts are no part of the model.
bool Reactor::is_written_unseen(LocationId location) const {
  return std::ranges::any_of(effects_[location].accesses, [&](const graph::Access& access) {
    return access.writes && outline_[access.point].is_detached();
  });
}

Term Reactor::arbitrary(LocationId location) {
  // A summary is not moved when its instance moves to another slot, so its range would not hold there.
  const bool has_range = storage_[location].summary && storage_[location].kind != Kind::reference &&
                         !is_written_unseen(location) && !can_move(location);
  return has_range ? conjectured(location) : any_value(location);
}

Term Reactor::load(const Place& place) {
  note_access(place, false);
  const LocationId location = place.location;
  const auto is_detached = [&](PointId point) { return outline_[point].is_detached(); };
  const bool unseen = std::ranges::any_of(effects_[location].invalidations, is_detached) ||
                      (sharing_.is_volatile(location) && is_written_unseen(location));
  return unseen ? any_value(location) : Executor::load(place);
}

void Reactor::store(const Place& place, Term value) {
  note_access(place, true);
  Executor::store(place, value);
}

void Reactor::havoc_escaped() {
  note_escaped_access(true);
  for (LocationId location : escaped_numbers_) set(location, havocked({location}));
}

Term Reactor::held_anywhere(LocationId holder) {
  const graph::Point& scope = outline_[storage_[holder].scope];
  const bool unseen = storage_[holder].summary || scope.is_detached() || sharing_.is_volatile(holder);
  return unseen ? any_reference(holder) : held(holder);
}

}  // namespace ceu::encode
