#include "checker/encode/survey.hpp"

#include "checker/encode/evaluator.hpp"
#include "semantics/support/match.hpp"

namespace ceu::encode {
namespace {

namespace stmt = core::stmt;

class Survey : Evaluator {
 public:
  Survey(const graph::Outline& outline, const graph::Storage& storage, graph::Effects& effects, Terms& terms)
      : Evaluator(outline, storage, effects, terms), found_(effects) {}

  // Evaluates every point once. Tells whether that added to the points-to sets or the escaped locations.
  bool pass(const smt::Deadline& deadline) {
    for (PointId point : outline_.points()) {
      deadline.check();
      here_ = point;
      initializing_ = true;
      initialize(point);
      initializing_ = false;
      if (outline_[point].statement) visit(program_[outline_[point].statement]);
    }
    if (!changed_) record_escaped_accesses(deadline);
    return changed_;
  }

 private:
  // A point that runs C, or goes through a foreign reference, may access all escaped data that exists at the
  // time.
  void record_escaped_accesses(const smt::Deadline& deadline) {
    for (LocationId location : found_.escaped_data) {
      deadline.check();
      const PointId scope = storage_[location].scope;
      for (const auto& [point, writes] : escaped_accesses_) {
        if (!outline_.encloses(scope, point) && !outline_.parallel(scope, point) &&
            !outline_.common_replica(scope, point))
          continue;
        found_[location].accesses.insert({.point = point,
                                          .writes = writes,
                                          .ambiguous = static_cast<bool>(outline_[scope].replica),
                                          .indirect = true});
      }
    }
  }

  void visit(const core::Stmt& statement) {
    const auto nothing = [] {};
    const auto arbitrary = [&](core::VarId result) {
      if (result) write(variable(result), unknown(program_[result].type));
    };
    match(
        statement.node, [&](const stmt::Block&) { nothing(); }, [&](const stmt::Escape&) { nothing(); },
        [&](const stmt::If&) { evaluate_operands(); }, [&](const stmt::Loop&) { nothing(); },
        [&](const stmt::Check&) { evaluate_operands(); }, [&](const stmt::Assign& node) { assign(node); },
        [&](const stmt::SetCapacity& node) { set_capacity(node); },
        [&](const stmt::Append& node) { append(node); }, [&](const stmt::Shrink& node) { shrink(node); },
        [&](const stmt::Par&) { nothing(); }, [&](const stmt::Fork&) { nothing(); },
        [&](const stmt::Finalize&) { nothing(); },
        [&](const stmt::Await& node) {
          if (const auto* timer = std::get_if<core::trigger::Timer>(&node.trigger)) value(timer->duration);
          receive_any(node, watch(subjects(node.trigger)));
          receive_emitted(node);
        },
        [&](const stmt::Emit& node) { send(node, note(places(node.event))); },
        [&](const stmt::EmitInput& node) { emit_input(node); },
        [&](const stmt::EmitTime&) { evaluate_operands(); },
        [&](const stmt::EmitOutput& node) { emit_output(node); },
        [&](const stmt::PauseIf& node) { watch(subjects(node.trigger)); },
        [&](const stmt::Call& node) { call(node); }, [&](const stmt::OpenPool&) { nothing(); },
        [&](const stmt::Spawn& node) { spawn(node); }, [&](const stmt::Kill& node) { kill(node); },
        [&](const stmt::ForEach& node) { name_instances(node.instance, watch(places(node.pool))); },
        [&](const stmt::Catch&) { nothing(); }, [&](const stmt::Throw& node) { raise(node); },
        [&](const stmt::Evaluate&) { evaluate_operands(); }, [&](const stmt::Lua& node) { run_lua(node); },
        [&](const stmt::LuaState&) { nothing(); },
        [&](const stmt::Thread& node) {
          assume_that("once a thread is aborted, C uses no pointer that the thread gave it");
          arbitrary(node.started);
        },
        [&](const stmt::Interrupt&) {
          assume_that("an interrupt routine is not itself interrupted");
          evaluate_operands();
        },
        [&](const stmt::Atomic&) { nothing(); }, [&](const stmt::Choose& node) { choose_any(node); },
        [&](const stmt::Assume&) { evaluate_operands(); });
  }

