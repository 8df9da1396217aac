// Expressions of the core as C. Each result can be an operand of any C operator as it stands.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "codegen/c/values.hpp"

namespace ceu::codegen {

class Expressions {
 public:
  // C locals that already hold the values of some expressions.
  using Locals = std::map<ExprId, std::string>;

  // For the expressions of one statement. They decide what `outer` and `is_caught` refer to.
  Expressions(Unit& unit, StmtId statement, const Locals* locals = nullptr);

  // The storage of a place, or else the value.
  std::string place(ExprId id) const;
  // In the form that `CTypes::passed` gives it.
  std::string value(ExprId id) const;
  std::string storage(VarId variable) const;
  std::string variable(VarId id) const { return values_.place_in(storage(id), id); }
  std::string spliced(const core::Spliced& text) const;
  bool is_place(ExprId id) const;
  // For text that C does not evaluate. Native arithmetic then keeps C's spelling, so that the macros which
  // make it wrap do not nest in their own types.
  Expressions for_type_only() const;

  // Writes the statements that assign the value to a place of its type.
  void assign(Writer& out, const std::string& target, ExprId id) const;
  // The same, into memory of the `passed` type that holds nothing yet.
  void pass(Writer& out, const std::string& target, ExprId id) const;

 private:
  std::string write(TypeId type, const expr::Integer& node) const;
  std::string write(TypeId type, const expr::Real& node) const;
  std::string write(TypeId type, const expr::Text& node) const;
  std::string write(TypeId type, const expr::Zero& node) const;
  std::string write(TypeId type, const expr::Local& node) const;
  std::string write(TypeId type, const expr::Member& node) const;
  std::string write(TypeId type, const expr::Field& node) const;
  std::string write(TypeId type, const expr::Tag& node) const;
  std::string write(TypeId type, const expr::View& node) const;
  std::string write(TypeId type, const expr::Element& node) const;
  std::string write(TypeId type, const expr::Payload& node) const;
  std::string write(TypeId type, const expr::Referent& node) const;
  std::string write(TypeId type, const expr::Self& node) const;
  std::string write(TypeId type, const expr::Unary& node) const;
  std::string write(TypeId type, const expr::Binary& node) const;
  std::string write(TypeId type, const expr::Wraps& node) const;
  std::string write(TypeId type, const expr::Select& node) const;
  std::string write(TypeId type, const expr::SizeOf& node) const;
  std::string write(TypeId type, const expr::NativeName& node) const;
  std::string write(TypeId type, const expr::NativeText& node) const;
  std::string write(TypeId type, const expr::NativeField& node) const;
  std::string write(TypeId type, const expr::NativeElement& node) const;
  std::string write(TypeId type, const expr::NativeCall& node) const;

  std::string raw_value(ExprId id) const;
  void list_native_operations(ExprId id, std::vector<ExprId>& operations) const;
  std::string in_steps(const std::vector<ExprId>& operations) const;
  std::string convert(TypeId to, ExprId operand, bool explicitly) const;
  std::string address_of(ExprId operand) const;
  std::string has_room(ExprId pool) const;
  std::string for_native(ExprId id) const;
  std::string after_steps(ExprId operand) const;
  std::string unaligned(TypeId type, const std::string& pointer) const;
  std::string header_for_c(ExprId vector) const;
  core::DataId data_of(ExprId record) const {
    return as<type::Record>(program_, program_[record].type)->data;
  }

  Unit& unit_;
  const Program& program_;
  Values values_;
  StmtId statement_;
  CodeId code_;
  const Locals* locals_;
  bool only_type_ = false;
};

}  // namespace ceu::codegen
