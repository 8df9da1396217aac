#include "checker/witness/conditions.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "semantics/core/arithmetic.hpp"
#include "semantics/core/print.hpp"

namespace ceu::verify {
namespace {

namespace expr = core::expr;
using core::TypeId;
using core::Types;

// Empty for Lua, and for what has no name.
std::string name_of(const core::Program& program, const Guess& guess) {
  if (const auto* choose = std::get_if<core::stmt::Choose>(&program[guess.statement].node))
    return choose->native;
  return guess.native ? core::native_name(program, guess.native) : "";
}

std::optional<run::Datum> last_value(const std::vector<run::Move>& moves, const std::string& native) {
  std::optional<run::Datum> value;
  for (const run::Move& move : moves) {
    const auto* stated = std::get_if<run::move::Values>(&move);
    if (stated != nullptr && stated->native == native) value = stated->values.back();
  }
  return value;
}

// The type that the program, or the C compiler, gives the native value.
TypeId type_of(const core::Program& program, core::ExprId native) {
  for (const core::Expr& expression : program.exprs) {
    const auto* unary = std::get_if<expr::Unary>(&expression.node);
    if (unary != nullptr && unary->operand == native && Types::is_scalar(expression.type))
      return expression.type;
  }
  return Types::of(core::Primitive::integer);
}

// The run was shrunk toward zero, so the values between zero and the failing one are the likeliest to be
// safe.
std::string any_but(const core::Program& program, TypeId type, const run::Datum& failing) {
  const auto* number = std::get_if<std::int64_t>(&failing);
  if (const auto* truth = std::get_if<bool>(&failing)) return *truth ? "false" : "true";
  if (number == nullptr || !Types::is_integer(type)) return "_any()";
  const auto most = static_cast<std::uint64_t>(core::format_of(program.types, type).greatest());
  const std::string range =
      *number > 0 ? fmt::format("_any(0, {})", *number - 1) : fmt::format("_any({}, {})", *number + 1, most);
  return type == Types::of(core::Primitive::integer)
             ? range
             : fmt::format("{} as {}", range, core::to_string(program, type));
}

std::string contract_for(const core::Program& program, const Guess& guess, std::string name,
                         const run::Datum& failing) {
  if (!guess.native || name.find_first_of("{[") != std::string::npos) return "";
  std::ranges::replace(name, '.', '_');
  const auto* call = std::get_if<expr::NativeCall>(&program[guess.native].node);
  std::vector<std::string> parameters;
  for (std::size_t i = 1; call != nullptr && i <= call->arguments.size(); ++i)
    parameters.push_back(fmt::format("var _any arg{}", i));

  TypeId result = type_of(program, guess.native);
  std::string body = fmt::format("escape {};", any_but(program, result, failing));
  if (guess.argument) {
    const auto* pointer =
        program.types.as<core::type::Pointer>(program[call->arguments[*guess.argument]].type);
    if (pointer == nullptr || !Types::is_scalar(pointer->target)) return "";
    parameters[*guess.argument] = fmt::format("var {}&& written", core::to_string(program, pointer->target));
    body = fmt::format("*written = {};", any_but(program, pointer->target, failing));
    result = Types::of(core::Primitive::none);
  }
  if (parameters.empty()) parameters.emplace_back("none");
  return fmt::format("code/tight {}{} ({}) -> {} do {} end", call != nullptr ? "Call" : "Read", name,
                     fmt::join(parameters, ", "), core::to_string(program, result), body);
}

}  // namespace

std::string describe(const core::Program& program, const Guess& guess) {
  const std::string name = name_of(program, guess);
  const Place place = program.source->locate(program[guess.statement].span);
  const bool is_lua = std::holds_alternative<core::stmt::Lua>(program[guess.statement].node);
  return fmt::format("{} at {}:{}",
                     is_lua                  ? "the Lua"
                     : name.starts_with('_') ? fmt::format("the native `{}`", name)
                                             : "the C",
                     place.file, place.line);
}

Condition condition_of(const core::Program& program, const Guess& guess,
                       const std::vector<run::Move>& moves) {
  const std::string name = name_of(program, guess);
  const std::optional<run::Datum> value =
      last_value(moves, guess.argument ? fmt::format("{}.arg{}", name, *guess.argument + 1) : name);
  if (!value)
    return {fmt::format("it fails if {} leaves the program's memory as it is", describe(program, guess))};
  const bool is_call = !guess.native || std::holds_alternative<expr::NativeCall>(program[guess.native].node);
  return {fmt::format("it fails if `{}` can {} {}", name,
                      guess.argument ? "write"
                      : is_call      ? "return"
                                     : "be",
                      run::to_string(*value)),
          contract_for(program, guess, name, *value)};
}

}  // namespace ceu::verify
