#include "checker/encode/reactor.hpp"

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
  reactions.unmodelled = topics_where([&](PointId point) { return outline_[point].is_detached(); });
  reactions.confined = topics_where([&](PointId point) { return is_in_confined_pool(point); });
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
    variable.in_pool = can_move(variable.location);
    variable.relevant = relevance(variable.location, before);
    variable.is_timer = outline_.is<stmt::Await>(location.scope) &&
                        storage_.control(location.scope).count == variable.location;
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
  return reactions;
}

Term Reactor::relevance(LocationId location, const Store& state) {
  const PointId scope = storage_[location].scope;
  const LocationId active = storage_.control(scope).active;
  if (outline_.is<stmt::Await>(scope)) return active == location ? Terms::yes : state[active];
  if (!outline_.is<stmt::Block>(scope) || active == location) return Terms::yes;
  Term any = Terms::no;
  int count = 0;
  for (auto wait = std::ranges::lower_bound(waits_, scope);
       wait != waits_.end() && outline_.encloses(scope, *wait); ++wait) {
    if (++count > 32) return Terms::yes;
    any = terms_.either(any, state[storage_.control(*wait).active]);
  }
  return any;
}

// The obligations of the points that are picked, and of the containers that they write.
std::set<Topic> Reactor::topics_where(const std::function<bool(PointId)>& picks) const {
  std::set<Topic> topics;
  for (PointId point : outline_.points()) {
    deadline_.check();
    if (!picks(point)) continue;
    const core::StmtId statement = outline_[point].statement;
    const Span span =
        statement ? program_[statement].span : program_[outline_[outline_[point].frame].code].span;
    for (FaultKind kind : core::fault_kinds()) topics.insert({kind, span});
    if (const auto* open = outline_.as<stmt::OpenPool>(point))
      topics.insert({FaultKind::unbounded_memory, program_[open->pool].span});
  }
  for (LocationId location : storage_.locations()) {
    for (const graph::Access& access : effects_[location].accesses) {
      if (!access.writes || !picks(access.point) || !storage_[location].variable) continue;
      topics.insert({FaultKind::unbounded_memory, program_[storage_[location].variable].span});
    }
  }
  return topics;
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
  if (Hazard* noted = hazard(type, {}, condition)) noted->topic = {};
}

void Reactor::cut_off(std::string_view reason, Term condition) {
  if (Hazard* cutoff = hazard(Hazard::Type::cutoff, {}, condition)) {
    cutoff->topic = {};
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
