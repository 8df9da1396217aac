#include <bit>

#include "checker/encode/evaluator.hpp"
#include "checker/encode/operators.hpp"
#include "checker/smt/real.hpp"
#include "semantics/core/arithmetic.hpp"
#include "semantics/support/error.hpp"
#include "semantics/support/match.hpp"

namespace ceu::encode {
namespace {

namespace expr = core::expr;
using core::BinaryOp;
using core::TypeId;
using core::Types;
using core::UnaryOp;

const TypeId bool_type = Types::of(core::Primitive::boolean);
const TypeId size_type = Types::of(core::Primitive::usize);

namespace real = smt::real;

// The functions for `opaque` besides the binary operators.
enum Function { conversion = -1, size = -2 };

bool is_pointer_type(const core::Program& program, TypeId type) {
  return program.types.as<core::type::Pointer>(type) != nullptr;
}

}  // namespace

Evaluator::Evaluator(const graph::Outline& outline, const graph::Storage& storage,
                     const graph::Effects& effects, Terms& terms)
    : outline_(outline), storage_(storage), effects_(effects), program_(outline.program()), terms_(terms) {}

Value Evaluator::value(core::ExprId id) {
  const TypeId type = program_[id].type;
  if (is_native(id)) return native(id);
  const auto stored = [&] { return read(places(id), type); };
  const auto in_c = [&] { return native(id); };
  return match(
      program_[id].node,
      [&](const expr::Integer& node) {
        return Types::is_scalar(type)
                   ? Value{terms_.wrap(terms_.constant(node.value), storage_.range_of(type))}
                   : unknown(type);
      },
      [&](const expr::Real& node) { return Value{terms_.constant(real::rank(node.value))}; },
      [&](const expr::Text&) { return Value{terms_.constant(reference::foreign), {}, true}; },
      [&](const expr::Zero&) { return zero(type); }, [&](const expr::Local&) { return stored(); },
      [&](const expr::Member&) { return stored(); }, [&](const expr::Field&) { return stored(); },
      [&](const expr::View&) { return stored(); }, [&](const expr::Element&) { return stored(); },
      [&](const expr::Referent&) { return stored(); },
      [&](const expr::Payload& node) {
        return is_place(node.option) ? stored() : value(node.option).parts.at(0);
      },
      [&](const expr::Tag& node) { return Value{tag_of(node.record)}; },
      [&](const expr::Self& node) {
        return Value{self(node.code, outline_[here_].frame, Reach::exact), {}, true};
      },
      [&](const expr::Unary& node) { return unary(node, type); },
      [&](const expr::Binary& node) { return binary(node, type); },
      [&](const expr::Wraps& node) {
        const TypeId operands = program_[node.left].type;
        const Term left = term(node.left);
        const Term exact =
            exact_result(terms_, node.op, left, term(node.right), program_.types.bits(operands));
        return Value{terms_.negation(terms_.within(exact, storage_.range_of(operands)))};
      },
      [&](const expr::Select& node) {
        const Term condition = term(node.condition);
        Value then = value(node.then);
        return choose(condition, std::move(then), value(node.otherwise));
      },
      [&](const expr::SizeOf&) { return Value{opaque(size, terms_.constant(id.index), {}, type)}; },
      [&](const expr::NativeName&) { return in_c(); }, [&](const expr::NativeText&) { return in_c(); },
      [&](const expr::NativeField&) { return in_c(); }, [&](const expr::NativeElement&) { return in_c(); },
      [&](const expr::NativeCall&) { return in_c(); });
}

void Evaluator::evaluate_operands() {
  core::for_each_operand(program_[outline_[here_].statement], [&](core::ExprId operand) { value(operand); });
}

Term Evaluator::over(const Places& places, TypeId type, const std::function<Term(const Place&)>& part) {
  Term result;
  for (const Place& place : places) {
    if (!place.location) note_untyped_read(place);
    const Term one = place.location ? part(place) : terms_.variable(storage_.range_of(type));
    result = result ? terms_.choice(place.when, one, result) : one;
  }
  return result ? result : Terms::no;
}

Term Evaluator::opaque(int function, Term left, Term right, TypeId type) {
  const auto [entry, added] = opaque_.try_emplace({function, left, right, type});
  if (added) entry->second = terms_.variable(storage_.range_of(type));
  return entry->second;
}

Value Evaluator::unary(const expr::Unary& node, TypeId type) {
  const auto of_place = [&](const std::function<Term(const Place&)>& part) {
    return Value{over(places(node.operand), type, part)};
  };
  const auto wrapped = [&](Term exact) { return Value{terms_.wrap(exact, storage_.range_of(type))}; };
  switch (node.op) {
    case UnaryOp::negate: {
      const Term operand = term(node.operand);
      if (!Types::is_real(type)) return wrapped(terms_.subtract(Terms::no, operand));
      return {
          terms_.choice(terms_.equal(operand, real::not_a_number), operand,
                        terms_.subtract(Terms::no, terms_.min(operand, terms_.constant(real::infinity))))};
    }
    case UnaryOp::complement: return wrapped(terms_.subtract(terms_.constant(-1), term(node.operand)));
    case UnaryOp::logical_not: return {terms_.negation(term(node.operand))};
    case UnaryOp::convert:
    case UnaryOp::coerce: return convert(node.operand, type);
    case UnaryOp::address_of: {
      const auto* element = std::get_if<expr::Element>(&program_[node.operand].node);
      if (element != nullptr) return {element_address(*element), {}, true};
      Term found = address(places(node.operand));
      // No check stands before an offset from a pointer. One from a null or dead pointer names nothing.
      const auto* offset = std::get_if<expr::NativeElement>(&program_[node.operand].node);
      if (offset != nullptr && is_pointer_type(program_, program_[offset->array].type)) {
        const Term base = term(offset->array);
        const Term invalid = terms_.choice(nondet(), base, terms_.constant(reference::dead));
        found = terms_.choice(is_live(base), found, invalid);
      }
      return {found, {}, true};
    }
    case UnaryOp::some: return {Terms::yes, {value(node.operand)}};
    case UnaryOp::is_set:
    case UnaryOp::length:
      return is_place(node.operand) ? of_place([&](const Place& place) { return get(place); })
                                    : Value{term(node.operand)};
    case UnaryOp::is_live: return {is_usable(node.operand)};
    case UnaryOp::has_ended: return {terms_.equal(term(node.operand), reference::dead)};
    case UnaryOp::capacity: return of_place([&](const Place& place) { return capacity(place); });
    case UnaryOp::text_length: return {text_length(node.operand)};
    case UnaryOp::has_room: return of_place([&](const Place& pool) { return has_room(pool); });
    case UnaryOp::is_caught: return {is_caught(node.operand)};
  }
  throw InternalError("an unknown unary operator");
}

Value Evaluator::binary(const expr::Binary& node, TypeId type) {
  if (node.op == BinaryOp::fits || node.op == BinaryOp::unjammed) {
    const Places vectors = places(node.left);
    const Term count = term(node.right);
    return {over(vectors, type, [&](const Place& vector) {
      return node.op == BinaryOp::fits ? fits(vector, count) : unjammed(vector, count);
    })};
  }
  const TypeId operands = program_[node.left].type;
  const bool compares = core::is_comparison(node.op);
  const Value left = compares ? compared(node.left) : value(node.left);
  const Value right = compares ? compared(node.right) : value(node.right);
  if (Types::is_real(operands)) return {real_operation(node.op, left.term, right.term, operands)};
  if (Types::is_scalar(operands))
    return {terms_.wrap(exact_result(terms_, node.op, left.term, right.term, program_.types.bits(operands)),
                        storage_.range_of(operands))};
  if (!left.is_reference || !right.is_reference ||
      (node.op != BinaryOp::equal && node.op != BinaryOp::not_equal)) {
    std::set<LocationId> carried;
    collect(left, carried);
    collect(right, carried);
    return from_native(carried, type);
  }
  const Term equal = same_address(left.term, right.term);
  return {node.op == BinaryOp::equal ? equal : terms_.negation(equal)};
}

// An address that is only compared does not become a pointer again.
Value Evaluator::compared(core::ExprId operand) {
  const auto* cast = std::get_if<expr::Unary>(&program_[operand].node);
  const TypeId type = program_[operand].type;
  if (cast == nullptr || cast->op != UnaryOp::convert || !Types::is_integer(type) ||
      !is_pointer_type(program_, program_[cast->operand].type))
    return value(operand);
  value(cast->operand);
  return unknown(type);
}

Term Evaluator::real_operation(BinaryOp op, Term left, Term right, TypeId type) {
  const int bits = program_.types.bits(type);
  if (core::is_comparison(op)) {
    const Term is_ordered = terms_.negation(
        terms_.either(terms_.equal(left, real::not_a_number), terms_.equal(right, real::not_a_number)));
    return terms_.choice(is_ordered, exact_result(terms_, op, left, right, bits),
                         op == BinaryOp::not_equal ? Terms::yes : Terms::no);
  }
  // A quotient shows the sign of a zero, which a rank does not have.
  if (terms_.known(left) && terms_.known(right) && (op != BinaryOp::divide || right != Terms::no)) {
    return terms_.constant(real::rank(
        core::compute(op, bits, real::value(*terms_.known(left)), real::value(*terms_.known(right)))));
  }
  const Term result = opaque(static_cast<int>(op), left, right, type);
  bound_real(result, {RealOperation::Kind::arithmetic, op, bits, {}, {{left}, {right}}});
  return result;
}

Value Evaluator::convert(core::ExprId operand, TypeId type) {
  const TypeId from = program_[operand].type;
  Value source = value(operand);
  if (from == type) return source;
  if (Types::is_scalar(from) && Types::is_scalar(type)) return {convert_number(source.term, from, type)};
  const bool to_reference = program_.types.as<core::type::Pointer>(type) != nullptr ||
                            program_.types.as<core::type::Alias>(type) != nullptr;
  if (source.is_reference && to_reference) return {cast_pointer(source.term, from, type), {}, true};
  if (source.is_reference && type == bool_type)
    return {terms_.negation(terms_.equal(source.term, reference::null))};
  if (Types::is_integer(from) && to_reference) return {pointer_from_number(source.term), {}, true};
  const bool is_constant =
      program_.types.as<core::type::Native>(from) != nullptr && terms_.range(source.term).low > 0;
  if (is_constant && Types::is_scalar(type)) {
    const Term number = opaque(conversion, source.term, {}, type);
    attribute_to_native(number);
    return {number};
  }
  std::set<LocationId> carried;
  collect(source, carried);
  // The number may become a pointer again.
  if (Types::is_scalar(type) && type != bool_type && !carried.empty() && converts_pointer(operand)) {
    escape_all(carried);
    note_disguised_address();
  }
  Value result = from_native(carried, type);
  if (Types::is_scalar(type)) record_choice(result.term);
  if (is_pointer_type(program_, type) && outline_.is<core::stmt::Check>(here_))
    result.term = checked_pointers_.try_emplace(operand, result.term).first->second;
  return result;
}

Term Evaluator::convert_number(Term operand, TypeId from, TypeId to) {
  const Types& types = program_.types;
  if (to == bool_type) return terms_.negation(terms_.equal(operand, 0));
  if (!Types::is_real(from) && !Types::is_real(to)) return terms_.wrap(operand, storage_.range_of(to));
  if (!Types::is_real(to) && !Types::is_integer(to)) return Terms::no;
  if (Types::is_real(from) && Types::is_real(to) && types.bits(from) <= types.bits(to)) return operand;

  using Conversion = RealOperation::Kind;
  const Conversion kind = !Types::is_real(from) ? Conversion::from_integer
                          : Types::is_real(to)  ? Conversion::round
                                                : Conversion::to_integer;
  const auto known = terms_.known(operand);
  if (!known) {
    const Term result = opaque(conversion, operand, terms_.constant(from.index), to);
    bound_real(result, {kind, {}, types.bits(to), storage_.range_of(to), {{operand}}});
    return result;
  }
  if (kind == Conversion::from_integer) {
    const core::IntegerFormat format =
        from == bool_type ? core::IntegerFormat{8, false} : core::format_of(types, from);
    return terms_.constant(
        real::rank(core::to_real(format, types.bits(to), static_cast<std::int64_t>(*known))));
  }
  if (kind == Conversion::round)
    return terms_.constant(real::rank(core::round_to(types.bits(to), real::value(*known))));
  return terms_.wrap(terms_.constant(core::to_integer(core::format_of(types, to), real::value(*known))),
                     storage_.range_of(to));
}

const std::string* Evaluator::constant_text(core::ExprId text) const {
  const auto* cast = std::get_if<expr::Unary>(&program_[text].node);
  if (cast != nullptr && (cast->op == UnaryOp::convert || cast->op == UnaryOp::coerce))
    return constant_text(cast->operand);
  const auto* literal = std::get_if<expr::Text>(&program_[text].node);
  return literal != nullptr ? &literal->bytes : nullptr;
}

Term Evaluator::text_length(core::ExprId text) {
  if (const std::string* bytes = constant_text(text)) {
    return terms_.constant(static_cast<Int>(std::min(bytes->find('\0'), bytes->size())) + 1);
  }
  note_reads(pass({text}));
  return terms_.variable({1, storage_.range_of(size_type).high});
}

}  // namespace ceu::encode
