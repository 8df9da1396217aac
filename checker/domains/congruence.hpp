// Granger's domain of congruences: the values that are a residue plus a multiple of a modulus.
#pragma once

#include "checker/domains/range.hpp"

namespace ceu::domains {

class Congruence {
 public:
  Congruence() = default;
  // A modulus of zero gives the residue alone.
  Congruence(Int residue, Int modulus);
  static Congruence of(Int value) { return {value, 0}; }
  static Congruence top() { return {0, 1}; }
  static Congruence bottom() { return {}; }

  Int residue() const { return residue_; }
  Int modulus() const { return modulus_; }
  bool contains(Int value) const;

  bool leq(const Congruence& other) const;
  Congruence join(const Congruence& other) const;
  // Unless they share nothing, the one with the greater modulus.
  Congruence meet(const Congruence& other) const;
  // A modulus has only so many divisors.
  Congruence widen(const Congruence& other) const { return join(other); }
  Congruence narrow(const Congruence& other) const { return modulus_ == 1 ? other : *this; }

  std::string to_string() const;
  friend bool operator==(const Congruence&, const Congruence&) = default;

 private:
  bool is_bottom() const { return modulus_ < 0; }

  Int residue_ = 0;
  Int modulus_ = -1;
};

static_assert(Domain<Congruence>);

}  // namespace ceu::domains
