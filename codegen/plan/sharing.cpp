#include "codegen/plan/sharing.hpp"

#include <algorithm>

namespace ceu::codegen {
namespace {

bool mentions_native(const Program& program, ExprId id) {
  return any_expression(program, id, [&](ExprId part) {
    return as<expr::NativeName>(program, part) || as<expr::NativeText>(program, part) ||
           as<expr::NativeField>(program, part) || as<expr::NativeElement>(program, part) ||
           as<expr::NativeCall>(program, part);
  });
}

bool names_the_state(const expr::NativeText& native) {
  return std::ranges::any_of(native.text, [](const auto& part) {
    const auto* text = std::get_if<std::string>(&part);
    return text && text->find("CEU_APP") != std::string::npos;
  });
}

}  // namespace

Sharing::Sharing(const Program& program, const Structure& structure, const References& references,
                 const Homes& homes)
    : program_(program),
      structure_(structure),
      homes_(homes),
      holds_pointer_(types_holding(program, [&](TypeId type) {
        return as<type::Pointer>(program, type) || as<type::Alias>(program, type);
      })) {
  for (const VarId variable : program.variables.ids())
    pointers_may_share_ |= references.is_pinned(variable) && homes[variable].kind == Home::Kind::frame;
}

std::optional<std::vector<ExprId>> Sharing::copies_for(ExprId expression) const {
  std::vector<ExprId> copies;
  return collect_copies(expression, copies) ? std::optional(copies) : std::nullopt;
}

bool Sharing::is_shared_place(ExprId id) const {
  const ExprId base = base_of(program_, id);
  if (const auto* local = as<expr::Local>(program_, base)) {
    // The frame of a tight code is on the stack of the thread that calls it.
    return homes_[local->variable].kind == Home::Kind::frame &&
           structure_.is_reactive(program_[local->variable].owner);
  }
  if (const auto* referent = as<expr::Referent>(program_, base)) {
    const TypeId reference = program_[referent->reference].type;
    return as<type::Alias>(program_, reference) ||
           (pointers_may_share_ && as<type::Pointer>(program_, reference));
  }
  return as<expr::Member>(program_, base) != nullptr;
}

bool Sharing::mentions_shared_place(ExprId id) const {
  return any_expression(program_, id, [&](ExprId part) { return is_shared_place(part); });
}

bool Sharing::collect_copies(ExprId id, std::vector<ExprId>& copies) const {
  const TypeId type = program_[id].type;
  if (as<expr::SizeOf>(program_, id)) return true;
  // Its checks and calls may read any memory.
  if (program_.operand_steps.contains(id)) return false;
  if (core::Types::is_scalar(type) && !mentions_native(program_, id)) {
    if (mentions_shared_place(id)) copies.push_back(id);
    return true;
  }

  // A pointer that is read from memory may lead anywhere, and a temporary of unknown type may be a pointer.
  const VarId variable = variable_of(program_, id);
  const bool is_read = variable || holder_of(program_, id) || as<expr::Referent>(program_, id);
  const bool may_be_pointer =
      holds_pointer_[type.index] || (variable && has_unknown_type(program_, variable));
  if (is_read && may_be_pointer && pointers_may_share_) return false;

  if (is_shared_place(id)) {
    // A native value may be an array or a mutex, for which a copy cannot stand.
    if (!as<type::Pointer>(program_, type) || mentions_native(program_, id)) return false;
    copies.push_back(id);
    return true;
  }

  // Inline C may read and write its operands at any time, and a pointer must lead to the place itself.
  const auto* text = as<expr::NativeText>(program_, id);
  const auto* unary = as<expr::Unary>(program_, id);
  const bool needs_places = text || (unary && unary->op == core::UnaryOp::address_of);
  if ((needs_places && mentions_shared_place(id)) || (text && names_the_state(*text))) return false;

  bool suffices = true;
  core::for_each_operand(program_[id],
                         [&](ExprId operand) { suffices = suffices && collect_copies(operand, copies); });
  return suffices;
}

}  // namespace ceu::codegen
