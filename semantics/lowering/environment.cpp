#include "semantics/lowering/environment.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "semantics/lowering/observers.hpp"

namespace ceu::lowering {
namespace {

template <class Node>
bool holds_statement(const core::Program& program, core::StmtId id) {
  bool found = std::holds_alternative<Node>(program[id].node);
  core::for_each_body(program[id],
                      [&](core::StmtId body) { found = found || holds_statement<Node>(program, body); });
  return found;
}

// What is wrong with the contract as a whole, or "".
std::string flaw_of(const Environment& environment, const core::Code& code) {
  const core::Program& program = environment.program;
  const std::size_t count = code.parameters.size();
  if (is_requirement(code)) return flaw_of_requirement(program, code);
  if (code.awaits) return "a contract is a `code/tight`, since C does not await";
  if (code.result && !core::Types::is_scalar(program[code.result].type) &&
      program.types.as<core::type::Pointer>(program[code.result].type) == nullptr)
    return "a contract returns a number, a `bool`, a pointer or `none`";
  if (code.name.starts_with(role::read) && (count != 0 || !code.result))
    return "a `Read_` contract takes nothing, and returns the value";
  if (code.name.starts_with(role::write) &&
      (count != 1 || code.result || environment.kind_of(code.parameters[0]) != Parameter::number))
    return "a `Write_` contract takes the number that is written, and returns `none`";
  const bool is_hook = code.name.starts_with(role::interrupt) || code.name == role::havoc;
  if (is_hook && (count != 0 || code.result))
    return fmt::format("`{}` takes nothing, and returns `none`", code.name);
  const bool may_choose = holds_statement<core::stmt::Choose>(program, code.body) ||
                          holds_statement<core::stmt::Call>(program, code.body);
  if (!code.name.starts_with(role::interrupt) && !may_choose &&
      holds_statement<core::stmt::Assume>(program, code.body))
    return "with no `_any` to constrain, this `_assume` would only hide runs of the program; a precondition "
           "is an `_assert`";
  return "";
}

}  // namespace

std::vector<core::CodeId> Environment::contracts(std::string_view role, std::string native) const {
  std::ranges::replace(native, '.', '_');
  const std::string wanted = std::string(role) + native;
  std::vector<core::CodeId> found;
  for (core::CodeId id{1}; id.index < program.codes.size(); ++id.index) {
    const std::string_view code = program[id].name;
    if (program[id].parent != core::Program::root || !code.starts_with(wanted)) continue;
    if (code.size() == wanted.size() || code.substr(wanted.size()).starts_with("__")) found.push_back(id);
  }
  return found;
}

Parameter Environment::kind_of(core::VarId parameter) const {
  namespace type = core::type;
  const core::Types& types = program.types;
  const core::TypeId id = program[parameter].type;
  const auto is_native = [&](core::TypeId part, std::string_view wanted) {
    return types.as<type::Native>(part) != nullptr && types.as<type::Native>(part)->name == wanted;
  };
  const auto* alias = types.as<type::Alias>(id);
  const auto* pointer = types.as<type::Pointer>(id);
  const auto* record = types.as<type::Record>(id);
  if (core::Types::is_scalar(id)) return Parameter::number;
  if (alias != nullptr && !alias->optional && core::Types::is_scalar(alias->target)) return Parameter::place;
  if (pointer != nullptr && core::Types::is_scalar(pointer->target)) return Parameter::pointer;
  if (pointer != nullptr && is_native(pointer->target, "char")) return Parameter::literal;
  if (record != nullptr && program[record->data].name == "Buffer") return Parameter::buffer;
  return is_native(id, "any")   ? Parameter::ignored
         : is_native(id, "etc") ? Parameter::rest
                                : Parameter::invalid;
}

bool names_a_contract(std::string_view code) {
  return code == role::havoc || code.starts_with(role::call) || code.starts_with(role::read) ||
         code.starts_with(role::write) || code.starts_with(role::interrupt) ||
         code.starts_with(requirement_prefix);
}

void check_contracts(const Environment& environment, Diagnostics& diagnostics) {
  const core::Program& program = environment.program;
  for (const core::Code& code : program.codes) {
    if (code.parent != core::Program::root || !names_a_contract(code.name)) continue;
    if (const std::string flaw = flaw_of(environment, code); !flaw.empty())
      diagnostics.report(DiagnosticKind::bad_declaration, environment.place_of(code.span), flaw);
    for (const core::VarId parameter : code.parameters) {
      const Parameter kind = environment.kind_of(parameter);
      if (kind != Parameter::invalid && (kind != Parameter::rest || parameter == code.parameters.back()))
        continue;
      diagnostics
          .report(DiagnosticKind::bad_declaration, environment.place_of(program[parameter].span),
                  "C cannot pass this to a contract")
          .suggest(
              "take a number, an alias or a pointer to one, a `Buffer`, `_char&&`, `_any` or, last, `_etc`");
    }
  }
}

}  // namespace ceu::lowering
