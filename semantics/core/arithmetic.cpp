#include "semantics/core/arithmetic.hpp"

#include <cmath>

#include "semantics/support/error.hpp"

namespace ceu::core {
namespace {

template <class Number>
bool compare(BinaryOp op, Number left, Number right) {
  switch (op) {
    case BinaryOp::equal: return left == right;
    case BinaryOp::not_equal: return left != right;
    case BinaryOp::less: return left < right;
    case BinaryOp::less_equal: return left <= right;
    case BinaryOp::greater: return left > right;
    default: return left >= right;
  }
}

// Modulo 2^64, which the caller narrows.
std::uint64_t compute_bits(BinaryOp op, bool is_signed, std::int64_t left, std::int64_t right) {
  const auto a = static_cast<std::uint64_t>(left);
  const auto b = static_cast<std::uint64_t>(right);
  switch (op) {
    case BinaryOp::add: return a + b;
    case BinaryOp::subtract: return a - b;
    case BinaryOp::multiply: return a * b;
    case BinaryOp::divide:
      return !is_signed ? a / b : right == -1 ? 0 - a : static_cast<std::uint64_t>(left / right);
    case BinaryOp::remainder:
      return !is_signed ? a % b : right == -1 ? 0 : static_cast<std::uint64_t>(left % right);
    case BinaryOp::bit_and:
    case BinaryOp::logical_and: return a & b;
    case BinaryOp::bit_or:
    case BinaryOp::logical_or: return a | b;
    case BinaryOp::bit_xor: return a ^ b;
    case BinaryOp::shift_left: return a << b;
    case BinaryOp::shift_right: return is_signed ? static_cast<std::uint64_t>(left >> b) : a >> b;
    default: throw InternalError("not an operator on integers");
  }
}

}  // namespace

std::int64_t IntegerFormat::wrap(std::int64_t value) const {
  const std::uint64_t high = static_cast<std::uint64_t>(value) << (64 - bits);
  return is_signed ? static_cast<std::int64_t>(high) >> (64 - bits)
                   : static_cast<std::int64_t>(high >> (64 - bits));
}

std::int64_t IntegerFormat::least() const { return is_signed ? INT64_MIN >> (64 - bits) : 0; }

std::int64_t IntegerFormat::greatest() const { return wrap(~least()); }

IntegerFormat format_of(const Types& types, TypeId integer) {
  return {types.bits(integer), Types::is_signed(integer)};
}

bool is_comparison(BinaryOp op) { return op >= BinaryOp::equal && op <= BinaryOp::greater_equal; }

std::int64_t compute(BinaryOp op, IntegerFormat format, std::int64_t left, std::int64_t right) {
  if (!is_comparison(op))
    return format.wrap(static_cast<std::int64_t>(compute_bits(op, format.is_signed, left, right)));
  return static_cast<std::int64_t>(format.is_signed ? compare(op, left, right)
                                                    : compare<std::uint64_t>(op, left, right));
}

bool wraps(BinaryOp op, IntegerFormat format, std::int64_t left, std::int64_t right) {
  std::int64_t exact = 0;
  switch (op) {
    case BinaryOp::add: return __builtin_add_overflow(left, right, &exact) || exact != format.wrap(exact);
    case BinaryOp::subtract:
      return __builtin_sub_overflow(left, right, &exact) || exact != format.wrap(exact);
    case BinaryOp::multiply:
      return __builtin_mul_overflow(left, right, &exact) || exact != format.wrap(exact);
    case BinaryOp::divide: return left == format.least() && right == -1;
    case BinaryOp::shift_left: return compute(op, format, left, right) >> right != left;
    default: return false;
  }
}

double round_to(int bits, double value) { return bits == 32 ? static_cast<float>(value) : value; }

// For these four operators, rounding a double's result to a float gives what float arithmetic does.
double compute(BinaryOp op, int bits, double left, double right) {
  switch (op) {
    case BinaryOp::add: return round_to(bits, left + right);
    case BinaryOp::subtract: return round_to(bits, left - right);
    case BinaryOp::multiply: return round_to(bits, left * right);
    case BinaryOp::divide: return round_to(bits, left / right);
    default: return compare(op, left, right) ? 1 : 0;
  }
}

double to_real(IntegerFormat from, int bits, std::int64_t value) {
  const auto magnitude = static_cast<std::uint64_t>(value);
  if (bits == 32) return from.is_signed ? static_cast<float>(value) : static_cast<float>(magnitude);
  return from.is_signed ? static_cast<double>(value) : static_cast<double>(magnitude);
}

std::int64_t to_integer(IntegerFormat to, double value) {
  if (std::isnan(value)) return 0;
  if (value <= static_cast<double>(to.least())) return to.least();
  if (value >= std::ldexp(1.0, to.is_signed ? to.bits - 1 : to.bits)) return to.greatest();
  return to.is_signed ? static_cast<std::int64_t>(value)
                      : static_cast<std::int64_t>(static_cast<std::uint64_t>(value));
}

}  // namespace ceu::core
