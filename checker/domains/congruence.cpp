#include "checker/domains/congruence.hpp"

namespace ceu::domains {

Congruence::Congruence(Int residue, Int modulus)
    : residue_(modulus == 0 ? residue : (residue % modulus + modulus) % modulus), modulus_(modulus) {}

bool Congruence::contains(Int value) const {
  if (modulus_ <= 0) return modulus_ == 0 && value == residue_;
  return modulus_ == 1 || (value - residue_) % modulus_ == 0;
}

bool Congruence::leq(const Congruence& other) const { return join(other) == other; }

Congruence Congruence::join(const Congruence& other) const {
  if (is_bottom() || other.is_bottom()) return is_bottom() ? other : *this;
  return {residue_, smt::gcd(smt::gcd(modulus_, other.modulus_), residue_ - other.residue_)};
}

Congruence Congruence::meet(const Congruence& other) const {
  if (is_bottom() || other.is_bottom()) return bottom();
  if (!Congruence(residue_, smt::gcd(modulus_, other.modulus_)).contains(other.residue_)) return bottom();
  return modulus_ == 0 || (other.modulus_ != 0 && modulus_ > other.modulus_) ? *this : other;
}

std::string Congruence::to_string() const {
  return is_bottom() ? "bottom" : smt::to_string(residue_) + " + " + smt::to_string(modulus_) + "Z";
}

}  // namespace ceu::domains
