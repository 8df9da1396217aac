#include "codegen/c/expressions.hpp"

#include <algorithm>
#include <bit>
#include <cctype>

#include "codegen/c/arithmetic.hpp"
#include "codegen/c/scopes.hpp"
#include "semantics/core/print.hpp"
#include "semantics/support/error.hpp"
#include "semantics/support/match.hpp"
#include "semantics/support/text.hpp"

namespace ceu::codegen {
namespace {

using core::BinaryOp;
using core::Types;
using core::UnaryOp;

bool is_reference(const Program& program, TypeId type) {
  return as<type::Pointer>(program, type) || as<type::Alias>(program, type);
}

// Each macro of native arithmetic repeats its operands' text, so the time to compile nested ones is cubic in
// their number. A larger expression is evaluated in steps.
constexpr std::size_t max_nested_native_operations = 16;

bool is_native_operation(const Program& program, ExprId id) {
  const auto* unary = as<expr::Unary>(program, id);
  const bool is_sign = unary && (unary->op == UnaryOp::negate || unary->op == UnaryOp::complement);
  return (is_sign || as<expr::Binary>(program, id)) && as<type::Native>(program, program[id].type);
}

}  // namespace

Expressions::Expressions(Unit& unit, StmtId statement, const Locals* locals)
    : unit_(unit),
      program_(unit.program),
      values_(unit),
      statement_(statement),
      code_(unit.plan.structure[statement].code),
      locals_(locals) {}

std::string Expressions::place(ExprId id) const {
  if (locals_ && locals_->contains(id)) return locals_->at(id);
  if (!only_type_) {
    std::vector<ExprId> operations;
    list_native_operations(id, operations);
    if (operations.size() > max_nested_native_operations) return in_steps(operations);
  }
  const core::Expr& expression = program_[id];
  // Whoever spells a part of a value needs its type to be complete.
  if (as<type::Record>(program_, expression.type)) unit_.types[expression.type];
  return std::visit([&](const auto& node) { return write(expression.type, node); }, expression.node);
}

std::string Expressions::value(ExprId id) const {
  if (!unit_.plan.foreign_booleans.contains(id)) return raw_value(id);
  const auto* flag = as<expr::Unary>(program_, id);
  return is_place(flag ? flag->operand : id) ? byte_as_boolean(place(id)) : "(0 != " + place(id) + ")";
}

std::string Expressions::raw_value(ExprId id) const {
  return is_place(id) ? values_.load(place(id), program_[id].type) : place(id);
}

bool Expressions::is_place(ExprId id) const {
  const ExprId base = base_of(program_, id);
  return variable_of(program_, base) || as<expr::Referent>(program_, base);
}

std::string Expressions::storage(VarId variable) const {
  if (variable == program_[Program::root].result) return "CEU_APP.end_val";
  if (unit_.plan.homes[variable].kind != Home::Kind::frame) return unit_.names.of(variable);
  return member(Unit::self(program_[variable].owner), unit_.frames.path(variable));
}

void Expressions::assign(Writer& out, const std::string& target, ExprId id) const {
  const TypeId type = program_[id].type;
  const auto* unary = as<expr::Unary>(program_, id);
  const auto* select = as<expr::Select>(program_, id);
  if (as<expr::Zero>(program_, id)) {
    values_.reset(out, target, type);
  } else if (unary && unary->op == UnaryOp::some) {
    assign(out, member(target, "value"), unary->operand);
    out.line("{} = 1;", member(target, "is_set"));
  } else if (unit_.types.passes_by_value(type) || is_place(id)) {
    values_.store(out, target, value(id), type);
  } else if (select) {
    out.open("if ({})", bare(value(select->condition)));
    assign(out, target, select->then);
    out.otherwise();
    assign(out, target, select->otherwise);
    out.close();
  } else {
    out.open();
    out.line("{} ceu_value = {};", unit_.types[type].name, value(id));
    values_.copy(out, target, "ceu_value", type);
    out.close();
  }
}

void Expressions::pass(Writer& out, const std::string& target, ExprId id) const {
  const TypeId type = program_[id].type;
  if (as<type::Alias>(program_, type)) return out.line("{} = {};", target, bare(value(id)));
  if (as<expr::Zero>(program_, id)) return values_.init(out, target, type);
  values_.prepare(out, target, type);
  assign(out, target, id);
}

std::string Expressions::write(TypeId type, const expr::Integer& node) const {
  return integer_literal(program_, type, node.value);
}

std::string Expressions::write(TypeId type, const expr::Real& node) const {
  return real_literal(program_, type, node.value);
}

std::string Expressions::write(TypeId type, const expr::Text& node) const {
  if (unit_.types.is_unnamed(type)) return string_literal(node.bytes);
  return fmt::format("(({}){})", unit_.types.passed(type).name, string_literal(node.bytes));
}

std::string Expressions::write(TypeId type, const expr::Zero& /*node*/) const {
  if (is_reference(program_, type)) return fmt::format("(({})NULL)", unit_.types.passed(type).name);
  if (Types::is_real(type)) return real_literal(program_, type, 0);
  if (Types::is_scalar(type) || unit_.types.is_unnamed(type)) return integer_literal(program_, type, 0);
  const auto define = [values = values_, name = unit_.types[type].name, type](Function& function) {
    function.result = name;
    function.body.line("static {} ceu_zero;", name);
    values.init(function.body, "ceu_zero", type);
    function.body.line("return ceu_zero;");
  };
  return unit_.function(fmt::format("ceu_zero_{}", type.index), define) + "()";
}

std::string Expressions::write(TypeId /*type*/, const expr::Local& node) const {
  return variable(node.variable);
}

std::string Expressions::write(TypeId /*type*/, const expr::Member& node) const {
  return values_.place_in(member(pointee(value(node.instance)), unit_.frames.path(node.variable)),
                          node.variable);
}

std::string Expressions::write(TypeId /*type*/, const expr::Field& node) const {
  return values_.field(place(node.record), data_of(node.record), node.index);
}

std::string Expressions::write(TypeId /*type*/, const expr::Tag& node) const {
  return values_.tag(place(node.record), data_of(node.record));
}

std::string Expressions::write(TypeId type, const expr::View& node) const {
  const core::DataId wanted = as<type::Record>(program_, type)->data;
  const std::string record = place(node.record);
  std::string upward = record;
  for (core::DataId data = data_of(node.record); data; data = program_[data].parent) {
    if (data == wanted) return upward;
    upward = member(upward, "_super");
  }
  return pointee(fmt::format("(({}*)(void*){})", unit_.types[type].name, address(record)));
}

std::string Expressions::write(TypeId /*type*/, const expr::Element& node) const {
  const TypeId container = program_[node.vector].type;
  if (as<type::Vector>(program_, container))
    return values_.element(place(node.vector), container, value(node.index));
  return fmt::format("{}[{}]", place(node.vector), bare(value(node.index)));
}

std::string Expressions::write(TypeId /*type*/, const expr::Payload& node) const {
  return member(place(node.option), "value");
}

std::string Expressions::write(TypeId type, const expr::Referent& node) const {
  // A reference to an array points at its first element, and one to a vector at its header.
  if (const auto* array = as<type::Array>(program_, type))
    return address(unaligned(array->element, value(node.reference)));
  const auto* vector = as<type::Vector>(program_, type);
  if (vector && is_static(vector->extent)) {
    return pointee(fmt::format("(({}*){})", unit_.types[type].name, value(node.reference)));
  }
  return unaligned(type, value(node.reference));
}

std::string Expressions::write(TypeId /*type*/, const expr::Self& node) const {
  if (node.code == code_) return "ceu_self";
  std::string frame = unit_.plan.homes.has_frame(code_) ? "ceu_self->_outer" : "ceu_outer";
  for (CodeId code = program_[code_].parent; code != node.code; code = program_[code].parent)
    frame += "->_outer";
  return frame;
}

std::string Expressions::write(TypeId type, const expr::Unary& node) const {
  const TypeId operand = program_[node.operand].type;
  switch (node.op) {
    case UnaryOp::negate:
      if (!as<type::Native>(program_, operand) || only_type_)
        return negate(program_, type, value(node.operand));
      return native_negate(unit_, for_type_only().write(type, node), value(node.operand));
    case UnaryOp::complement: return "(~" + value(node.operand) + ")";
    case UnaryOp::logical_not: return negation(value(node.operand));
    case UnaryOp::convert: return convert(type, node.operand, true);
    case UnaryOp::coerce: return convert(type, node.operand, false);
    case UnaryOp::address_of: return address_of(node.operand);
    case UnaryOp::some: {
      const auto define = [name = unit_.types[type].name,
                           payload = unit_.types[operand].name](Function& function) {
        function.result = name;
        function.parameters = {payload + " ceu_payload"};
        function.body.line("{} ceu_option = {{1, ceu_payload}};", name);
        function.body.line("return ceu_option;");
      };
      return fmt::format("{}({})", unit_.function(fmt::format("ceu_some_{}", type.index), define),
                         bare(value(node.operand)));
    }
    case UnaryOp::is_set: return member(place(node.operand), "is_set");
    case UnaryOp::is_live: return "(" + value(node.operand) + " != NULL)";
    case UnaryOp::has_ended: return "0";  // The generated C does not track lifetimes.
    case UnaryOp::length: return values_.length(place(node.operand), operand);
    case UnaryOp::capacity:
      if (const auto* array = as<type::Array>(program_, operand))
        return "((usize)" + count_of(array->extent) + ")";
      return values_.capacity(place(node.operand), operand);
    case UnaryOp::text_length: return "(strlen((const char*)" + value(node.operand) + ") + 1)";
    case UnaryOp::has_room: return has_room(node.operand);
    case UnaryOp::is_caught:
      return "(" + find_catch(unit_, statement_, place(node.operand), data_of(node.operand)) + " != NULL)";
  }
  throw InternalError("unknown unary operator");
}

std::string Expressions::convert(TypeId to, ExprId operand, bool explicitly) const {
  const TypeId from = program_[operand].type;
  std::string text = value(operand);
  if (to == from || unit_.types.is_unnamed(to)) return text;
  if (to == Types::of(core::Primitive::boolean)) return "(" + text + " != 0)";
  if (to == Types::of(core::Primitive::none)) return "((void)" + text + ")";
  if (Types::is_real(from) && Types::is_integer(to)) return saturate(unit_, to, text);

  const bool castable =
      Types::is_scalar(to) || is_reference(program_, to) || (explicitly && as<type::Native>(program_, to));
  if (!castable) return text;
  // Compilers warn of a cast between a pointer and an integer of another width.
  const bool crosses = (is_reference(program_, from) && Types::is_scalar(to)) ||
                       (Types::is_scalar(from) && is_reference(program_, to));
  return fmt::format("(({}){}{})", unit_.types.passed(to).name, crosses ? "(usize)" : "", text);
}

std::string Expressions::address_of(ExprId operand) const {
  const TypeId type = program_[operand].type;
  if (as<type::Array>(program_, type)) return place(operand);
  return address(as<type::Vector>(program_, type) ? header_for_c(operand) : place(operand));
}

std::string Expressions::has_room(ExprId pool) const {
  if (const VarId variable = variable_of(program_, pool)) {
    const PoolStorage& storage = unit_.frames.pool(variable);
    if (storage.kind == PoolStorage::Kind::single) return "(" + unit_.slot(storage.opener) + " == 0)";
  }
  return "(" + member(place(pool), "room") + " != 0)";
}

std::string Expressions::write(TypeId type, const expr::Binary& node) const {
  const TypeId left = program_[node.left].type;
  if (node.op == BinaryOp::fits) return values_.fits(place(node.left), left, value(node.right));
  if (node.op == BinaryOp::unjammed) return values_.unjammed(place(node.left), left, value(node.right));

  const std::string first = value(node.left);
  const std::string second = value(node.right);
  if (node.op == BinaryOp::logical_and) return "(" + first + " && " + second + ")";
  if (node.op == BinaryOp::logical_or) return "(" + first + " || " + second + ")";
  const TypeId right = program_[node.right].type;
  const auto* constant = as<expr::Integer>(program_, node.right);
  const bool plain_divisor = constant && constant->value != -1;
  if (node.op == BinaryOp::remainder && constant && Types::is_signed(left) && constant->value > 1 &&
      std::has_single_bit(static_cast<std::uint64_t>(constant->value)) &&
      program_.types.target().word_bits == 8)
    return remainder_by_mask(unit_, left, first, constant->value - 1);
  if (Types::is_scalar(left) && Types::is_scalar(right))
    return arithmetic(unit_, node.op, left, first, second, plain_divisor);

  const auto may_be_integer = [&](TypeId it) {
    return Types::is_integer(it) || as<type::Native>(program_, it);
  };
  if (!only_type_ && may_be_integer(left) && may_be_integer(right) && may_overflow(node.op, plain_divisor))
    return native_arithmetic(unit_, node.op, for_type_only().write(type, node), first, second);
  return fmt::format("({} {} {})", first, core::spelling(node.op), second);
}

// Operands come before the operations that use them.
void Expressions::list_native_operations(ExprId id, std::vector<ExprId>& operations) const {
  if (!is_native_operation(program_, id) || (locals_ && locals_->contains(id))) return;
  core::for_each_operand(program_[id], [&](ExprId operand) { list_native_operations(operand, operations); });
  operations.push_back(id);
}

std::string Expressions::in_steps(const std::vector<ExprId>& operations) const {
  unit_.features.add(Feature::native_arithmetic);
  Locals locals = locals_ ? *locals_ : Locals();
  const Expressions stepwise(unit_, statement_, &locals);
  std::string steps;
  for (const ExprId operation : operations) {
    if (locals.contains(operation)) continue;
    std::string name = fmt::format("ceu_step_{}", operation.index);
    steps += fmt::format("CEU_TYPE_OF({}) {} = {}; ", stepwise.for_type_only().value(operation), name,
                         stepwise.value(operation));
    locals[operation] = std::move(name);
  }
  const ExprId whole = operations.back();
  return fmt::format("CEU_STEPS({}, {}{};)", for_type_only().value(whole), steps, locals.at(whole));
}

Expressions Expressions::for_type_only() const {
  Expressions plain = *this;
  plain.only_type_ = true;
  return plain;
}

std::string Expressions::write(TypeId /*type*/, const expr::Wraps& node) const {
  const std::string left = value(node.left);
  return wraps(unit_, node.op, program_[node.left].type, left, value(node.right));
}

std::string Expressions::write(TypeId /*type*/, const expr::Select& node) const {
  const std::string condition = value(node.condition);
  const std::string then = value(node.then);
  return fmt::format("({} ? {} : {})", condition, then, value(node.otherwise));
}

std::string Expressions::write(TypeId /*type*/, const expr::SizeOf& node) const {
  return match(
      node.operand, [&](TypeId type) { return "sizeof(" + unit_.types.passed(type).name + ")"; },
      [&](ExprId operand) { return "sizeof(" + bare(for_type_only().place(operand)) + ")"; });
}

std::string Expressions::write(TypeId /*type*/, const expr::NativeName& node) const { return node.name; }

std::string Expressions::write(TypeId /*type*/, const expr::NativeText& node) const {
  std::string text = spliced(node.text);
  text.erase(0, text.find_first_not_of(" \t\n"));
  text.erase(text.find_last_not_of(" \t\n") + 1);
  // In parentheses, the name of a function-like macro would not be expanded.
  const auto is_word = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; };
  if (std::ranges::all_of(text, is_word)) return text;
  const bool needs_lines = text.find("//") != std::string::npos || text.find('#') != std::string::npos;
  return needs_lines ? "( \n" + text + "\n)" : "( " + text + " )";
}