  Places note(Places places) {
    for (const Place& place : places) {
      if (place.location) found_[here_].insert(place.location);
    }
    return places;
  }

  // Adds the places to which a ring may move an event while it is watched.
  Places watch(Places places) {
    const LocationId subject = storage_.control(here_).subject;
    if (!subject) return note(std::move(places));
    put({subject}, address(places));
    if (!found_[subject].invalidations.empty())
      std::ranges::copy(referents(any_reference(subject)), std::back_inserter(places));
    return note(std::move(places));
  }

  void emit_input(const stmt::EmitInput& node) {
    for (Value& argument : values(node.arguments)) {
      // The awaits get a foreign reference, so what the argument points to must escape.
      escape_value(argument);
      for_each_reference(argument, [&](Term& held) {
        for (Int code : terms_.outcomes(held)) {
          if (reference::target(code)) changed_ |= found_.emitted_pointers[node.input].insert(code).second;
        }
      });
    }
  }

  // The reactor hands the awaits the very pointers that were sent, and must know who holds them.
  void receive_emitted(const stmt::Await& node) {
    const auto* input = std::get_if<core::trigger::Input>(&node.trigger);
    if (input == nullptr || outline_.shape().folded || !found_.emitted_pointers.contains(input->input))
      return;
    for (core::VarId result : node.results) {
      const LocationId whole = variable(result).location;
      for (LocationId part : graph::ids_between(whole, storage_[whole].last)) {
        if (storage_[part].kind != Kind::reference) continue;
        for (Int code : found_.emitted_pointers.at(input->input)) put({part}, terms_.constant(code));
      }
    }
  }

  void call(const stmt::Call& node) {
    const Arguments given = arguments(node.invocation);
    const bool recurs = outline_.leads_back(here_);
    for (FrameId frame : outline_[here_].callees) {
      const PointId site = std::exchange(here_, recurs ? here_ : outline_[frame].head);
      initializing_ = true;
      bind(frame, given, Terms::yes, recurs ? Reach::offered : Reach::exact);
      initializing_ = false;
      const Value result = result_value(frame, recurs ? Reach::ambiguous : Reach::exact);
      here_ = site;
      if (node.result) write(variable(node.result), result);
    }
  }

  void spawn(const stmt::Spawn& node) {
    const Arguments given = arguments(node.invocation);
    const Places pools = note(places(node.pool));
    for (const Place& pool : pools) {
      offer(pool, given);
      if (!pool.location) continue;
      has_room(pool);
      store(pool, Terms::no);
    }
    if (node.instance) name_instances(node.instance, pools);
  }

  void name_instances(core::VarId alias, const Places& pools) {
    put(variable(alias), Terms::no);
    for (const Place& pool : pools) {
      if (!pool.location || !storage_[pool.location].opener) continue;
      for (FrameId frame : outline_[storage_[pool.location].opener].callees)
        put(variable(alias), instance_of(pool, frame));
    }
  }

  void kill(const stmt::Kill& node) {
    const Places victims = note(instances(node.instance));
    if (!node.result) return;
    const Value result = value(node.result);
    for (const Place& instance : victims) {
      if (instance.location) write(result_of(storage_.frame_at(instance.location), instance.reach), result);
    }
  }

  void raise(const stmt::Throw& node) {
    tag_of(node.exception);
    for (PointId handler : outline_.catches(here_)) deliver(handler, node.exception, Reach::exact);
    const PointId recursion = recursion_around(here_);
    if (!recursion) return;
    for (PointId point : graph::ids_between(recursion, outline_[recursion].last)) {
      if (outline_.is<stmt::Catch>(point)) deliver(point, node.exception, Reach::ambiguous);
    }
  }

  void record(const Place& place, bool writes) {
    if (place.reach == Reach::offered) return;
    found_[place.location].accesses.insert(
        {here_, writes, place.reach == Reach::ambiguous, initializing_, place.indirect});
  }

  void add_targets(LocationId holder, Term reference) {
    for (Int code : terms_.outcomes(reference)) {
      if (code <= reference::null) continue;
      changed_ |= found_[holder].targets.insert(code).second;
      if (reference::target(code)) found_[reference::target(code)].holders.insert(holder);
    }
  }

