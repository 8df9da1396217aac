#include "checker/encode/executor.hpp"

#include "checker/encode/survey.hpp"
#include "checker/smt/real.hpp"
#include "semantics/support/match.hpp"

namespace ceu::encode {

namespace stmt = core::stmt;
using core::FaultKind;

Model::Model(const core::Program& program, graph::Shape shape, const smt::Deadline& deadline)
    : outline(program, std::move(shape)),
      storage(outline),
      effects(survey(outline, storage, deadline)),
      sharing(outline, storage, effects) {}

Executor::Executor(const Model& model, Encoding& encoding, const smt::Deadline& deadline, bool exclusive)
    : Evaluator(model.outline, model.storage, model.effects, encoding.terms),
      sharing_(model.sharing),
      encoding_(encoding),
      deadline_(deadline),
      guards_(encoding.terms, deadline),
      exclusive_(exclusive),
      is_visited_(outline_.size()),
      is_deferred_(outline_.size()) {
  std::ranges::copy_if(storage_.locations(), std::back_inserter(escaped_numbers_), [&](LocationId location) {
    return effects_[location].escaped && storage_[location].kind != Kind::reference &&
           !storage_[location].summary;
  });
}

void Executor::find_unvisited() {
  for (PointId point{0}; point.index < outline_.size(); ++point.index) {
    if (is_visited_[point.index]) continue;
    if (is_deferred_[point.index]) {
      point = outline_[point].last;
    } else if (outline_[point].statement) {
      encoding_.unvisited.insert(outline_[point].statement);
    }
  }
}

// Whether the statement, apart from its bodies, lets nothing else run and changes elements only by `store`.
bool Executor::keeps_elements(PointId point) const {
  if (!outline_[point].statement) return !outline_.is_head(point);
  if (outline_[point].yields || outline_[point].finalizer) return false;
  return outline_.is<stmt::If, stmt::Check, stmt::Assign, stmt::Block, stmt::Escape>(point);
}

void Executor::run(PointId point) {
  if (!now_) return defer(point);
  is_visited_[point.index] = true;
  const bool keeps = keeps_elements(point);
  if (!keeps) elements_read_.clear();
  execute(point);
  if (!keeps) elements_read_.clear();
}

void Executor::execute(PointId point) {
  if (++steps_ > budgets::executed_statements) throw smt::TooLarge();
  deadline_.check();
  here_ = point;
  const std::vector<PointId>& children = outline_[point].children;
  const auto inside = [&] {
    for (PointId child : children) run(child);
  };
  if (!outline_.is<stmt::Check>(point) || !outline_.is<stmt::Check>({point.index - 1}))
    checked_pointers_.clear();
  if (!outline_[point].statement) return inside();
  match(
      program_[outline_[point].statement].node,
      [&](const stmt::Block&) {
        initialize(point);
        enclose(point, inside);
      },
      [&](const stmt::Escape&) { jump(outline_[point].target); },
      [&](const stmt::If& node) {
        State otherwise = split(now_, terms_.negation(term(node.condition)));
        run(children.front());
        std::swap(now_, otherwise);
        if (node.otherwise) run(children.back());
        merge(now_, std::move(otherwise));
      },
      [&](const stmt::Loop&) { loop(); }, [&](const stmt::Check& node) { check(node, term(node.condition)); },
      [&](const stmt::Assign& node) { assign(node); },
      [&](const stmt::SetCapacity& node) { set_capacity(node); },
      [&](const stmt::Append& node) { append(node); }, [&](const stmt::Shrink& node) { shrink(node); },
      [&](const stmt::Par&) { par(); }, [&](const stmt::Fork&) { fork(); },
      [&](const stmt::Finalize&) { finalize(); }, [&](const stmt::Await& node) { await(node); },
      [&](const stmt::Emit& node) { emit(node); }, [&](const stmt::EmitInput& node) { emit_input(node); },
      [&](const stmt::EmitTime& node) { emit_time(node); },
      [&](const stmt::EmitOutput& node) { emit_output(node); },
      [&](const stmt::PauseIf& node) { pause(node); }, [&](const stmt::Call& node) { call(node); },
      [&](const stmt::OpenPool&) { open_pool(); }, [&](const stmt::Spawn& node) { spawn(node); },
      [&](const stmt::Kill& node) { kill(node); }, [&](const stmt::ForEach& node) { for_each(node); },
      [&](const stmt::Catch&) { enclose(point, inside); }, [&](const stmt::Throw& node) { raise(node); },
      [&](const stmt::Evaluate& node) { value(node.expression); },
      [&](const stmt::Lua& node) { run_lua(node); }, [&](const stmt::LuaState&) { inside(); },
      [&](const stmt::Thread& node) { thread(node); }, [&](const stmt::Interrupt&) { interrupt(); },
      [&](const stmt::Atomic&) { atomic(); }, [&](const stmt::Choose& node) { choose_any(node); },
      [&](const stmt::Assume& node) { suppose(term(node.condition)); });
}

void Executor::atomic() { run(outline_[here_].children.front()); }

void Executor::loop() {
  const PointId point = here_;
  repeat(point, [&] { run(outline_[point].children.front()); });
}

void Executor::raise(const stmt::Throw& node) {
  const Term tag = tag_of(node.exception);
  for (PointId handler : outline_.catches(here_)) {
    State uncaught = split(now_, terms_.negation(handles(handler, node.exception, tag)));
    if (now_) {
      deliver(handler, node.exception, Reach::exact);
      jump(handler);
    }
    now_ = std::move(uncaught);
  }
  now_ = {};
}

void Executor::jump(PointId target) {
  if (!now_) return;
  const auto exit = std::ranges::find(exits_.rbegin(), exits_.rend(), target, &Exit::point);
  merge(exit->state, std::exchange(now_, {}));
}

void Executor::enclose(PointId point, const Round& body) {
  exits_.push_back({point, {}});
  body();
  const bool abruptly = static_cast<bool>(exits_.back().state);
  // Ending normally is leaving from the last point.
  here_ = outline_[point].children.back();
  if (now_) jump(point);
  now_ = std::move(exits_.back().state);
  exits_.pop_back();
  here_ = point;
  if (now_) clear(point, abruptly);
}

State Executor::split(State& state, Term condition) {
  const Guard test = guards_.of(condition);
  State taken{guards_.both(state.guard, test), state.store, state.epoch};
  state.guard = guards_.without(state.guard, test);
  if (!state) state = {};
  return taken ? taken : State{};
}

void Executor::merge(State& into, State other) {
  if (!other) return;
  if (!into) {
    into = std::move(other);
    return;
  }
  const Guard either = guards_.either(into.guard, other.guard);
  Term first;
  Store merged = into.store;
  into.store.compare(other.store, [&](LocationId location, Term own, Term others) {
    if (!first) {
      // The paths of different strands do not exclude each other: where both are open, either may be the one.
      const bool overlap = guards_.both(into.guard, other.guard) != Guards::never;
      const Guard taken =
          overlap ? guards_.without(into.guard, guards_.both(other.guard, guards_.of(nondet()))) : into.guard;
      first = guards_.term(guards_.given(taken, either));
    }
    if (location.index >= storage_.size() && (!own || !others)) return merged.set(location, {});
    if (!own) own = arbitrary(location);
    merged.set(location, terms_.choice(first, own, others ? others : arbitrary(location)));
  });
  into = {either, std::move(merged), into.epoch == other.epoch ? into.epoch : ++epochs_};
}

Hazard* Executor::hazard(Hazard::Type type, FaultKind kind, Term condition) {
  const core::StmtId statement = outline_[here_].statement;
  const Guard happens = guards_.both(now_.guard, guards_.of(condition));
  if (happens == Guards::never) return nullptr;
  encoding_.hazards.push_back(
      {type, {kind, statement ? program_[statement].span : Span{}}, guard(), condition, statement});
  return &encoding_.hazards.back();
}

Term Executor::held(LocationId location) {
  if (!now_.store[location]) set(location, arbitrary(location));
  return now_.store[location];
}

LocationId Executor::scratch(Interval range, Term value) {
  const LocationId location{static_cast<std::uint32_t>(storage_.size() + scratch_.size())};
  scratch_.push_back(range);
  set(location, value);
  return location;
}

void Executor::release(std::size_t count) {
  for (; count > 0; --count) {
    scratch_.pop_back();
    set({static_cast<std::uint32_t>(storage_.size() + scratch_.size())}, {});
  }
}

bool Executor::is_reference(LocationId location) const {
  return location.index < storage_.size() && storage_[location].kind == Kind::reference;
}

Term Executor::any_value(LocationId location) {
  if (location.index >= storage_.size()) {
    const Interval range = scratch_.at(location.index - storage_.size());
    if (range.size() == 1) throw smt::TooLarge();  // A scratch reference has no points-to set.
    return terms_.variable(range);
  }
  const std::size_t first = terms_.size();
  const Term value =
      is_reference(location) ? any_reference(location) : terms_.variable(storage_[location].range);
  // The variable is the first term to be made.
  if (const core::VarId origin = storage_[location].variable; origin && terms_.size() > first)
    encoding_.origins.emplace(Term{static_cast<std::uint32_t>(first)}, origin);
  return value;
}

bool Executor::is_real(LocationId location) const {
  return location.index < storage_.size() && storage_[location].range == smt::real::all;
}

ConjectureId Executor::range_of(LocationId location) {
  ConjectureId& id = ranges_[location];
  return id ? id : id = encoding_.add({.is_real = is_real(location)});
}

Term Executor::conjectured(LocationId location) {
  const Term value = any_value(location);
  if (terms_.known(value)) return value;
  const Term quantity = is_reference(location) ? liveness(value) : value;
  encoding_.uses.push_back(
      {{range_of(location), Terms::yes, quantity, ++clock_}, terms_.variables(std::array{value})});
  return value;
}

void Executor::guarantee_range(LocationId location, Term value, Term when) {
  if (!is_reference(location) && storage_[location].range.size() == 1) return;
  encoding_.guarantees.push_back({range_of(location), terms_.both(guard(), when),
                                  is_reference(location) ? liveness(value) : value, ++clock_});
}

// Two reads of one element give one value, if neither the program nor C nor a routine can write in between.
Term Executor::read_element(const Place& place) {
  const LocationId location = place.location;
  if (!place.index || place.reach != Reach::exact || storage_[location].kind != Kind::number ||
      sharing_.is_volatile(location) || effects_[location].escaped)
    return arbitrary(location);
  // An index is of the outermost summary, and says nothing of which element of an inner one is meant.
  for (LocationId up = storage_[location].parent; storage_[up].summary; up = storage_[up].parent) {
    if (storage_[up].kind != Kind::record && storage_[up].kind != Kind::option) return arbitrary(location);
  }
  Term& value = elements_read_[{location, place.index}];
  return value ? value : value = arbitrary(location);
}

Executor::Checkpoint Executor::checkpoint() const {
  return {now_,
          exits_,
          encoding_.hazards.size(),
          encoding_.choices.size(),
          encoding_.guarantees.size(),
          encoding_.uses.size()};
}

void Executor::roll_back(const Checkpoint& to) {
  now_ = to.now;
  exits_ = to.exits;
  encoding_.hazards.resize(to.hazards);
  encoding_.choices.resize(to.choices);
  encoding_.guarantees.resize(to.guarantees);
  encoding_.uses.resize(to.uses);
  guaranteed_.clear();
  elements_read_.clear();
}

Term Executor::load(const Place& place) {
  if (storage_[place.location].summary) return read_element(place);
  if (place.reach == Reach::exact) return held(place.location);
  const Term others = arbitrary(place.location);
  const Term own = now_.store[place.location];
  return own ? terms_.choice(nondet(), own, others) : others;
}

void Executor::store(const Place& place, Term value) {
  const LocationId location = place.location;
  const bool summary = storage_[location].summary;
  if (summary) elements_read_.clear();
  if (summary || place.reach != Reach::exact || sharing_.is_volatile(location))
    guarantee_range(location, value, place.when);
  if (summary || place.reach == Reach::offered) return;
  if (place.reach == Reach::exact) {
    set(location, place.when == Terms::yes ? value : terms_.choice(place.when, value, held(location)));
  } else if (const Term own = now_.store[location]) {
    set(location, terms_.choice(terms_.both(place.when, nondet()), value, own));
  }
}

void Executor::update_references(LocationId vector, const ReferenceUpdate& update) {
  for (LocationId holder : holders_into(vector)) {
    if (!now_.store[holder]) continue;
    set(holder, map_reference(now_.store[holder], [&](Int code) {
          return is_element_of(vector, code)
                     ? update(code, is_pointer(holder) || reference::is_interior(code))
                     : terms_.constant(code);
        }));
  }
}

void Executor::expire(PointId point, const std::vector<LocationId>& holders) {
  const auto [begin, end] = storage_.within(point);
  for (LocationId holder : holders) {
    if (!now_.store[holder]) continue;
    set(holder, map_reference(now_.store[holder], [&, first = begin, last = end](Int code) {
          const LocationId target = reference::target(code);
          const Term kept = terms_.constant(code);
          if (!target || target < first || target >= last) return kept;
          return terms_.choice(reference::is_ambiguous(code) ? nondet() : Terms::yes,
                               terms_.constant(reference::dead), kept);
        }));
  }
}

// A container with a run-time capacity takes the memory of its capacity, so only that is reported.
void Executor::grew(const Place& container, Term size) {
  if (storage_[container.location].capacity) return;
  const bool is_capacity = storage_[container.location].kind == Kind::number;
  const graph::Location& location =
      storage_[is_capacity ? storage_[container.location].parent : container.location];
  const core::Variable& variable = program_[location.variable];
  if (variable.temporary || graph::has_fixed_size(program_, location.type)) return;
  encoding_.hazards.push_back({Hazard::Type::size,
                               {FaultKind::unbounded_memory, variable.span},
                               terms_.both(guard(), container.when),
                               size,
                               outline_[here_].statement});
}

// C may resize the vectors that it keeps at any time.
void Executor::report_escaped_containers() {
  for (LocationId location : storage_.locations()) {
    if (effects_[location].escaped && storage_[location].kind == Kind::vector)
      grew({location}, any_value(location));
  }
}

bool Executor::is_written_by(LocationId location, FrameId callee) const {
  return std::ranges::any_of(graph::ids_between(location, storage_[location].last), [&](LocationId part) {
    return std::ranges::any_of(effects_[part].accesses, [&](const graph::Access& access) {
      return access.writes && !access.initial && outline_.encloses(outline_[callee].head, access.point);
    });
  });
}

// Whether two aliases overlap in something that the callee writes. Untyped memory may be any part of the
// object that it lies in, or else any escaped data.
Term Executor::is_shared_and_written(const Place& first, const Place& second, FrameId callee) {
  const auto objects = [&](const Place& place) {
    if (place.location) return std::vector{place.location};
    if (const LocationId object = reference::target(place.origin)) return object_around(object);
    return std::vector(effects_.escaped_data.begin(), effects_.escaped_data.end());
  };
  const std::vector<LocationId> others = objects(second);
  for (LocationId one : objects(first)) {
    for (LocationId other : others) {
      const auto [outer, inner] = std::minmax(one, other);
      if (!storage_.contains(outer, inner) || !is_written_by(inner, callee)) continue;
      const bool certain = first.location && second.location && first.reach == Reach::exact &&
                           second.reach == Reach::exact && !storage_[outer].summary;
      return terms_.all(std::array{first.when, second.when, certain ? Terms::yes : nondet()});
    }
  }
  return Terms::no;
}

void Executor::check_aliases(const core::Invocation& invocation, const Arguments& arguments, FrameId callee) {
  if (!exclusive_) return;
  Places earlier;
  Term shared = Terms::no;
  for (std::size_t i = 0; i < arguments.values.size(); ++i) {
    if (program_.types.as<core::type::Alias>(program_[invocation.arguments[i]].type) == nullptr) continue;
    const Places own = referents(arguments.values[i].term, is_live(arguments.values[i].term));
    for (const Place& second : own) {
      for (const Place& first : earlier)
        shared = terms_.either(shared, is_shared_and_written(first, second, callee));
    }
    earlier.insert(earlier.end(), own.begin(), own.end());
  }
  hazard(Hazard::Type::finding, FaultKind::shared_alias, shared);
}

}  // namespace ceu::encode
