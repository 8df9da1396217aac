// Broadcasts, time and pausing.
#include <algorithm>
#include <utility>

#include "semantics/machine/stepper.hpp"
#include "semantics/support/match.hpp"

namespace ceu::machine {

using namespace core;

namespace {

Value value_of(const Program& program, const Store& store, const run::Datum& datum, TypeId type) {
  if (const auto* option = program.types.as<type::Option>(type); option != nullptr && datum.index() != 0) {
    return {1, {}, {value_of(program, store, datum, option->payload)}};
  }
  return match(
      datum, [](bool truth) { return Value{truth ? 1 : 0}; },
      [](std::int64_t number) { return Value{number}; },
      [](std::uint64_t number) { return Value{static_cast<std::int64_t>(number)}; },
      [](double real) { return real_value(real); }, [&](std::monostate) { return store.zero(type); },
      [&](const std::string&) { return store.zero(type); },
      [&](const run::Composite& whole) {
        Value value{whole.data ? program[whole.data].tag : 0};
        for (const run::Datum& part : whole.parts) {
          const TypeId part_type = whole.data ? program[whole.data].fields[value.parts.size()].type
                                              : program.types.as<type::Vector>(type)->element;
          value.parts.push_back(value_of(program, store, part, part_type));
        }
        return value;
      });
}

// Part of the walk over the tree of trails.
struct Visit {
  TrailId trail;
  std::uint32_t frame = 0;
  bool hears = true;                             // No paused frame stands around it.
  Signal::Kind transition = Signal::Kind::none;  // Of a `pause/if` around it, by this very broadcast.
};

}  // namespace

void Stepper::input(const run::Input& input) {
  history_.input = input.number;
  apply(input.event ? Rule::input : Rule::time);
  present(input);
}

void Stepper::present(const run::Input& input) {
  if (!input.event) {
    config_.agenda.push_back({Task::Kind::elapse, {}, input.microseconds});
    return;
  }
  Broadcast occurrence{{Signal::Kind::input, input.event}};
  for (std::size_t i = 0; i < input.values.size(); ++i) {
    occurrence.payload.push_back(
        value_of(program_, store_, input.values[i], program_[input.event].payload[i]));
  }
  broadcast(occurrence);
}

void Stepper::turn() {
  apply(Rule::turn);
  broadcast({{Signal::Kind::turn}});
}

Signal Stepper::signal_of(const Trigger& trigger) {
  using Kind = Signal::Kind;
  return match(
      trigger, [](trigger::Input t) { return Signal{Kind::input, t.input}; },
      [&](trigger::Event t) { return Signal{Kind::event, {}, evaluator().place(t.event)}; },
      [&](trigger::End t) { return Signal{Kind::end, {}, evaluator().value(t.instance).reference.cell}; },
      [](trigger::Timer) { return Signal{Kind::timer}; },
      [](trigger::Transition t) { return Signal{t.pausing ? Kind::pause : Kind::resume}; },
      [](trigger::Turn) { return Signal{Kind::turn}; }, [](trigger::Forever) { return Signal{}; });
}

void Stepper::execute(const stmt::Await& node, StmtId id) {
  apply(Rule::await, id);
  const auto* timer = std::get_if<trigger::Timer>(&node.trigger);
  const std::int64_t duration =
      timer != nullptr ? std::max<std::int64_t>(evaluator().number(timer->duration), 0) : 0;
  const Signal signal = signal_of(node.trigger);
  store_.hold(signal.cell);
  Trail& halting = trail(current());
  halting.awaited = signal;
  halting.halted_at = id;
  halting.remaining = duration;
  unschedule(current());
}

void Stepper::stop_waiting(TrailId id) {
  store_.release(std::exchange(trail(id).awaited, {}).cell);
  trail(id).remaining = 0;
}

// The trails that the broadcast wakes, in lexical order. On the way it toggles each `pause/if` of its event.
std::vector<TrailId> Stepper::listeners(const Broadcast& broadcast) {
  std::vector<TrailId> found;
  // Whatever awaits a cell, or pauses on it, holds it.
  if (broadcast.signal.cell && store_[broadcast.signal.cell].holds == 0) return found;
  for (std::vector<Visit> pending{{Configuration::main}}; !pending.empty();) {
    Visit visit = pending.back();
    pending.pop_back();
    Trail& visited = trail(visit.trail);
    ++history_.visits;
    for (; visit.frame < visited.frames.size() && visited.frames[visit.frame].attachments.empty();
         ++visit.frame) {
      Frame& frame = visited.frames[visit.frame];
      ++history_.visits;
      if (frame.kind != Frame::Kind::pause) continue;
      const bool was_paused = frame.flag;
      if (visit.hears && frame.signal == broadcast.signal) frame.flag = broadcast.payload[0].word != 0;
      if (was_paused) visit = {visit.trail, visit.frame, false};
      if (frame.flag != was_paused)
        visit.transition = frame.flag ? Signal::Kind::pause : Signal::Kind::resume;
    }
    if (visit.frame == visited.frames.size()) {
      const bool in_transition =
          visit.transition != Signal::Kind::none && visited.awaited.kind == visit.transition;
      if (in_transition || (visit.hears && visited.awaited == broadcast.signal)) found.push_back(visit.trail);
      continue;
    }
    // What is attached comes before the rest of the trail, so it is pushed after it.
    const std::vector<Attachment>& attachments = visited.frames[visit.frame].attachments;
    pending.push_back({visit.trail, visit.frame + 1, visit.hears, visit.transition});
    const auto descend = [&](TrailId child) { pending.push_back({child, 0, visit.hears, visit.transition}); };
    for (auto attachment = attachments.rbegin(); attachment != attachments.rend(); ++attachment) {
      if (attachment->trail) descend(attachment->trail);
      if (!attachment->pool) continue;
      const std::vector<TrailId>& instances = config_.pools.at(attachment->pool).instances;
      std::for_each(instances.rbegin(), instances.rend(), descend);
    }
  }
  return found;
}

// Opens a level of the agenda, with the first of the trails on top.
void Stepper::mark(const std::vector<TrailId>& woken, const std::vector<Value>& payload) {
  config_.agenda.push_back({Task::Kind::pop});
  ++config_.level;
  for (auto id = woken.rbegin(); id != woken.rend(); ++id) {
    const std::vector<VarId>& results = node<stmt::Await>(trail(*id).halted_at).results;
    const auto activation = trail(*id).frames.back().activation;
    for (std::size_t i = 0; i < results.size(); ++i) {
      const bool saturates = trail(*id).awaited.kind == Signal::Kind::timer &&
                             program_[results[i]].type == Types::of(Primitive::s32);
      set(activation, results[i],
          saturates ? Value{std::min(payload[i].word, longest_short_time)} : payload[i]);
    }
    stop_waiting(*id);
    schedule(*id);
  }
}

// Logical time goes to the nearest deadline; what has still to pass is those timers' residual time.
void Stepper::pass_time() {
  const std::vector<TrailId> timers = listeners({{Signal::Kind::timer}});
  const Task task = config_.agenda.back();
  std::int64_t nearest = INT64_MAX;
  for (const TrailId id : timers) nearest = std::min(nearest, trail(id).remaining);
  const bool orphaned = task.simulated && !config_.agenda[config_.agenda.size() - 2].trail;
  const bool expires = nearest <= task.microseconds && !orphaned;
  apply(expires ? Rule::expire : Rule::elapse);

  history_.clock += std::max<std::int64_t>(expires ? nearest : task.microseconds, 0);
  std::vector<TrailId> due;
  for (const TrailId id : timers) {
    trail(id).remaining -= expires ? nearest : task.microseconds;
    if (trail(id).remaining == 0) due.push_back(id);
  }
  if (!expires) return config_.agenda.pop_back();
  const std::int64_t residual = config_.agenda.back().microseconds -= nearest;
  mark(due, {{residual}});
}

void Stepper::execute(const stmt::Emit& node, StmtId id) {
  apply(Rule::emit, id);
  broadcast({{Signal::Kind::event, {}, evaluator().place(node.event)}, evaluator().values(node.arguments)});
}

void Stepper::execute(const stmt::EmitInput& node, StmtId id) {
  if (is_in_interrupt()) return enqueue(id, node.input, node.arguments);
  apply(Rule::emit_input, id);
  broadcast({{Signal::Kind::input, node.input}, evaluator().values(node.arguments)});
}

void Stepper::execute(const stmt::EmitTime& node, StmtId id) {
  if (is_in_interrupt()) return enqueue(id, {}, {node.duration});
  apply(Rule::emit_time, id);
  config_.agenda.push_back({Task::Kind::elapse, {}, evaluator().number(node.duration), true});
}

// The environment's answer is 0, and it writes nothing.
void Stepper::execute(const stmt::EmitOutput& node, StmtId id) {
  apply(Rule::emit_output, id);
  Evaluator evaluate = evaluator();
  run::Output output{history_.input, program_[node.output].name, {}, history_.clock};
  for (const ExprId argument : node.arguments)
    output.values.push_back(evaluate.datum(evaluate.value(argument), program_[argument].type));
  history_.report.outputs.push_back(std::move(output));
  if (node.result) set(top().activation, node.result, {});
}

void Stepper::execute(const stmt::PauseIf& node, StmtId id) {
  apply(Rule::pause_enter, id);
  const CellId activation = top().activation;
  push(current(), {.kind = Frame::Kind::pause,
                   .statement = id,
                   .activation = activation,
                   .signal = signal_of(node.trigger)});
  enter(current(), node.body, activation);
}

}  // namespace ceu::machine
