// C, contracts, interrupts and threads: the rules that take the environment's moves.
#include <fmt/format.h>

#include <algorithm>

#include "semantics/machine/printf.hpp"
#include "semantics/machine/stepper.hpp"

namespace ceu::machine {

using namespace core;

// C.

// The machine keeps nothing of a native variable, nor of a value of a named native type.
bool Stepper::writes_only_c(const stmt::Assign& node) const {
  const Expr& place = program_[node.place];
  const auto* native = Types::is_scalar(place.type) ? nullptr : program_.types.as<type::Native>(place.type);
  if (native == nullptr) return false;
  const bool is_held =
      is_place(place) && native->name.empty() && std::holds_alternative<expr::Local>(place.node);
  return !is_held && (config_.script.skips_native || !is_place(place));
}

void Stepper::execute(const stmt::Evaluate& node, StmtId id) {
  apply(Rule::native, id);
  const auto* call = std::get_if<expr::NativeCall>(&program_[node.expression].node);
  const std::string name = native_name(program_, node.expression);
  try {
    Evaluator evaluate = evaluator();
    if (call != nullptr && name == "_printf") {
      history_.report.printed += format_printf(program_, evaluate, call->arguments);
    } else if (call == nullptr || !evaluate.write_arguments(node.expression)) {
      throw Unsupported{
          name.empty() || name.starts_with('{') ? "the native `{...}`" : fmt::format("the native `{}`", name),
          "skip native"};
    }
  } catch (const Unsupported&) {
    if (!config_.script.skips_native) throw;
  }
}

void Stepper::execute(const stmt::LuaState& node, StmtId id) {
  apply(Rule::native, id);
  enter(current(), node.body, top().activation);
}

void Stepper::execute(const stmt::Lua& node, StmtId id) {
  apply(Rule::native, id);
  if (node.result || !config_.script.skips_native) throw Unsupported{"Lua"};
}

// Contracts.

void Stepper::execute(const stmt::Choose& node, StmtId id) {
  apply(Rule::choose, id);
  std::optional<std::pair<std::int64_t, std::int64_t>> range;
  if (node.low) range = {evaluator().number(node.low), evaluator().number(node.high)};
  const bool is_skipped = node.is_control && config_.script.skips_native;
  set(top().activation, node.result, is_skipped ? Value{} : natives_.choose(node, range));
}

void Stepper::execute(const stmt::Assume& node, StmtId id) {
  apply(Rule::assume, id);
  if (evaluator().number(node.condition) == 0)
    throw Disallowed{"the events break an assumption of the environment"};
}

// Interrupts and threads.

void Stepper::execute(const stmt::Atomic& node, StmtId id) {
  apply(Rule::atomic, id);
  enter(current(), node.body, top().activation);
}

void Stepper::execute(const stmt::Interrupt&, StmtId id) {
  apply(Rule::attach, id);
  top().attachments.push_back({.interrupt = id});
  config_.routines.push_back({id, current(), static_cast<std::uint32_t>(trail(current()).frames.size() - 1)});
}

// No schedule of a thread is the usual one, so the moves must give it.
void Stepper::execute(const stmt::Thread& node, StmtId id) {
  apply(Rule::thread_start, id);
  if (!config_.script.has_manual_turns) throw Unsupported{"a thread", "manual turns"};
  Routine routine{id, current(), static_cast<std::uint32_t>(trail(current()).frames.size() - 1)};
  routine.thread = start_routine(routine, node.body);
  config_.routines.push_back(routine);
  trail(current()).halted_at = id;
  unschedule(current());
}

TrailId Stepper::start_routine(const Routine& routine, StmtId body) {
  const TrailId child = new_trail({routine.trail, routine.frame});
  Frame& block = trail(routine.trail).frames[routine.frame];
  block.attachments.push_back({child});
  push(child, {Frame::Kind::routine, routine.statement, block.activation});
  enter(child, body, block.activation);
  return child;
}

// A vector has the routine that was attached last. Of the threads on a line, the oldest is meant.
const Routine* Stepper::find_routine(const run::move::Routine& move) const {
  const Routine* found = nullptr;
  for (const Routine& routine : config_.routines) {
    if (static_cast<bool>(routine.thread) != move.is_thread ||
        run::routine_name(program_, routine.statement) != move.name)
      continue;
    if (found == nullptr || !move.is_thread) found = &routine;
  }
  return found;
}

void Stepper::run_routine(const Routine& routine, int statements) {
  apply(routine.thread ? Rule::thread_run : Rule::interrupt, routine.statement);
  if (!routine.thread) return schedule(start_routine(routine, node<stmt::Interrupt>(routine.statement).body));
  trail(routine.thread).frames[0].next = statements;
  schedule(routine.thread);
}

// Like an input that nothing awaits, a routine that is not attached does nothing.
void Stepper::run_between_reactions(const run::move::Routine& move) {
  history_.input = move.number;
  if (const Routine* routine = find_routine(move)) run_routine(*routine, move.statements);
}

bool Stepper::is_in_interrupt() {
  const Frame& first = trail(current()).frames[0];
  return first.kind == Frame::Kind::routine &&
         std::holds_alternative<stmt::Interrupt>(program_[first.statement].node);
}

bool Stepper::is_atomic(TrailId id) {
  return std::ranges::any_of(trail(id).frames, [&](const Frame& frame) {
    return frame.kind == Frame::Kind::block && layout_.is_atomic[frame.statement.index];
  });
}

bool Stepper::can_be_preempted() {
  return std::ranges::none_of(config_.agenda, [&](const Task& task) {
    return task.trail && !trail(task.trail).frames.empty() &&
           (trail(task.trail).frames[0].kind == Frame::Kind::routine || is_atomic(task.trail));
  });
}

// Whether something else runs before the next statement of the running block.
bool Stepper::is_preempted(StmtId next) {
  const std::optional<Span> place = program_[next].begins;
  if (!place) return false;
  if (std::exchange(top().flag, false)) return run_due_routine();
  if (pauses_thread(next)) return true;
  std::vector<run::move::Routine>& stated = config_.script.preemptions;
  if ((stated.empty() && !options_.pick_routine) || !can_be_preempted()) return false;

  for (run::move::Routine& move : stated) {
    if (move.at == place) --move.visit;
  }
  if (options_.pick_routine) {
    std::vector<StmtId> attached;
    std::ranges::transform(config_.routines, std::back_inserter(attached), &Routine::statement);
    if (const StmtId picked = options_.pick_routine(*place, attached))
      stated.push_back({.is_thread = std::holds_alternative<stmt::Thread>(program_[picked].node),
                        .name = run::routine_name(program_, picked),
                        .at = place,
                        .visit = 0});
  }
  return run_due_routine();
}

// One at a time, since two runs of one routine would share its variables.
bool Stepper::run_due_routine() {
  std::vector<run::move::Routine>& stated = config_.script.preemptions;
  const auto next_due = [&] { return std::ranges::find(stated, 0, &run::move::Routine::visit); };
  for (auto due = next_due(); due != stated.end(); due = next_due()) {
    const run::move::Routine move = std::move(*due);
    stated.erase(due);
    const Routine* routine = find_routine(move);
    if (routine == nullptr) continue;
    top().flag = true;
    if (options_.on_move) options_.on_move(move);
    run_routine(*routine, move.statements);
    return true;
  }
  return false;
}

// Before a statement of the text, and before the next round of a loop that has none.
bool Stepper::pauses_thread(StmtId next) {
  Frame& first = trail(current()).frames[0];
  if (first.kind != Frame::Kind::routine || is_in_interrupt() || is_atomic(current())) return false;
  const auto begins = [&](StmtId inner) { return program_[inner].begins.has_value(); };
  if (top().kind == Frame::Kind::loop &&
      std::ranges::any_of(node<stmt::Block>(node<stmt::Loop>(next).body).body, begins))
    return false;
  // A reaction holds the lock that a thread's `atomic` needs.
  const bool is_locked_out =
      config_.agenda.size() > 1 && std::holds_alternative<stmt::Atomic>(program_[next].node);
  if (first.next > 0 && !is_locked_out) {
    --first.next;
    return false;
  }
  apply(Rule::thread_pause, next);
  unschedule(current());
  return true;
}

// The end of a thread is an input to the trail that started it, so it waits until the program is idle.
void Stepper::end_routine() {
  const StmtId id = top().statement;
  const TrailId ended = current();
  const auto* thread = std::get_if<stmt::Thread>(&program_[id].node);
  if (thread != nullptr && config_.agenda.size() > 1) {
    apply(Rule::thread_pause, id);
    return unschedule(ended);
  }
  apply(thread != nullptr ? Rule::thread_end : Rule::interrupt_end, id);
  const TrailId starter = trail(ended).parent;
  if (thread != nullptr && thread->started) set(top().activation, thread->started, {1});
  pop_frame(ended);
  remove_trail(ended);
  if (thread == nullptr) return;
  mark({}, {});
  schedule(starter);
}

// Without an input, the one operand is a time.
void Stepper::enqueue(StmtId id, ExternalId input, const std::vector<ExprId>& operands) {
  apply(Rule::enqueue, id);
  Evaluator evaluate = evaluator();
  run::Input queued{history_.input, input};
  for (const ExprId operand : operands) {
    const Value value = evaluate.value(operand);
    if (!input) queued.microseconds = std::max<Microseconds>(value.word, 0);
    if (input) queued.values.push_back(evaluate.datum(value, program_[operand].type));
    if (input && !run::is_portable(queued.values.back()))
      throw Unsupported{"an interrupt's input that carries " + run::to_string(queued.values.back())};
  }
  config_.queue.push_back(std::move(queued));
}

void Stepper::dequeue() {
  apply(Rule::dequeue);
  present(config_.queue.front());
  config_.queue.pop_front();
}

}  // namespace ceu::machine
