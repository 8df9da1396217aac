// The checks of `--lossless`: no integer changes its value by wrapping, or by a conversion.
#include <fmt/format.h>

#include "semantics/core/arithmetic.hpp"
#include "semantics/core/print.hpp"
#include "semantics/lowering/lowerer.hpp"

namespace ceu::lowering {

using namespace core;

// Gives the value, still of its own type, once it is known to fit in `to`.
ExprId Lowerer::fitting(TypeId to, ExprId value, Span span) {
  to = model_.without_option(to);
  const TypeId from = build_.type(value);
  if (!options_.check_lossless || !Types::is_integer(from) || !Types::is_integer(to)) return value;
  const IntegerFormat source = format_of(program_.types, from);
  const IntegerFormat target = format_of(program_.types, to);
  const bool may_be_low = source.least() < target.least();
  const bool may_be_high =
      static_cast<std::uint64_t>(source.greatest()) > static_cast<std::uint64_t>(target.greatest());
  if (!may_be_low && !may_be_high) return value;
  value = build_.once(value);
  const auto bound = [&](bool applies, BinaryOp op, std::int64_t limit) {
    return applies ? build_.binary(op, value, build_.integer(from, limit)) : build_.boolean(true);
  };
  build_.check(
      Fault::overflow,
      build_.binary(BinaryOp::logical_and, bound(may_be_low, BinaryOp::greater_equal, target.least()),
                    bound(may_be_high, BinaryOp::less_equal, target.greatest())),
      span, fmt::format("the value does not fit in `{}`", to_string(program_, to)));
  return value;
}

// Before C's usual conversions, which make a negative operand unsigned if the other one is.
void Lowerer::check_lossless(BinaryOp op, ExprId& left, ExprId& right, Span span) {
  if (!options_.check_lossless || !Types::is_integer(build_.type(left)) ||
      !Types::is_integer(build_.type(right)))
    return;
  const auto [wide_left, wide_right] = build_.balanced(op, left, right);
  const TypeId type = build_.type(wide_left);
  if (Types::is_signed(type)) return;
  left = build_.once(fitting(type, left, span));
  right = build_.once(fitting(build_.type(wide_right), right, span));

  const auto [a, b] = build_.balanced(op, left, right);
  const IntegerFormat format = format_of(program_.types, type);
  const ExprId greatest = build_.integer(type, format.greatest());
  ExprId fits;
  if (op == BinaryOp::add) {
    fits = build_.binary(BinaryOp::less_equal, a, build_.binary(BinaryOp::subtract, greatest, b));
  } else if (op == BinaryOp::subtract) {
    fits = build_.binary(BinaryOp::greater_equal, a, b);
  } else if (op == BinaryOp::multiply) {
    fits = product_fits(a, b);
  } else if (op == BinaryOp::shift_left) {
    // A count that is too large is a `bad-shift`, and its check comes next.
    const ExprId count = build_.binary(BinaryOp::bit_and, b, build_.integer(build_.type(b), format.bits - 1));
    fits = build_.binary(
        BinaryOp::logical_or, build_.binary(BinaryOp::not_equal, count, b),
        build_.binary(BinaryOp::less_equal, a, build_.binary(BinaryOp::shift_right, greatest, count)));
  } else {
    return;
  }
  build_.check(Fault::overflow, fits, span,
               fmt::format("the result does not fit in {} bits without a sign", format.bits));
}

// Of two unsigned operands of one type.
ExprId Lowerer::product_fits(ExprId a, ExprId b) {
  const TypeId type = build_.type(a);
  const TypeId widest = of(Primitive::u64);
  const ExprId greatest = build_.integer(type, format_of(program_.types, type).greatest());
  if (build_.constant(a)) std::swap(a, b);
  if (!build_.constant(b) && program_.types.bits(type) < program_.types.bits(widest))
    return build_.binary(BinaryOp::less_equal,
                         build_.binary(BinaryOp::multiply, build_.convert(widest, a), b), greatest);
  const ExprId divisor =
      build_.select(build_.binary(BinaryOp::equal, b, build_.zero(type)), build_.integer(type, 1), b);
  return build_.binary(BinaryOp::less_equal, a, build_.binary(BinaryOp::divide, greatest, divisor));
}

}  // namespace ceu::lowering
