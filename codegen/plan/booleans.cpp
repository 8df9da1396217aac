#include "codegen/plan/booleans.hpp"

namespace ceu::codegen {
namespace {

bool is_boolean(TypeId type) { return type == core::Types::of(core::Primitive::boolean); }

// Whether the expression reads what an alias names, as opposed to what a pointer or a native value does.
bool follows_alias(const Program& program, ExprId id) {
  const auto* referent = as<expr::Referent>(program, id);
  return referent && as<type::Alias>(program, program[referent->reference].type);
}

}  // namespace

ForeignBooleans::ForeignBooleans(const Program& program, const Structure& structure,
                                 const References& references)
    : program_(program),
      references_(references),
      holds_boolean_(types_holding(
          program, [&](TypeId type) { return is_boolean(type) || as<type::Option>(program, type); })),
      variables_(program.variables.size()) {
  for (const StmtId id : structure.statements()) scan_statement(id);
}

bool ForeignBooleans::contains(ExprId read) const {
  const auto* unary = as<expr::Unary>(program_, read);
  if (unary && unary->op == core::UnaryOp::is_set) return parts_;
  if (!is_boolean(program_[read].type)) return false;
  if (const VarId variable = variable_of(program_, read))
    return variables_[variable.index] || (aliased_ && references_.is_pinned(variable));
  if (follows_alias(program_, read)) return any_;
  if (as<expr::Referent>(program_, read) || as<expr::NativeElement>(program_, read)) return true;
  return parts_ && holder_of(program_, read);
}

void ForeignBooleans::scan_statement(StmtId id) {
  for_each_expression(program_, id, [&](ExprId expression) { scan(expression); });
  // A payload that is a bool itself is compared with 0 as it arrives.
  if (const auto* input = trigger_as<trigger::Input>(program_, id)) {
    for (const TypeId type : program_[input->input].payload) receive(type);
  }
  // The environment may write through an alias that an output carries.
  if (const auto* emit = as<stmt::EmitOutput>(program_, id)) {
    for (const ExprId argument : emit->arguments) {
      const auto* alias = as<type::Alias>(program_, program_[argument].type);
      if (!alias || !holds_boolean(alias->target)) continue;
      aliased_ = parts_ = any_ = true;
    }
  }
}

void ForeignBooleans::scan(ExprId id) {
  const TypeId type = program_[id].type;
  const auto* call = as<expr::NativeCall>(program_, id);
  // A native function may be a macro, which can assign its arguments.
  if (as<expr::NativeText>(program_, id) || (call && !call->pure))
    core::for_each_operand(program_[id], [&](ExprId operand) { expose(operand); });

  if ((as<expr::Referent>(program_, id) && !follows_alias(program_, id)) ||
      as<expr::NativeElement>(program_, id)) {
    any_ |= is_boolean(type);
    receive(type);
  }
  const auto* unary = as<expr::Unary>(program_, id);
  if (!unary) return;
  if (unary->op == core::UnaryOp::address_of && as<type::Pointer>(program_, type)) expose(unary->operand);
  const TypeId from = program_[unary->operand].type;
  const bool converts = unary->op == core::UnaryOp::convert || unary->op == core::UnaryOp::coerce;
  if (converts && (as<type::Native>(program_, from) || as<type::Pointer>(program_, from))) receive(type);
}

// C may write the place, and through a cast pointer all else in the same variable.
void ForeignBooleans::expose(ExprId place) {
  const ExprId base = base_of(program_, place);
  const VarId variable = variable_of(program_, base);
  const TypeId type = program_[base].type;
  if (!holds_boolean(type) || !(variable || as<expr::Referent>(program_, base))) return;
  any_ = true;
  if (variable) variables_[variable.index] = true;
  // An alias may name a variable, or a part of one.
  aliased_ |= follows_alias(program_, base);
  parts_ |= !is_boolean(type) || follows_alias(program_, base);
}

// A value of the type comes from C.
void ForeignBooleans::receive(TypeId type) {
  if (const auto* alias = as<type::Alias>(program_, type)) {
    any_ |= holds_boolean(alias->target);
    type = alias->target;
  }
  if (holds_boolean(type) && !is_boolean(type)) parts_ = any_ = true;
}

bool ForeignBooleans::holds_boolean(TypeId type) const { return holds_boolean_[type.index]; }

}  // namespace ceu::codegen
