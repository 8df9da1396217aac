#include "checker/domains/range.hpp"

namespace ceu::domains {

Range Range::meet(const Range& other) const {
  return Range({std::max(low(), other.low()), std::min(high(), other.high())});
}

Range Range::widen(const Range& other, std::span<const Int> thresholds) const {
  if (is_bottom()) return other;
  Interval wider = values_;
  if (other.low() < low()) {
    const auto above = std::ranges::upper_bound(thresholds, other.low());
    wider.low = above == thresholds.begin() ? -infinity : *std::prev(above);
  }
  if (other.high() > high()) {
    const auto next = std::ranges::lower_bound(thresholds, other.high());
    wider.high = next == thresholds.end() ? infinity : *next;
  }
  return Range(wider);
}

Range Range::narrow(const Range& other) const {
  if (other.is_bottom()) return other;
  return Range({low() == -infinity ? other.low() : low(), high() == infinity ? other.high() : high()});
}

std::string Range::to_string() const {
  const auto bound = [](Int value) {
    return value == infinity ? "+inf" : value == -infinity ? "-inf" : smt::to_string(value);
  };
  return is_bottom() ? "bottom" : "[" + bound(low()) + ", " + bound(high()) + "]";
}

}  // namespace ceu::domains
