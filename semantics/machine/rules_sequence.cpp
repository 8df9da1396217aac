// The choice of a rule; blocks, loops, checks and assignments.
#include <algorithm>
#include <utility>

#include "semantics/machine/stepper.hpp"
#include "semantics/source/limit.hpp"

namespace ceu::machine {

using namespace core;

constexpr std::size_t max_frames = std::size_t{1} << 22;
// Making or copying a cell takes about as long as looking at so many trails.
constexpr std::uint64_t visits_per_cell = 4;

void Stepper::apply(Rule rule, StmtId statement) {
  history_.last_rule = rule;
  history_.last_statement = statement;
  if (options_.on_step) options_.on_step({rule, statement, config_.level, history_.input});
}

void Stepper::step() {
  // The place of a trail that was aborted before its turn.
  while (config_.agenda.back().kind == Task::Kind::run && !current()) config_.agenda.pop_back();
  if (config_.agenda.back().kind == Task::Kind::elapse) return pass_time();
  if (config_.agenda.back().kind == Task::Kind::pop) {
    apply(Rule::pop);
    config_.agenda.pop_back();
    --config_.level;
  } else if (Trail& running = trail(current()); running.halted_at) {
    apply(Rule::wake, running.halted_at);
    running.halted_at = {};
  } else if (running.frames.empty()) {
    end_trail();
  } else if (running.frames.back().dying) {
    clear();
  } else {
    resume(running.frames.back());
  }
}

// What was running inside the frame is done.
void Stepper::resume(Frame& frame) {
  switch (frame.kind) {
    case Frame::Kind::block: {
      const std::vector<StmtId>& body = node<stmt::Block>(frame.statement).body;
      if (frame.next == body.size()) return leave_block();
      if (!config_.routines.empty() && is_preempted(body[frame.next])) return;
      if (history_.last_rule != Rule::check_pass) natives_.forget_reads();
      const StmtId id = history_.last_statement = body[frame.next++];
      if (options_.on_statement) options_.on_statement(id);
      return std::visit([&](const auto& statement) { execute(statement, id); }, program_[id].node);
    }
    case Frame::Kind::loop:
      if (!config_.routines.empty() && pauses_thread(frame.statement)) return;
      apply(Rule::loop_again, frame.statement);
      return enter(current(), node<stmt::Loop>(frame.statement).body, frame.activation);
    case Frame::Kind::par: return next_branch();
    case Frame::Kind::call: return return_from_call();
    case Frame::Kind::spawn: return finish_spawn();
    case Frame::Kind::instance: return end_instance();
    case Frame::Kind::each: return next_instance();
    case Frame::Kind::routine: return end_routine();
    case Frame::Kind::pause: apply(Rule::pause_leave, frame.statement); break;
    case Frame::Kind::catcher: apply(Rule::catch_leave, frame.statement); break;
    case Frame::Kind::finalizer: apply(Rule::finalize_done, frame.statement); break;
  }
  pop_frame(current());
}

void Stepper::set(CellId activation, VarId variable, const Value& value) {
  store_.write(slot(activation, variable), program_[variable].type, value);
  if (!value.parts.empty()) record_sizes(slot(activation, variable));
}

void Stepper::record_size(CellId container, std::size_t size) {
  std::size_t& peak = history_.peaks[store_[container].variable];
  peak = std::max(peak, size);
}

// Of every vector in a value that was copied whole.
void Stepper::record_sizes(CellId cell) {
  history_.visits += visits_per_cell;
  if (program_.types.as<type::Vector>(store_[cell].type) != nullptr)
    record_size(cell, store_[cell].elements().size());
  for (const CellId part : store_[cell].elements()) record_sizes(part);
}

// A frame keeps the cell that it names from being reused.
void Stepper::push(TrailId id, Frame frame) {
  if (++config_.frames > max_frames) {
    refuse(
        *program_.source, program_[frame.statement].span,
        fmt::format("the program needs more than the machine's limit of {} active statements", max_frames));
  }
  store_.hold(frame.signal.cell);
  trail(id).frames.push_back(std::move(frame));
}

void Stepper::enter(TrailId id, StmtId block, CellId activation) {
  const std::size_t before = store_.used();
  for (const VarId local : node<stmt::Block>(block).locals) {
    const CellId cell = store_.allocate(program_[local].type, local);
    slot(activation, local) = cell;
  }
  history_.visits += (store_.used() - before) * visits_per_cell;
  push(id, {Frame::Kind::block, block, activation});
}

// Starts a statement that has a body.
void Stepper::enter(Frame::Kind kind, StmtId statement, StmtId body) {
  const CellId activation = top().activation;
  push(current(), {kind, statement, activation});
  enter(current(), body, activation);
}

// Ends the storage that the innermost frame owns.
void Stepper::pop_frame(TrailId id) {
  const Frame frame = std::move(trail(id).frames.back());
  trail(id).frames.pop_back();
  --config_.frames;
  if (frame.kind == Frame::Kind::block) {
    const std::vector<VarId>& locals = node<stmt::Block>(frame.statement).locals;
    for (auto local = locals.rbegin(); local != locals.rend(); ++local)
      store_.end(std::exchange(slot(frame.activation, *local), {}));
  } else if (frame.kind == Frame::Kind::call || frame.kind == Frame::Kind::instance) {
    store_.end(frame.activation);
  } else if (frame.kind == Frame::Kind::each) {
    if (const auto pool = config_.pools.find(frame.signal.cell); pool != config_.pools.end())
      pool->second.cursors[frame.next] = Pool::no_cursor;
  }
  store_.release(frame.signal.cell);
}

void Stepper::execute(const stmt::Block&, StmtId id) {
  apply(Rule::block_enter, id);
  enter(current(), id, top().activation);
}

void Stepper::leave_block() {
  if (top().attachments.empty()) {
    apply(Rule::block_leave, top().statement);
    return pop_frame(current());
  }
  apply(Rule::abort, top().statement);
  unwind({current(), static_cast<std::uint32_t>(trail(current()).frames.size() - 1)});
}

void Stepper::execute(const stmt::If& node, StmtId id) {
  const bool holds = evaluator().number(node.condition) != 0;
  apply(holds ? Rule::if_true : Rule::if_false, id);
  if (const StmtId branch = holds ? node.then : node.otherwise) enter(current(), branch, top().activation);
}

void Stepper::execute(const stmt::Loop& node, StmtId id) {
  apply(Rule::loop_enter, id);
  enter(Frame::Kind::loop, id, node.body);
}

void Stepper::execute(const stmt::Check& node, StmtId id) {
  if (evaluator().number(node.condition) != 0) return apply(Rule::check_pass, id);
  apply(Rule::check_trap, id);
  history_.report.verdict = run::Verdict::trapped;
  history_.report.fault = {node.kind, program_[id].span, node.message};
}

void Stepper::execute(const stmt::Assign& node, StmtId id) {
  if (writes_only_c(node)) return execute(stmt::Evaluate{node.place}, id);
  apply(Rule::assign, id);
  Evaluator evaluate = evaluator();
  const Value value = evaluate.value(node.value);
  const CellId cell = evaluate.place(node.place);
  store_.write(cell, program_[node.place].type, value);
  if (!value.parts.empty()) record_sizes(cell);
}

void Stepper::execute(const stmt::SetCapacity& node, StmtId id) {
  apply(Rule::set_capacity, id);
  const std::int64_t capacity = evaluator().number(node.capacity);
  store_[evaluator().place(node.container)].word = capacity;
}

void Stepper::execute(const stmt::Append& node, StmtId id) {
  apply(Rule::append, id);
  Evaluator evaluate = evaluator();
  const CellId vector = evaluate.place(node.vector);
  const Value source = evaluate.value(node.source);
  const std::size_t before = store_[vector].elements().size();
  switch (node.what) {
    case stmt::Append::What::element: store_.append(vector, source); break;
    case stmt::Append::What::vector:
      for (const Value& element : source.parts) store_.append(vector, element);
      break;
    case stmt::Append::What::text:
      for (const char byte : evaluate.text(source.reference) + '\0')
        store_.append(vector, {static_cast<unsigned char>(byte)});
      break;
  }
  record_size(vector, store_[vector].elements().size());
  for (const CellId added : store_[vector].elements().subspan(before)) record_sizes(added);
}

void Stepper::execute(const stmt::Shrink& node, StmtId id) {
  apply(Rule::shrink, id);
  const CellId vector = evaluator().place(node.vector);
  store_.shrink(vector, std::min(static_cast<std::size_t>(evaluator().number(node.length)),
                                 store_[vector].elements().size()));
}

}  // namespace ceu::machine
