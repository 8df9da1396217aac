#include "codegen/c/arithmetic.hpp"

#include <cmath>

#include "semantics/core/arithmetic.hpp"
#include "semantics/core/print.hpp"
#include "semantics/support/error.hpp"

namespace ceu::codegen {
namespace {

using core::BinaryOp;
using core::Primitive;
using core::Types;

std::string_view name_of(const Program& program, TypeId scalar) {
  return core::name(as<type::Scalar>(program, scalar)->primitive);
}

bool is_division(BinaryOp op) { return op == BinaryOp::divide || op == BinaryOp::remainder; }

// An unsigned type at least as wide, which C does not promote to a signed one.
std::string_view unsigned_twin(const Program& program, TypeId integer) {
  const int bits = program.types.bits(integer);
  if (bits <= program.types.target().int_bits) return "uint";
  return bits == 32 ? "u32" : "u64";
}

std::string wrapping(const Program& program, TypeId type, const std::string& left, std::string_view op,
                     const std::string& right) {
  const std::string_view twin = unsigned_twin(program, type);
  return fmt::format("(({})(({}){} {} ({}){}))", name_of(program, type), twin, left, op, twin, right);
}

// A function of `a` and `b`, so that each operand is evaluated once.
std::string helper(Unit& unit, std::string_view job, TypeId type, std::string_view result,
                   const std::string& value) {
  const std::string name(name_of(unit.program, type));
  return unit.function(fmt::format("ceu_{}_{}", job, name), [=](Function& function) {
    function.result = result;
    function.parameters = {name + " ceu_a", name + " ceu_b"};
    function.body.line("return {};", value);
  });
}

}  // namespace

std::string integer_literal(const Program& program, TypeId type, std::int64_t value) {
  if (!Types::is_integer(type)) return value < 0 ? fmt::format("({})", value) : std::to_string(value);
  const core::IntegerFormat format = core::format_of(program.types, type);
  const bool is_int = type == Types::of(Primitive::integer);
  std::string digits =
      format.is_signed ? std::to_string(value) : fmt::format("{}u", static_cast<std::uint64_t>(value));
  // C has no negative literals, and the least value's magnitude does not fit.
  if (format.is_signed && value == format.least()) digits = fmt::format("{} - 1", value + 1);
  if (format.is_signed && value < 0) digits = "(" + digits + ")";
  return is_int || type == Types::of(Primitive::uint)
             ? digits
             : fmt::format("(({}){})", name_of(program, type), digits);
}

std::string real_literal(const Program& program, TypeId type, double value) {
  const std::string_view name = name_of(program, type);
  if (std::isnan(value)) return fmt::format("(({})(0.0 / 0.0))", name);
  if (std::isinf(value)) return fmt::format("(({})({}1.0 / 0.0))", name, value < 0 ? "-" : "");
  const bool single = program.types.bits(type) == 32;
  std::string digits = single ? fmt::format("{}", static_cast<float>(value)) : fmt::format("{}", value);
  if (digits.find_first_of(".e") == std::string::npos) digits += ".0";
  if (single) digits += 'f';
  return std::signbit(value) ? "(" + digits + ")" : digits;
}

std::string arithmetic(Unit& unit, BinaryOp op, TypeId type, const std::string& left,
                       const std::string& right, bool plain_divisor) {
  const Program& program = unit.program;
  const std::string_view sign = core::spelling(op);
  if (!Types::is_signed(type) || !may_overflow(op, plain_divisor))
    return fmt::format("({} {} {})", left, sign, right);
  if (!is_division(op)) return wrapping(program, type, left, sign, right);
  const bool divides = op == BinaryOp::divide;
  const std::string value =
      fmt::format("ceu_b == -1 ? {} : ceu_a {} ceu_b", divides ? negate(program, type, "ceu_a") : "0", sign);
  return fmt::format("{}({}, {})",
                     helper(unit, divides ? "divide" : "remainder", type, name_of(program, type), value),
                     bare(left), bare(right));
}

std::string remainder_by_mask(Unit& unit, TypeId type, const std::string& dividend, std::int64_t mask) {
  const std::string value = "ceu_a < 0 && (ceu_a & ceu_b) != 0 ? ceu_a | ~ceu_b : ceu_a & ceu_b";
  return fmt::format("{}({}, {})", helper(unit, "mask", type, name_of(unit.program, type), value),
                     bare(dividend), integer_literal(unit.program, type, mask));
}

bool may_overflow(BinaryOp op, bool plain_divisor) {
  if (is_division(op)) return !plain_divisor;
  return op == BinaryOp::add || op == BinaryOp::subtract || op == BinaryOp::multiply ||
         op == BinaryOp::shift_left;
}

std::string native_arithmetic(Unit& unit, BinaryOp op, const std::string& plain, const std::string& left,
                              const std::string& right) {
  unit.features.add(Feature::native_arithmetic);
  if (!is_division(op))
    return fmt::format("CEU_WRAP({}, {}, {}, {})", plain, left, core::spelling(op), right);
  return fmt::format("CEU_{}({}, {}, {})", op == BinaryOp::divide ? "DIVIDE" : "REMAINDER", plain, left,
                     right);
}

std::string native_negate(Unit& unit, const std::string& plain, const std::string& operand) {
  unit.features.add(Feature::native_arithmetic);
  return fmt::format("CEU_NEGATE({}, {})", plain, operand);
}

std::string negate(const Program& program, TypeId type, const std::string& operand) {
  return Types::is_signed(type) ? wrapping(program, type, "0", "-", operand) : "(-" + operand + ")";
}

std::string wraps(Unit& unit, BinaryOp op, TypeId type, const std::string& left, const std::string& right) {
  const Program& program = unit.program;
  const core::IntegerFormat format = core::format_of(program.types, type);
  const std::string least = integer_literal(program, type, format.least());
  const std::string greatest = integer_literal(program, type, format.greatest());
  const auto call = [&](std::string_view job, const std::string& value) {
    return fmt::format("{}({}, {})", helper(unit, job, type, "bool", value), bare(left), bare(right));
  };
  switch (op) {
    case BinaryOp::add:
      return call("sum_wraps",
                  fmt::format("ceu_b > 0 ? ceu_a > {} - ceu_b : ceu_a < {} - ceu_b", greatest, least));
    case BinaryOp::subtract:
      return call("difference_wraps",
                  fmt::format("ceu_b < 0 ? ceu_a > {} + ceu_b : ceu_a < {} + ceu_b", greatest, least));
    case BinaryOp::multiply:
      return call("product_wraps",
                  fmt::format("ceu_b == -1 ? ceu_a == {} : ceu_b != 0 && {} / ceu_b != ceu_a", least,
                              wrapping(program, type, "ceu_a", "*", "ceu_b")));
    case BinaryOp::divide: return call("quotient_wraps", fmt::format("ceu_b == -1 && ceu_a == {}", least));
    case BinaryOp::shift_left:
      return call("shift_wraps",
                  fmt::format("{} >> ceu_b != ceu_a", wrapping(program, type, "ceu_a", "<<", "ceu_b")));
    default: throw InternalError("this operator cannot wrap");
  }
}

std::string saturate(Unit& unit, TypeId type, const std::string& real) {
  const Program& program = unit.program;
  const std::string_view name = name_of(program, type);
  const auto write = [&program, type, name](Function& function) {
    const core::IntegerFormat format = core::format_of(program.types, type);
    const std::string limit =
        fmt::format("{:.1f}", std::ldexp(1.0, format.bits - (format.is_signed ? 1 : 0)));
    function.result = name;
    function.parameters = {"double ceu_x"};
    function.body.line("if (ceu_x != ceu_x) return 0;");
    function.body.line("if (ceu_x >= {}) return {};", limit,
                       bare(integer_literal(program, type, format.greatest())));
    function.body.line("if (ceu_x <= {}) return {};", format.is_signed ? "-" + limit : "0",
                       bare(integer_literal(program, type, format.least())));
    function.body.line("return ({})ceu_x;", name);
  };
  return fmt::format("{}({})", unit.function(fmt::format("ceu_real_to_{}", name), write), bare(real));
}

}  // namespace ceu::codegen
