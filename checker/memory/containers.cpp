#include "checker/memory/containers.hpp"

#include <algorithm>

#include "checker/graph/components.hpp"

namespace ceu::memory {
namespace {

namespace type = core::type;
using core::Extent;

// The vectors and pools in a value, taken together; absent if it has none.
using Extents = std::optional<Holder>;

Extents join(const Extents& a, const Extents& b) {
  if (!a || !b) return a ? a : b;
  return Holder{{}, a->grows || b->grows, a->fixed && b->fixed ? std::max(a->fixed, b->fixed) : std::nullopt};
}

Extents extents_of(const Extent& extent) {
  Holder holder{.grows = extent.kind == Extent::Kind::unbounded || extent.kind == Extent::Kind::run_time};
  if (extent.kind == Extent::Kind::fixed) holder.fixed = extent.size;
  if (extent.kind == Extent::Kind::native) holder.fixed.reset();
  return holder;
}

// `datas` has those of each record that the type holds.
Extents extents_of(const core::Types& types, core::TypeId id, const std::vector<Extents>& datas) {
  if (const auto* pool = types.as<type::Pool>(id)) return extents_of(pool->extent);
  if (const auto* option = types.as<type::Option>(id)) return extents_of(types, option->payload, datas);
  if (const auto* vector = types.as<type::Vector>(id))
    return join(extents_of(vector->extent), extents_of(types, vector->element, datas));
  const auto* record = types.as<type::Record>(id);
  return record != nullptr ? datas[record->data.index] : std::nullopt;
}

using Visitor = std::function<void(core::CodeId, core::StmtId)>;

void visit_inside(const core::Program& program, core::CodeId code, core::StmtId id, const Visitor& visit) {
  if (!id) return;
  visit(code, id);
  core::for_each_body(program[id], [&](core::StmtId body) { visit_inside(program, code, body, visit); });
}

}  // namespace

void for_each_statement(const core::Program& program, const Visitor& visit) {
  for (core::CodeId code : program.codes.ids()) visit_inside(program, code, program[code].body, visit);
}

std::vector<Holder> find_holders(const core::Program& program) {
  std::vector<Extents> datas(program.datas.size());
  for (core::DataId data : program.datas.ids()) {
    for (const core::Data::Field& field : program[data].fields)
      datas[data.index] = join(datas[data.index], extents_of(program.types, field.type, datas));
  }
  std::vector<Holder> holders;
  for (core::VarId variable : program.variables.ids()) {
    const Extents extents = extents_of(program.types, program[variable].type, datas);
    if (extents && !program[variable].temporary)
      holders.push_back({variable, extents->grows, extents->fixed});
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
  graph::Edges holds;
  std::vector<std::vector<core::StmtId>> invocations(program.codes.size());
  for_each_statement(program, [&](core::CodeId code, core::StmtId id) {
    const core::Stmt::Node& node = program[id].node;
    if (const core::Invocation* invocation = invocation_of(program[id]))
      invocations[invocation->code.index].push_back(id);
    if (const auto* call = std::get_if<core::stmt::Call>(&node))
      holds.emplace_back(code.index, call->invocation.code.index);
    if (const auto* open = std::get_if<core::stmt::OpenPool>(&node))
      holds.emplace_back(code.index, program.types.as<type::Pool>(program[open->pool].type)->code.index);
  });
  const std::vector<std::size_t> component = graph::components(holds, program.codes.size());
  std::map<core::CodeId, std::vector<core::StmtId>> recursions;
  for (const auto& [outer, inner] : holds) {
    if (component[outer] == component[inner] && !invocations[inner].empty())
      recursions.try_emplace({static_cast<std::uint32_t>(inner)}, invocations[inner]);
  }
  return recursions;
}

}  // namespace ceu::memory
