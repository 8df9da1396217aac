#include "semantics/lowering/observers.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace ceu::lowering {

using namespace core;

namespace {

// The environment's event, if the statement tells it of an output.
VarId observed_output(const Program& program, const Stmt& statement) {
  const auto* emit = std::get_if<stmt::Emit>(&statement.node);
  const auto* event = emit != nullptr ? std::get_if<expr::Local>(&program[emit->event].node) : nullptr;
  const bool is_ours =
      event != nullptr && program[event->variable].of_environment && program[event->variable].temporary;
  return is_ours ? event->variable : VarId{};
}

}  // namespace

bool is_requirement(const Code& code) {
  return code.parent == Program::root && code.name.starts_with(requirement_prefix);
}

void for_each_reachable(const Program& program, StmtId id, const std::function<void(StmtId)>& visit) {
  std::set<CodeId> seen;
  const std::function<void(StmtId)> walk = [&](StmtId each) {
    visit(each);
    for_each_body(program[each], walk);
    const auto* call = std::get_if<stmt::Call>(&program[each].node);
    const auto* spawn = std::get_if<stmt::Spawn>(&program[each].node);
    const CodeId code = call != nullptr    ? call->invocation.code
                        : spawn != nullptr ? spawn->invocation.code
                                           : CodeId{};
    if (code && seen.insert(code).second) walk(program[code].body);
  };
  walk(id);
}

std::string flaw_of_requirement(const Program& environment, const Code& code) {
  if (!code.awaits || !code.parameters.empty() || code.result)
    return fmt::format("a requirement is declared as `code/await {} (none) -> NEVER`, or `-> none`",
                       code.name);
  bool asserts = false;
  bool assumes = false;
  for_each_reachable(environment, code.body, [&](StmtId id) {
    const auto* check = std::get_if<stmt::Check>(&environment[id].node);
    asserts = asserts || (check != nullptr && check->kind == FaultKind::assertion);
    assumes = assumes || std::holds_alternative<stmt::Assume>(environment[id].node);
  });
  if (assumes)
    return "an `_assume` here would hide runs from every other proof; put it in the environment's own "
           "statements";
  return asserts ? "" : "this requirement has no `_assert` that could fail";
}

void settle_observed_outputs(Program& program, Diagnostics& diagnostics) {
  if (std::ranges::none_of(
          program.stmts, [&](const Stmt& each) { return static_cast<bool>(observed_output(program, each)); }))
    return;
  for (const CodeId code_id : program.codes.ids()) {
    Code& code = program.codes[code_id];
    if (code.awaits) continue;
    for_each_reachable(program, code.body, [&](StmtId id) {
      code.awaits = code.awaits || observed_output(program, program[id]);
    });
  }
  for (const StmtId routine : program.stmts.ids()) {
    if (!std::holds_alternative<stmt::Interrupt>(program[routine].node) &&
        !std::holds_alternative<stmt::Thread>(program[routine].node))
      continue;
    for_each_reachable(program, routine, [&](StmtId id) {
      const VarId event = observed_output(program, program[id]);
      if (!event) return;
      diagnostics
          .report(
              DiagnosticKind::forbidden_here, program[event].span,
              fmt::format("an environment cannot hear `{}`, since it may come in the middle of a reaction",
                          program[event].name))
          .note(program[id].span, "an interrupt routine or a thread emits it here");
    });
  }
}

}  // namespace ceu::lowering
