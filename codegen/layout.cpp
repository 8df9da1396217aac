#include "codegen/layout.hpp"

#include <algorithm>
#include <tuple>

#include "codegen/c/application.hpp"
#include "codegen/c/broadcasts.hpp"
#include "codegen/plan/nesting.hpp"

namespace ceu::codegen {

std::optional<std::uint64_t> state_bytes(const core::Program& program, const Options& options) {
  // The state has a part for each part of the runtime, and only writing the functions tells which are used.
  const Plan plan(program, options);
  Unit unit(plan);
  return write_application(unit).size;
}

std::vector<StatePart> state_parts(const core::Program& program, const Options& options) {
  const Plan plan(program, options);
  Unit unit(plan);
  std::vector<StatePart> found;
  const auto add = [&](std::string name, Span span, const CType& type) {
    if (type.shape.size) found.push_back({std::move(name), span, *type.shape.size});
  };
  for (const StmtId id : plan.structure.statements(Program::root)) {
    const CodeId callee = callee_of(program, id);
    if (as<stmt::Call>(program, id) && plan.structure.has(id, holds_frame))
      add("await " + program[callee].name, program[id].span, unit.frames.type(callee));
    const auto* open = as<stmt::OpenPool>(program, id);
    if (open && program[open->pool].temporary)
      add("spawn " + program[callee].name, program[id].span, unit.frames.storage(open->pool));
  }
  for (const VarId id : program.variables.ids()) {
    const core::Variable& variable = program[id];
    if (variable.owner == Program::root && !variable.temporary && plan.homes[id].kind == Home::Kind::frame)
      add(variable.name, variable.span, unit.frames.storage(id));
  }
  std::ranges::sort(found, [](const StatePart& a, const StatePart& b) {
    return std::tie(b.bytes, a.span) < std::tie(a.bytes, b.span);
  });
  return found;
}

Activations count_activations(const core::Program& program, const Options& options,
                              std::optional<std::uint64_t> emit_depth) {
  const Plan plan(program, options);
  const Names names(plan);
  const Nesting nesting = find_nesting(plan, emit_depth);
  Activations activations{.reason = nesting.reason, .span = nesting.span};
  if (nesting.levels) activations.most = *nesting.levels + 1;
  for (const ChannelId id : plan.channels.ids()) {
    const Channel::Kind kind = plan.channels[id].kind;
    if (!plan.effects.of(id).nests && kind != Channel::Kind::kill && kind != Channel::Kind::caught)
      activations.single.push_back(walk_name("wake", plan.channels[id], ""));
  }
  for (const CodeId code : plan.structure.codes()) {
    if (!plan.structure.is_reactive(code)) activations.of_tight_code["ceu_run_" + names.of(code)] = code;
  }
  return activations;
}

}  // namespace ceu::codegen
