// A contract takes each argument once. A macro may evaluate one again, and get another value:
// `constrain(analogRead(0), 0, 3)` can give 1023.
#include <algorithm>

#include "semantics/lowering/linker.hpp"

namespace ceu::lowering {

using namespace core;

namespace {

// What evaluating some arguments once more could do.
struct Repetition {
  bool gives_other_values = false;
  bool changes_state = false;  // Of an environment.
};

bool reads_c(const Program& program, ExprId id) {
  if (const auto* name = std::get_if<expr::NativeName>(&program[id].node)) return !name->constant;
  bool found = std::holds_alternative<expr::NativeText>(program[id].node) ||
               std::holds_alternative<expr::NativeCall>(program[id].node);
  for_each_operand(program[id], [&](ExprId operand) { found = found || reads_c(program, operand); });
  return found;
}

bool is_in_environment_state(const Program& program, ExprId place) {
  if (const auto* local = std::get_if<expr::Local>(&program[place].node))
    return program[local->variable].of_environment && program[local->variable].owner == Program::root;
  bool found = false;
  for_each_operand(program[place],
                   [&](ExprId part) { found = found || is_in_environment_state(program, part); });
  return found;
}

// Each use of a contract has a copy of its own, so the arguments' statements include their contracts'.
Repetition repetition_of(const Program& program, const std::vector<ExprId>& arguments, StmtId first) {
  Repetition found{
      std::ranges::any_of(arguments, [&](ExprId argument) { return reads_c(program, argument); })};
  for (StmtId id = first; id.index < program.stmts.size(); ++id.index) {
    const auto* assign = std::get_if<stmt::Assign>(&program[id].node);
    // To assign a constant again changes nothing.
    if (assign != nullptr && std::holds_alternative<expr::Integer>(program[assign->value].node)) continue;
    const auto* append = std::get_if<stmt::Append>(&program[id].node);
    const auto* shrink = std::get_if<stmt::Shrink>(&program[id].node);
    const ExprId written = assign != nullptr   ? assign->place
                           : append != nullptr ? append->vector
                           : shrink != nullptr ? shrink->vector
                                               : ExprId{};
    found.changes_state |= written && is_in_environment_state(program, written);
    found.gives_other_values |= found.changes_state || std::holds_alternative<stmt::Choose>(program[id].node);
    for_each_operand(program[id],
                     [&](ExprId operand) { found.gives_other_values |= reads_c(program, operand); });
  }
  return found;
}

}  // namespace

// The contract's preconditions and effects still hold. Only its result is not trusted.
std::optional<ExprId> Linker::apply_call(const std::string& callee, const Arguments& given, StmtId first,
                                         Span use, bool wants_value) {
  const Repetition repetition = repetition_of(program_, given, first);
  const std::optional<ExprId> value = apply(role::call, callee, given, use, wants_value);
  if (!value || !repetition.gives_other_values) return value;
  // Where the compiler cannot tell, a user's contract is taken at its word.
  const bool is_shipped = find(role::call, callee).importer->environment().is_shipped;
  if (!fact_about_call(callee, given.size()).repeats_an_argument.value_or(is_shipped)) return value;

  if (repetition.changes_state) havoc(use);
  if (!*value || !Types::is_scalar(build_.type(*value))) return value;
  const VarId result = build_.temporary(build_.type(*value), "result");
  build_.emit(stmt::Choose{.result = result, .native = "_" + callee, .is_guess = true}, use);
  return build_.local(result);
}

}  // namespace ceu::lowering
