// Karr's domain: the linear equations, or congruences, that a set of points satisfies.
//
// It starts at bottom, and only ever joins one point. Each join that loses anything loses an equation or a
// factor of the modulus, so it needs no widening.
#pragma once

#include <span>
#include <vector>

#include "checker/domains/range.hpp"

namespace ceu::domains {

class Equations {
 public:
  // Without a modulus, equations. They are found modulo a large prime, so that coefficients cannot explode.
  explicit Equations(smt::Int modulus = 0);

  // Keeps only what the point satisfies too. Tells whether that was a loss.
  bool join(std::span<const smt::Int> point);
  // How many independent ones there are.
  std::size_t size() const { return rows_.size(); }
  // Those that relate two variables or more with modest coefficients, as a condition on the variables.
  smt::Term condition(smt::Terms& terms, std::span<const smt::Term> variables) const;

 private:
  using Row = std::vector<smt::Int>;  // Its product with any point's difference from the first is zero.

  smt::Int reduced(smt::Int value) const;
  void subtract(Row& row, const Row& other, smt::Int times) const;
  std::vector<Row> solved() const;
  bool make_small(Row& row) const;

  smt::Int modulus_;
  bool is_exact_;
  bool is_empty_ = true;
  std::vector<smt::Int> first_;
  std::vector<Row> rows_;
};

}  // namespace ceu::domains
