#include "codegen/plan/queries.hpp"

namespace ceu::codegen {

std::vector<bool> types_holding(const Program& program, const std::function<bool(TypeId)>& matches) {
  const std::vector<TypeId> types = program.types.ids();
  std::vector<bool> holds(types.size());
  std::vector<bool> visited(types.size());
  const std::function<bool(TypeId)> visit = [&](TypeId id) -> bool {
    if (visited[id.index]) return holds[id.index];
    visited[id.index] = true;
    bool found = matches(id);
    if (const auto* option = as<type::Option>(program, id)) found |= visit(option->payload);
    if (const auto* vector = as<type::Vector>(program, id)) found |= visit(vector->element);
    if (const auto* array = as<type::Array>(program, id)) found |= visit(array->element);
    if (const auto* record = as<type::Record>(program, id)) {
      // Storage that is seen as a supertype may have the fields of any subtype.
      const core::Data& data = program[record->data];
      found |= data.last_tag > data.tag;
      for (const core::Data::Field& field : data.fields) found |= visit(field.type);
    }
    holds[id.index] = found;
    return found;
  };
  for (const TypeId id : types) visit(id);
  return holds;
}

const core::Trigger* trigger_of(const Program& program, StmtId id) {
  if (const auto* await = as<stmt::Await>(program, id)) return &await->trigger;
  if (const auto* pause = as<stmt::PauseIf>(program, id)) return &pause->trigger;
  return nullptr;
}

ExprId event_of(const Program& program, StmtId id) {
  if (const auto* emit = as<stmt::Emit>(program, id)) return emit->event;
  if (const auto* event = trigger_as<trigger::Event>(program, id)) return event->event;
  return {};
}

CodeId callee_of(const Program& program, StmtId id) {
  if (const auto* call = as<stmt::Call>(program, id)) return call->invocation.code;
  if (const auto* spawn = as<stmt::Spawn>(program, id)) return spawn->invocation.code;
  if (const auto* open = as<stmt::OpenPool>(program, id)) {
    return as<type::Pool>(program, program[open->pool].type)->code;
  }
  return {};
}

CodeId instance_code(const Program& program, ExprId alias) {
  return as<type::Instance>(program, as<type::Alias>(program, program[alias].type)->target)->code;
}

VarId variable_of(const Program& program, ExprId place) {
  if (const auto* local = as<expr::Local>(program, place)) return local->variable;
  if (const auto* member = as<expr::Member>(program, place)) return member->variable;
  return {};
}

ExprId holder_of(const Program& program, ExprId place) {
  if (const auto* field = as<expr::Field>(program, place)) return field->record;
  if (const auto* tag = as<expr::Tag>(program, place)) return tag->record;
  if (const auto* view = as<expr::View>(program, place)) return view->record;
  if (const auto* element = as<expr::Element>(program, place)) return element->vector;
  if (const auto* payload = as<expr::Payload>(program, place)) return payload->option;
  if (const auto* field = as<expr::NativeField>(program, place)) return field->record;
  if (const auto* element = as<expr::NativeElement>(program, place)) return element->array;
  return {};
}

ExprId base_of(const Program& program, ExprId place) {
  while (const ExprId holder = holder_of(program, place)) place = holder;
  return place;
}

bool any_expression(const Program& program, ExprId id, const std::function<bool(ExprId)>& matches) {
  bool found = matches(id);
  core::for_each_operand(program[id],
                         [&](ExprId operand) { found = found || any_expression(program, operand, matches); });
  return found;
}

void for_each_expression(const Program& program, StmtId id, const std::function<void(ExprId)>& visit) {
  const std::function<void(ExprId)> descend = [&](ExprId expression) {
    visit(expression);
    core::for_each_operand(program[expression], descend);
  };
  core::for_each_operand(program[id], descend);
}

}  // namespace ceu::codegen