  Term load(const Place& place) override {
    record(place, false);
    const graph::Location& location = storage_[place.location];
    return location.kind == Kind::reference ? any_reference(place.location) : terms_.variable(location.range);
  }

  void store(const Place& place, Term value) override {
    record(place, true);
    if (storage_[place.location].kind == Kind::reference) add_targets(place.location, value);
  }

  void update_references(LocationId vector, const ReferenceUpdate& update) override {
    for (LocationId holder : holders_into(vector)) {
      for (Int code : std::set(found_[holder].targets)) {
        if (!is_element_of(vector, code)) continue;
        const Term after = update(code, is_pointer(holder) || reference::is_interior(code));
        if (terms_.known(after) != code) found_[holder].invalidations.insert(here_);
        add_targets(holder, after);
      }
    }
  }

  Term held_anywhere(LocationId holder) override { return any_reference(holder); }

  Term has_room(const Place& pool) override {
    fits(pool, Terms::yes);
    return nondet();
  }

  void escape(LocationId id) override {
    const graph::Location& location = storage_[id];
    if (!visited_.insert(id).second) return;
    if (location.kind != Kind::number && location.kind != Kind::native)
      changed_ |= found_.escaped_structures.insert(id).second;
    // C cannot look inside these. The program can, and then finds them among the escaped structures.
    if (location.kind == Kind::frame || location.kind == Kind::event || location.kind == Kind::pool) return;
    const bool is_data =
        location.kind == Kind::number || location.kind == Kind::option || location.kind == Kind::vector;
    const bool is_copied =
        found_.overwrites_foreign &&
        (location.kind == Kind::record || (location.kind == Kind::reference && location.parent));
    if (is_data || is_copied || is_pointer(id)) changed_ |= !std::exchange(found_[id].escaped, true);
    if (found_[id].escaped || location.kind == Kind::native) found_.escaped_data.insert(id);
    for (LocationId part : location.parts) escape(part);
    for (Int code : found_[id].targets) {
      if (reference::target(code)) escape(reference::target(code));
    }
    // A pointer to an element is a pointer to them all.
    if (!location.parent || storage_[location.parent].kind != Kind::vector) return;
    for (LocationId sibling : storage_[location.parent].parts) escape(sibling);
  }

  void havoc_escaped() override { escaped_accesses_.emplace(here_, true); }
  void note_escaped_read() override { escaped_accesses_.emplace(here_, false); }
  void note_read(const Place& place) override { record(place, false); }
  void note_disguised_address() override { found_.disguises_addresses = true; }

  void overwrite_foreign(core::TypeId type) override {
    if (const auto* option = program_.types.as<core::type::Option>(type)) type = option->payload;
    if (program_.types.as<core::type::Record>(type) != nullptr)
      changed_ |= !std::exchange(found_.overwrites_foreign, true);
  }

  void note_carried(LocationId native, const std::set<LocationId>& targets) override {
    for (LocationId target : targets) changed_ |= found_[native].targets.insert(reference::to(target)).second;
  }

  void assume_that(std::string_view assumption) override { found_.assumptions.emplace(assumption); }

  graph::Effects& found_;
  std::set<LocationId> visited_;
  std::set<std::pair<PointId, bool>> escaped_accesses_;  // With whether they write.
  bool initializing_ = false;
  bool changed_ = false;
};

}  // namespace

graph::Effects survey(const graph::Outline& outline, const graph::Storage& storage,
                      const smt::Deadline& deadline) {
  graph::Effects effects(outline, storage);
  effects.is_preemptive = std::ranges::any_of(
      outline.points(), [&](PointId point) { return outline.is<stmt::Thread, stmt::Interrupt>(point); });
  effects.simulates_time =
      std::ranges::any_of(outline.points(), [&](PointId point) { return outline.is<stmt::EmitTime>(point); });
  for (bool changed = true; changed;) {
    Terms terms(deadline);
    changed = Survey(outline, storage, effects, terms).pass(deadline);
  }
  return effects;
}

}  // namespace ceu::encode
