// The interval domain, with widening by thresholds.
#pragma once

#include <span>

#include "checker/domains/domain.hpp"
#include "checker/smt/term.hpp"

namespace ceu::domains {

using smt::Int;
using smt::Interval;

class Range {
 public:
  // Beyond every value of a term.
  static constexpr Int infinity = Int{1} << 125;

  Range() = default;
  explicit Range(Interval values) : values_(values.low <= values.high ? values : none) {}
  static Range of(Int value) { return Range({value, value}); }
  static Range top() { return Range({-infinity, infinity}); }
  static Range bottom() { return {}; }

  bool is_bottom() const { return values_.low > values_.high; }
  // Those of bottom are the wrong way round.
  Int low() const { return values_.low; }
  Int high() const { return values_.high; }
  Interval values() const { return values_; }
  bool contains(Int value) const { return values_.contains(value); }

  bool leq(const Range& other) const { return other.values_.contains(values_); }
  Range join(const Range& other) const { return Range(smt::hull(values_, other.values_)); }
  Range meet(const Range& other) const;
  // A bound that `other` passes moves on to the next of the thresholds, which are in order, or else to
  // infinity.
  Range widen(const Range& other, std::span<const Int> thresholds = {}) const;
  // Only an infinite bound moves back.
  Range narrow(const Range& other) const;

  std::string to_string() const;
  friend bool operator==(const Range&, const Range&) = default;

 private:
  static constexpr Interval none{infinity, -infinity};

  Interval values_ = none;
};

static_assert(Domain<Range>);

}  // namespace ceu::domains
