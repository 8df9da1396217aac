#include "codegen/c/scopes.hpp"

#include "codegen/c/values.hpp"

namespace ceu::codegen {
namespace {

core::DataId top_of(const Program& program, core::DataId data) {
  while (program[data].parent) data = program[data].parent;
  return data;
}

// One `Catch` for each type of the hierarchy that is caught anywhere.
std::map<core::DataId, const stmt::Catch*> catches_within(const Plan& plan, core::DataId top) {
  std::map<core::DataId, const stmt::Catch*> all;
  for (const StmtId id : plan.structure.statements()) {
    const auto* handler = as<stmt::Catch>(plan.program, id);
    if (handler && top_of(plan.program, handler->data) == top) all.try_emplace(handler->data, handler);
  }
  return all;
}

}  // namespace

std::string scope_node(Unit& unit, StmtId id) {
  return unit.plan.structure.suspends(id) ? unit.kept(id, Role::scope)
                                          : fmt::format("ceu_scope_{}", id.index);
}

bool starts_scope_chain(const Plan& plan, StmtId routine) {
  return plan.structure[routine].parent && plan.structure.has(routine, uses_lua) &&
         plan.structure.contains<stmt::LuaState>();
}

std::string scope_around(Unit& unit, StmtId id) {
  const Plan& plan = unit.plan;
  const Position& position = plan.structure[id];
  while (id != position.routine) {
    id = plan.structure[id].parent;
    if (plan.opens_scope(id)) return address(scope_node(unit, id));
  }
  if (starts_scope_chain(plan, id)) return "(&ceu_outermost)";
  if (plan.structure[id].parent || !plan.inherits_scope(position.code)) return "NULL";
  return plan.structure.is_reactive(position.code) ? "ceu_self->_scope" : "ceu_caller";
}

std::string find_catch(Unit& unit, StmtId id, const std::string& record, core::DataId data) {
  const core::DataId top = top_of(unit.program, data);
  const std::string name =
      unit.function("ceu_find_catch_" + unit.names.of(top), [&unit, top](Function& function) {
        function.result = unit.types.scope().name + "*";
        function.parameters = {"ceu_scope* ceu_at", "int ceu_tag"};
        Writer& out = function.body;
        out.open("for (; ceu_at != NULL; ceu_at = ceu_at->up)");
        for (const auto& [caught, handler] : catches_within(unit.plan, top)) {
          const core::Data& type = unit.program[caught];
          out.line("if (ceu_at->catches == {} && ceu_tag >= {} && ceu_tag <= {}) break; {}", caught.index,
                   type.tag, type.last_tag, comment(type.name));
        }
        out.close();
        out.line("return ceu_at;");
      });
  return fmt::format("{}({}, {})", name, bare(scope_around(unit, id)), Values(unit).tag(record, data));
}

std::string hand_to_catch(Unit& unit, StmtId id, const std::string& record, core::DataId data) {
  const core::DataId top = top_of(unit.program, data);
  const std::string name = unit.function("ceu_throw_" + unit.names.of(top), [&unit, top](Function& function) {
    function.parameters = {"ceu_scope* ceu_to", "void* ceu_exception"};
    Writer& out = function.body;
    for (const auto& [caught, handler] : catches_within(unit.plan, top)) {
      const TypeId option = unit.program[handler->into].type;
      const std::string into = fmt::format("(*(({}*)ceu_to->into))", unit.types[option].name);
      out.open("if (ceu_to->catches == {})", caught.index);
      Values(unit).copy(out, member(into, "value"),
                        fmt::format("(*(({}*)ceu_exception))", unit.types.record(caught).name),
                        as<type::Option>(unit.program, option)->payload);
      out.line("{} = 1;", member(into, "is_set"));
      out.close();
    }
    out.line("CEU_APP.thrown = ceu_to;");
  });
  return fmt::format("{}({}, {})", name, find_catch(unit, id, record, data), bare(address(record)));
}

}  // namespace ceu::codegen
