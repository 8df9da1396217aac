#include "checker/domains/reals.hpp"

#include <cfloat>

#include "checker/smt/real.hpp"
#include "semantics/core/arithmetic.hpp"

namespace ceu::domains {
namespace {

namespace real = smt::real;
using encode::RealOperation;
using Kind = RealOperation::Kind;

const Range any_real(real::all);

bool is_finite(const Range& range) { return -real::infinity < range.low() && range.high() < real::infinity; }

double magnitude(const Range& range) { return real::value(std::max(-range.low(), range.high())); }

// One more step of a real of that width, which covers a library that is not correctly rounded.
Range outward(double low, double high, int bits) {
  if (std::isnan(low) || std::isnan(high)) return any_real;
  const auto step = [&](double value, double toward) -> double {
    if (bits == 64) return std::nextafter(value, toward);
    return std::nextafter(static_cast<float>(core::round_to(bits, value)), static_cast<float>(toward));
  };
  return Range({real::rank(step(low, -HUGE_VAL)), real::rank(step(high, HUGE_VAL))});
}

// A constant, plus a multiple of each term, give or take an error.
struct LinearForm {
  struct Part {
    double coefficient;
    Range values;
  };

  // The constant is the coefficient of the absent term.
  static LinearForm of_constant(double value) { return {{{{}, {value, Range::of(real::rank(1))}}}}; }

  // Computing a coefficient rounds too.
  LinearForm plus(double times, const LinearForm& other) const {
    LinearForm sum{parts, error + std::fabs(times) * other.error};
    for (const auto& [term, part] : other.parts) {
      Part& own = sum.parts.try_emplace(term, Part{0, part.values}).first->second;
      const double added = times * part.coefficient;
      own.values = own.values.join(part.values);
      sum.error += (2 * DBL_EPSILON * (std::fabs(own.coefficient) + std::fabs(added)) + DBL_MIN) *
                   magnitude(own.values);
      own.coefficient += added;
    }
    return sum;
  }

  Range range(int bits) const {
    double low = 0;
    double high = 0;
    double slack = 2 * error;
    for (const auto& [term, part] : parts) {
      const auto [least, most] = std::minmax({part.coefficient * real::value(part.values.low()),
                                              part.coefficient * real::value(part.values.high())});
      low += least;
      high += most;
      slack += 2 * DBL_EPSILON * static_cast<double>(parts.size()) * std::max(-least, most);
    }
    return outward(low - slack, high + slack, bits);
  }

  std::map<smt::Term, Part> parts;
  double error = 0;
};

class RealRanges {
 public:
  RealRanges(const encode::Encoding& encoding, const RangeOf& range_of)
      : encoding_(encoding), range_of_(range_of) {}

  Range result(const RealOperation& operation) const {
    for (const RealOperation::Operand& operand : operation.operands) {
      if (range_of_(operand.range).is_bottom()) return Range::bottom();
    }
    const Range plain = by_ends(operation);
    const std::optional<LinearForm> form = linearize(operation, budgets::linearized_depth);
    return form ? plain.meet(form->range(operation.bits)) : plain;
  }

 private:
  Range by_ends(const RealOperation& operation) const {
    const Range left = range_of_(operation.operands.front().range);
    const Range right = range_of_(operation.operands.back().range);
    const auto between = [&](double low, double high) {
      return Range({real::rank(core::round_to(operation.bits, low)),
                    real::rank(core::round_to(operation.bits, high))});
    };
    if (operation.kind == Kind::from_integer)
      return outward(static_cast<double>(left.low()), static_cast<double>(left.high()), operation.bits);
    if (operation.kind == Kind::to_integer) return truncated(left, operation.integers);
    if (!is_finite(left) || !is_finite(right)) return any_real;
    if (operation.kind == Kind::round) return between(real::value(left.low()), real::value(left.high()));
    if (operation.op == core::BinaryOp::divide && right.contains(0)) return any_real;

    const auto end = [&](Int a, Int b) {
      return core::compute(operation.op, operation.bits, real::value(a), real::value(b));
    };
    const auto [low, high] = std::minmax({end(left.low(), right.low()), end(left.low(), right.high()),
                                          end(left.high(), right.low()), end(left.high(), right.high())});
    // No library gives a result of the wrong sign.
    return outward(low, high, operation.bits)
        .meet(Range({low >= 0 ? 0 : -real::infinity, high <= 0 ? 0 : real::infinity}));
  }

  // A conversion saturates, and gives 0 for NaN.
  static Range truncated(const Range& reals, Interval integers) {
    const auto end = [&](Int rank) {
      const double value = std::clamp(real::value(std::min(rank, real::infinity)), -0x1p100, 0x1p100);
      return std::clamp(static_cast<Int>(value), integers.low, integers.high);
    };
    const Range numbers({end(reals.low()), end(reals.high())});
    return reals.contains(real::not_a_number) ? numbers.join(Range::of(0)) : numbers;
  }

  std::optional<LinearForm> linearize(const RealOperation::Operand& operand, int depth) const {
    const Range values = range_of_(operand.range);
    if (values.is_bottom() || !is_finite(values)) return std::nullopt;
    if (values.low() == values.high()) return LinearForm::of_constant(real::value(values.low()));
    if (operand.source && depth > 0) {
      if (auto form = linearize(*encoding_.conjectures[operand.source.index].operation, depth - 1))
        return form;
    }
    return LinearForm{{{operand.term, {1, values}}}};
  }

  std::optional<LinearForm> linearize(const RealOperation& operation, int depth) const {
    if (operation.kind != Kind::arithmetic) return std::nullopt;
    const std::optional<LinearForm> left = linearize(operation.operands.front(), depth);
    const std::optional<LinearForm> right = linearize(operation.operands.back(), depth);
    if (!left || !right || !is_finite(by_ends(operation))) return std::nullopt;
    const auto constant = [&](const RealOperation::Operand& operand) {
      const Range values = range_of_(operand.range);
      return values.low() == values.high() ? std::optional(real::value(values.low())) : std::nullopt;
    };
    const std::optional<double> first = constant(operation.operands.front());
    const std::optional<double> second = constant(operation.operands.back());

    std::optional<LinearForm> form;
    if (operation.op == core::BinaryOp::add) form = left->plus(1, *right);
    if (operation.op == core::BinaryOp::subtract) form = left->plus(-1, *right);
    if (operation.op == core::BinaryOp::multiply && first) form = LinearForm().plus(*first, *right);
    if (operation.op == core::BinaryOp::multiply && second) form = LinearForm().plus(*second, *left);
    if (operation.op == core::BinaryOp::divide && second && std::isnormal(1 / *second))
      form = LinearForm().plus(1 / *second, *left);
    if (!form) return form;
    const bool is_double = operation.bits == 64;
    form->error += 2 * (is_double ? DBL_EPSILON : FLT_EPSILON) * magnitude(by_ends(operation)) +
                   (is_double ? DBL_MIN : FLT_MIN);
    return form;
  }

  const encode::Encoding& encoding_;
  const RangeOf& range_of_;
};

}  // namespace

Range result_range(const encode::Encoding& encoding, encode::ConjectureId result, const RangeOf& range_of) {
  return RealRanges(encoding, range_of).result(encoding.conjectures[result.index].operation.value());
}

}  // namespace ceu::domains
