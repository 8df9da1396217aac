#include "checker/memory/containers.hpp"

#include <algorithm>
#include <set>

namespace ceu::memory {
namespace {

namespace type = core::type;
using core::Extent;

// Whether the type has any.
bool add_extents(const core::Program& program, core::TypeId id, Holder& holder) {
  const auto add = [&](const Extent& extent) {
    holder.grows |= extent.kind == Extent::Kind::unbounded || extent.kind == Extent::Kind::run_time;
    if (extent.kind == Extent::Kind::native) holder.fixed.reset();
    if (extent.kind == Extent::Kind::fixed && holder.fixed)
      holder.fixed = std::max(*holder.fixed, extent.size);
    return true;
  };
  if (const auto* pool = program.types.as<type::Pool>(id)) return add(pool->extent);
  if (const auto* option = program.types.as<type::Option>(id))
    return add_extents(program, option->payload, holder);
  if (const auto* vector = program.types.as<type::Vector>(id)) {
    add_extents(program, vector->element, holder);
    return add(vector->extent);
  }
  bool found = false;
  if (const auto* record = program.types.as<type::Record>(id)) {
    for (const core::Data::Field& field : program[record->data].fields)
      found |= add_extents(program, field.type, holder);
  }
  return found;
}

void for_each_statement(const core::Program& program, core::StmtId id,
                        const std::function<void(core::StmtId)>& visit) {
  if (!id) return;
  visit(id);
  core::for_each_body(program[id], [&](core::StmtId body) { for_each_statement(program, body, visit); });
}

}  // namespace

std::vector<Holder> find_holders(const core::Program& program) {
  std::vector<Holder> holders;
  for (core::VarId variable : program.variables.ids()) {
    Holder holder{variable};
    if (!program[variable].temporary && add_extents(program, program[variable].type, holder))
      holders.push_back(holder);
  }
  return holders;
}

const core::Invocation* invocation_of(const core::Stmt& statement) {
  if (const auto* call = std::get_if<core::stmt::Call>(&statement.node)) return &call->invocation;
  const auto* spawn = std::get_if<core::stmt::Spawn>(&statement.node);
  return spawn != nullptr ? &spawn->invocation : nullptr;
}

std::map<core::CodeId, std::vector<core::StmtId>> find_recursions(const core::Program& program) {
  // An instance lies within the code that has its pool, whoever spawns it.
  std::vector<std::set<core::CodeId>> inner(program.codes.size());
  std::vector<std::vector<core::StmtId>> invocations(program.codes.size());
  for (core::CodeId code : program.codes.ids()) {
    for_each_statement(program, program[code].body, [&](core::StmtId id) {
      const core::Stmt::Node& node = program[id].node;
      if (const core::Invocation* invocation = invocation_of(program[id]))
        invocations[invocation->code.index].push_back(id);
      if (const auto* call = std::get_if<core::stmt::Call>(&node))
        inner[code.index].insert(call->invocation.code);
      if (const auto* open = std::get_if<core::stmt::OpenPool>(&node)) {
        inner[code.index].insert(program.types.as<type::Pool>(program[open->pool].type)->code);
      }
    });
  }
  std::map<core::CodeId, std::vector<core::StmtId>> recursions;
  for (core::CodeId code : program.codes.ids()) {
    std::set<core::CodeId> reached = inner[code.index];
    std::vector<core::CodeId> pending(reached.begin(), reached.end());
    while (!pending.empty() && !reached.contains(code)) {
      const core::CodeId next = pending.back();
      pending.pop_back();
      std::ranges::copy_if(inner[next.index], std::back_inserter(pending),
                           [&](core::CodeId callee) { return reached.insert(callee).second; });
    }
    if (reached.contains(code) && !invocations[code.index].empty())
      recursions.emplace(code, invocations[code.index]);
  }
  return recursions;
}

}  // namespace ceu::memory
