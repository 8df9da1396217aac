// A real as a term: its rank among all doubles. Ranks are in the order of the reals, so a comparison is one
// of integers, and a range of ranks is a range of reals. Both zeros have rank 0, and NaN comes after
// infinity.
#pragma once

#include <bit>
#include <cmath>

#include "checker/smt/term.hpp"

namespace ceu::smt::real {

constexpr Int infinity = 0x7FF0'0000'0000'0000;
constexpr Int not_a_number = infinity + 1;
constexpr Interval all{-infinity, not_a_number};

inline Int rank(double value) {
  if (std::isnan(value)) return not_a_number;
  const Int magnitude = std::bit_cast<std::int64_t>(std::fabs(value));
  return value < 0 ? -magnitude : magnitude;
}

inline double value(Int rank) {
  return rank < 0 ? -value(-rank) : std::bit_cast<double>(static_cast<std::int64_t>(rank));
}

}  // namespace ceu::smt::real
