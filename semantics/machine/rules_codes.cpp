// Calls, instances and pools.
#include <algorithm>

#include "semantics/machine/stepper.hpp"

namespace ceu::machine {

using namespace core;

CellId Stepper::activate(CodeId id, const std::vector<Value>& arguments, const Reference& outer) {
  const Code& code = program_[id];
  const CellId activation = store_.allocate(layout_.instances[id.index]);
  store_[activation].parts.resize(layout_.sizes[id.index]);
  store_.bind(activation, outer);
  const auto create = [&](VarId variable) {
    const CellId cell = store_.allocate(program_[variable].type, variable);
    slot(activation, variable) = cell;
  };
  std::for_each(code.parameters.begin(), code.parameters.end(), create);
  std::for_each(code.fields.begin(), code.fields.end(), create);
  if (code.result) create(code.result);
  for (std::size_t i = 0; i < arguments.size(); ++i) set(activation, code.parameters[i], arguments[i]);
  return activation;
}

CellId Stepper::activate(const Invocation& invocation) {
  Evaluator evaluate = evaluator();
  const Reference outer = invocation.outer ? evaluate.value(invocation.outer).reference : Reference{};
  return activate(invocation.code, evaluate.values(invocation.arguments), outer);
}

void Stepper::boot() {
  apply(Rule::boot);
  const CellId root = activate(Program::root, {}, {});
  const TrailId main = new_trail({});
  enter(main, program_[Program::root].body, root);
  mark({}, {});
  schedule(main);
}

void Stepper::execute(const stmt::Call& node, StmtId id) {
  apply(Rule::call, id);
  const CellId callee = activate(node.invocation);
  push(current(), {Frame::Kind::call, id, callee});
  enter(current(), program_[node.invocation.code].body, callee);
}

void Stepper::return_from_call() {
  apply(Rule::return_, top().statement);
  const auto& call = node<stmt::Call>(top().statement);
  if (call.result) {
    const CellId result = slot(top().activation, program_[call.invocation.code].result);
    const std::vector<Frame>& frames = trail(current()).frames;
    set(frames[frames.size() - 2].activation, call.result, store_.read(result, store_[result].type));
  }
  pop_frame(current());
}

void Stepper::execute(const stmt::OpenPool& node, StmtId id) {
  apply(Rule::pool_open, id);
  const CellId pool = evaluator().variable(node.pool);
  config_.pools[pool] = {current(), static_cast<std::uint32_t>(trail(current()).frames.size() - 1)};
  top().attachments.push_back({.pool = pool});
}

// The instance's trail stands where its pool does; the spawner waits on the agenda below it.
void Stepper::execute(const stmt::Spawn& node, StmtId id) {
  const CellId cell = evaluator().place(node.pool);
  if (!evaluator().has_room(cell)) {
    apply(Rule::spawn_full, id);
    if (node.instance) set(top().activation, node.instance, {});
    return;
  }
  apply(Rule::spawn, id);
  const CellId instance = activate(node.invocation);
  Pool& pool = config_.pools.at(cell);
  const TrailId child = new_trail({pool.trail, pool.frame});
  store_[instance].word = child.index;
  pool.instances.push_back(child);
  record_size(cell, pool.instances.size());
  push(current(), {.kind = Frame::Kind::spawn,
                   .statement = id,
                   .activation = top().activation,
                   .signal = {.cell = instance}});
  push(child,
       {.kind = Frame::Kind::instance, .statement = id, .activation = instance, .signal = {.cell = cell}});
  enter(child, program_[node.invocation.code].body, instance);
  schedule(child);
}

void Stepper::finish_spawn() {
  apply(Rule::spawn_done, top().statement);
  if (const VarId alias = node<stmt::Spawn>(top().statement).instance)
    set(top().activation, alias, {0, {top().signal.cell}});
  pop_frame(current());
}

void Stepper::end_instance() {
  apply(Rule::instance_end, top().statement);
  const CellId instance = top().activation;
  Broadcast ending{{Signal::Kind::end, {}, instance}};
  if (const VarId result = program_[node<stmt::Spawn>(top().statement).invocation.code].result) {
    const TypeId type = program_[result].type;
    ending.payload = {top().flag ? Value{0, {}, {store_.zero(type)}}
                                 : Value{1, {}, {store_.read(slot(instance, result), type)}}};
  }
  // The result may hold references, so the listeners get it before the instance goes.
  const TrailId ended = current();
  unschedule(ended);
  broadcast(ending);
  remove_trail(ended);
}

void Stepper::execute(const stmt::Kill& node, StmtId id) {
  apply(Rule::kill, id);
  const CellId instance = evaluator().value(node.instance).reference.cell;
  const TrailId victim{static_cast<std::uint32_t>(store_[instance].word)};
  if (trail(victim).frames[0].dying) return;
  if (node.result)
    set(instance, program_[program_.types.as<type::Instance>(store_[instance].type)->code].result,
        evaluator().value(node.result));
  trail(victim).frames[0].flag = !node.result;
  unwind({victim, 1});
}

void Stepper::execute(const stmt::ForEach& node, StmtId id) {
  const CellId cell = evaluator().place(node.pool);
  std::uint32_t cursor = 0;
  if (const auto pool = config_.pools.find(cell); pool != config_.pools.end()) {
    std::vector<std::uint32_t>& cursors = pool->second.cursors;
    cursor = std::find(cursors.begin(), cursors.end(), Pool::no_cursor) - cursors.begin();
    cursors.resize(std::max<std::size_t>(cursors.size(), cursor + 1));
    cursors[cursor] = 0;
  }
  push(current(), {.kind = Frame::Kind::each,
                   .statement = id,
                   .activation = top().activation,
                   .next = cursor,
                   .signal = {.cell = cell}});
  next_instance();
}

void Stepper::next_instance() {
  const Frame& frame = top();
  const auto pool = config_.pools.find(frame.signal.cell);
  if (pool == config_.pools.end() || pool->second.cursors[frame.next] == pool->second.instances.size()) {
    apply(Rule::each_done, frame.statement);
    return pop_frame(current());
  }
  apply(Rule::each_next, frame.statement);
  const TrailId visited = pool->second.instances[pool->second.cursors[frame.next]++];
  const auto& each = node<stmt::ForEach>(frame.statement);
  set(frame.activation, each.instance, {0, {trail(visited).frames[0].activation}});
  enter(current(), each.body, frame.activation);
}

}  // namespace ceu::machine