std::string Expressions::write(TypeId /*type*/, const expr::NativeField& node) const {
  return member(for_native(node.record), node.name);
}

std::string Expressions::write(TypeId /*type*/, const expr::NativeElement& node) const {
  const std::string array = for_native(node.array);
  return fmt::format("{}[{}]", array, bare(value(node.index)));
}

std::string Expressions::write(TypeId /*type*/, const expr::NativeCall& node) const {
  std::vector<std::string> arguments;
  arguments.reserve(node.arguments.size());
  for (const ExprId argument : node.arguments) arguments.push_back(for_native(argument));
  // A variable or field of the program may have the name of a macro with arguments, such as `min`.
  const bool is_ours = variable_of(program_, node.callee) || as<expr::Field>(program_, node.callee);
  const std::string callee = value(node.callee);
  return fmt::format("{}({})", is_ours ? "(" + callee + ")" : callee, comma_separated(arguments));
}

std::string Expressions::spliced(const core::Spliced& text) const {
  std::string all;
  for (const auto& part : text) {
    all += match(
        part, [](const std::string& piece) { return piece; }, [&](ExprId id) { return after_steps(id); });
  }
  return all;
}

// An operand of inline C, behind the checks and calls that it needs.
std::string Expressions::after_steps(ExprId operand) const {
  const auto block = program_.operand_steps.find(operand);
  if (block == program_.operand_steps.end()) return for_native(operand);
  const std::string& steps = unit_.operand_steps.at(block->second);
  const bool are_statements = steps.ends_with('\n');
  // The steps declare a temporary whose type only C knows.
  const bool needs_temporary = any_expression(program_, operand, [&](ExprId part) {
    return variable_of(program_, part) && has_unknown_type(program_, variable_of(program_, part));
  });
  if (steps.empty() || (only_type_ && !needs_temporary)) return for_native(operand);
  const auto sequenced = [&](const std::string& last) {
    return are_statements ? fmt::format("(CEU_EXTENSION({{\n{}{};\n}}))", steps, last)
                          : fmt::format("( {}{} )", steps, last);
  };
  // A place must stay one. A native field may be a bit-field, which has no address.
  const std::function<std::string(ExprId)> keeping_place = [&](ExprId id) {
    if (const auto* field = as<expr::NativeField>(program_, id))
      return member(keeping_place(field->record), field->name);
    const VarId variable = variable_of(program_, id);
    const bool is_lvalue = (is_place(id) || as<expr::NativeElement>(program_, base_of(program_, id))) &&
                           !(variable && program_[variable].temporary) &&
                           !as<type::Array>(program_, program_[id].type);
    return is_lvalue ? unaligned(program_[id].type, sequenced(address(for_native(id))))
                     : sequenced(for_native(id));
  };
  return keeping_place(operand);
}

// What a pointer leads to, which may be a member of a packed record.
std::string Expressions::unaligned(TypeId type, const std::string& pointer) const {
  const std::optional<std::string> name = unit_.types.unaligned(type);
  return pointee(name ? fmt::format("(({}*){})", *name, pointer) : pointer);
}

std::string Expressions::header_for_c(ExprId vector) const {
  const std::string header = values_.header(place(vector), program_[vector].type);
  return unit_.plan.references.moves_vectors() ? pointee("ceu_vector_for_c(" + bare(address(header)) + ")")
                                               : header;
}

// As C code expects it: a literal that macros can paste and compilers can check, a vector as its header, a
// place as an lvalue.
std::string Expressions::for_native(ExprId id) const {
  if (const auto* text = as<expr::Text>(program_, id)) return string_literal(text->bytes);
  return as<type::Vector>(program_, program_[id].type) ? header_for_c(id) : raw_value(id);
}

}  // namespace ceu::codegen
