#include "codegen/plan/homes.hpp"

#include <algorithm>

namespace ceu::codegen {
namespace {

bool holds_array(const Program& program, TypeId id) {
  if (const auto* vector = as<type::Vector>(program, id)) return is_static(vector->extent);
  if (const auto* option = as<type::Option>(program, id)) return holds_array(program, option->payload);
  const auto* record = as<type::Record>(program, id);
  if (!record) return as<type::Array>(program, id) != nullptr;
  return std::ranges::any_of(program[record->data].fields, [&](const core::Data::Field& field) {
    return holds_array(program, field.type);
  });
}

}  // namespace

std::vector<VarId> interface_of(const core::Code& code) {
  std::vector<VarId> all = code.parameters;
  all.insert(all.end(), code.fields.begin(), code.fields.end());
  if (code.result) all.push_back(code.result);
  return all;
}

bool has_unknown_type(const Program& program, VarId variable) {
  const auto* native = as<type::Native>(program, program[variable].type);
  return native && native->name.empty();
}

Homes::Homes(const Program& program, const Structure& structure, const Flow& flow,
             const References& references)
    : program_(program),
      structure_(structure),
      flow_(flow),
      references_(references),
      homes_(program.variables.size()),
      uses_(program.variables.size()),
      has_frame_(program.codes.size()),
      visited_(flow.size()) {
  for (const StmtId id : structure.statements()) {
    if (const auto* block = as<stmt::Block>(program, id)) {
      for (const VarId local : block->locals) homes_[local.index].block = id;
    }
  }
  for (const StmtId id : structure.statements()) note_uses(id);
  for (const CodeId code : structure.codes()) {
    if (structure.is_reactive(code)) has_frame_[code.index] = true;
    if (const CodeId parent = program[code].parent) has_frame_[parent.index] = true;
  }
  for (const CodeId code : structure.codes()) {
    for (const VarId variable : interface_of(program[code])) {
      homes_[variable.index].kind = has_frame(code) ? Home::Kind::frame : Home::Kind::stack;
    }
  }
  for (const VarId variable : program.variables.ids()) {
    if (homes_[variable.index].block) settle(variable);
  }
}

bool Homes::needs_ending(VarId variable) const {
  if ((*this)[variable].kind == Home::Kind::nowhere) return false;
  return references_.needs(program_[variable].type).drop || references_.is_watched(variable);
}

void Homes::note_uses(StmtId id) {
  const auto* assign = as<stmt::Assign>(program_, id);
  const auto* target = assign ? as<expr::Local>(program_, assign->place) : nullptr;
  const ExprId event = event_of(program_, id);
  // Nodes may be shared, so only the first visit of a skipped one is the operand itself.
  ExprId skipped = target ? assign->place : ExprId{};
  if (event && as<expr::Local>(program_, event) && !references_.uses_event_address(id)) skipped = event;
  for_each_expression(program_, id, [&](ExprId expression) {
    if (expression == skipped) {
      skipped = {};
    } else if (const VarId variable = variable_of(program_, expression)) {
      note(variable, id, true);
    }
  });

  if (target) note(target->variable, id, false);
  if (const auto* await = as<stmt::Await>(program_, id)) {
    for (const VarId result : await->results) note(result, id, false);
  }
  if (const auto* call = as<stmt::Call>(program_, id)) note(call->result, id, false);
  if (const auto* emit = as<stmt::EmitOutput>(program_, id)) note(emit->result, id, false);
  if (const auto* spawn = as<stmt::Spawn>(program_, id)) note(spawn->instance, id, false);
  if (const auto* each = as<stmt::ForEach>(program_, id)) note(each->instance, id, false);
  if (const auto* open = as<stmt::OpenPool>(program_, id)) note(open->pool, id, false);
  if (const auto* handler = as<stmt::Catch>(program_, id)) note(handler->into, id, false);
  if (const auto* thread = as<stmt::Thread>(program_, id)) note(thread->started, id, false);
  if (const auto* lua = as<stmt::Lua>(program_, id)) {
    note(lua->result, id, false);
    note(lua->error, id, false);
  }
  // The C that detaches an interrupt evaluates its arguments again, in another function.
  if (as<stmt::Interrupt>(program_, id)) {
    for_each_expression(program_, id, [&](ExprId expression) {
      if (const VarId variable = variable_of(program_, expression))
        uses_[variable.index].other_routine = true;
    });
  }
}

void Homes::note(VarId variable, StmtId id, bool read) {
  if (!variable) return;
  Home& home = homes_[variable.index];
  Uses& uses = uses_[variable.index];
  // A deep copy reads its destination.
  if (read || references_.needs(program_[variable].type).copy) uses.reads.push_back(id);
  if (!home.user) home.user = id;
  uses.many_trails |= structure_[home.user].trail != structure_[id].trail;
  uses.other_routine |= home.block && structure_[home.block].routine != structure_[id].routine;
}

bool Homes::overwrites(StmtId id, VarId variable) const {
  if (references_.needs(program_[variable].type).copy) return false;
  if (const auto* assign = as<stmt::Assign>(program_, id)) {
    const auto* local = as<expr::Local>(program_, assign->place);
    return local && local->variable == variable;
  }
  if (const auto* await = as<stmt::Await>(program_, id)) {
    return std::ranges::find(await->results, variable) != await->results.end();
  }
  if (const auto* call = as<stmt::Call>(program_, id)) return call->result == variable;
  const auto* emit = as<stmt::EmitOutput>(program_, id);
  return emit && emit->result == variable;
}

// Whether control may arrive at the point in another C call than the one that it came from.
bool Homes::yields(Point point) const {
  const StmtId id = point.statement();
  if (!structure_.is_reactive(id)) return false;
  if (!point.is_after()) return as<stmt::Par>(program_, id) || as<stmt::Fork>(program_, id);
  if (as<stmt::Catch>(program_, id)) return structure_.suspends(id);
  return as<stmt::Await>(program_, id) || as<stmt::Thread>(program_, id) ||
         (as<stmt::Call>(program_, id) && structure_.has(id, halts));
}

void Homes::settle(VarId variable) {
  Home& home = homes_[variable.index];
  const Uses& uses = uses_[variable.index];
  const TypeId type = program_[variable].type;
  // The C API promises `CEU_APP.root.x`.
  const bool is_in_api = references_.is_global(variable) && !as<type::Event>(program_, type);
  if (!home.user && !is_in_api) return;

  const bool pinned = references_.is_pinned(variable) && !has_unknown_type(program_, variable);
  const bool unsearched = visited_.is_exhausted() && !has_unknown_type(program_, variable);
  const bool escapes_liveness = pinned || unsearched || references_.needs(type).drop || uses.many_trails ||
                                as<type::Pool>(program_, type);
  bool outlasts = is_in_api || uses.other_routine || (escapes_liveness && structure_.suspends(home.block));
  home.zeroed_at = home.block;
  if (!escapes_liveness && !uses.other_routine && !is_in_api) outlasts = is_live_across_yield(variable);
  // Arrays may be large, and the state is where they are counted.
  outlasts |= structure_.is_reactive(home.block) && holds_array(program_, type);
  home.kind = outlasts ? Home::Kind::frame : Home::Kind::stack;
}

// Searches backwards from the reads to the writes, and says whether a value must outlast a C call.
bool Homes::is_live_across_yield(VarId variable) {
  Home& home = homes_[variable.index];
  // Nothing can see the variable before the statement of its block that first uses it.
  StmtId first = home.user;
  while (structure_[first].parent != home.block) first = structure_[first].parent;
  home.zeroed_at = {};

  bool outlasts = false;
  visited_.reset();
  std::vector<Point> pending;
  for (const StmtId read : uses_[variable.index].reads) pending.push_back(Point::before(read));
  while (!pending.empty()) {
    const Point point = pending.back();
    pending.pop_back();
    if (point.is_after() && overwrites(point.statement(), variable)) continue;
    outlasts |= yields(point);
    if (!point.is_after() && point.statement() == first) home.zeroed_at = first;
    for (const Point previous : flow_.predecessors(point)) {
      // The start of a loop is also reached from its own end.
      const bool is_before_first = point.statement() == first && !point.is_after() &&
                                   structure_[previous.statement()].depth <= structure_[first].depth;
      if (!is_before_first && visited_.insert(previous)) pending.push_back(previous);
    }
  }
  return outlasts;
}

}  // namespace ceu::codegen
