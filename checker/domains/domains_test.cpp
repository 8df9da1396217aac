#include <gtest/gtest.h>

#include "checker/domains/congruence.hpp"
#include "checker/domains/equations.hpp"
#include "checker/smt/real.hpp"

namespace ceu::domains {
namespace {

// Each operation against the sets that its operands stand for, on all pairs of the elements.
template <Domain Element>
void expect_lattice_laws(std::vector<Element> elements) {
  elements.insert(elements.end(), {Element::top(), Element::bottom()});
  for (const Element& a : elements) {
    for (const Element& b : elements) {
      SCOPED_TRACE(a.to_string() + " and " + b.to_string());
      bool is_subset = true;
      for (Int value = -40; value <= 40; ++value) {
        const bool in_a = a.contains(value);
        const bool in_b = b.contains(value);
        is_subset = is_subset && (!in_a || in_b);
        ASSERT_TRUE(!(in_a || in_b) || (a.join(b).contains(value) && a.widen(b).contains(value)));
        ASSERT_TRUE(!(in_a && in_b) || (a.meet(b).contains(value) && a.narrow(b).contains(value)));
      }
      EXPECT_EQ(a.leq(b), is_subset);
      EXPECT_EQ(a.leq(b), a.join(b) == b);
    }
  }
}

TEST(Range, ObeysTheLawsOfADomain) {
  std::vector<Range> ranges;
  for (Int low = -3; low <= 3; ++low) {
    for (Int high = low; high <= 3; ++high) ranges.emplace_back(Interval{low, high});
  }
  expect_lattice_laws(ranges);
}

TEST(Range, WidensToTheNextThresholdAndThenToInfinity) {
  const std::array<Int, 3> thresholds{-5, 10, 100};
  const Range first = Range::of(0).widen(Range::of(1), thresholds);
  EXPECT_TRUE(first == Range({0, 10}));
  EXPECT_TRUE(first.widen(Range({-1, 101}), thresholds) == Range({-5, Range::infinity}));
  EXPECT_TRUE(Range({-5, Range::infinity}).narrow(Range({0, 7})) == Range({-5, 7}));
}

TEST(Congruence, ObeysTheLawsOfADomain) {
  std::vector<Congruence> congruences;
  for (Int modulus = 0; modulus <= 6; ++modulus) {
    for (Int residue = -2; residue <= 3; ++residue) congruences.emplace_back(residue, modulus);
  }
  expect_lattice_laws(congruences);
  EXPECT_TRUE(Congruence::of(3).join(Congruence::of(11)).join(Congruence::of(-1)) == Congruence(3, 4));
}

TEST(Equations, KeepWhatAllThePointsShare) {
  smt::Terms terms;
  const std::array variables{terms.variable({-99, 99}), terms.variable({-99, 99}), terms.variable({-99, 99})};
  Equations equations;
  const auto admits = [&](Int x, Int y, Int z) {
    smt::Valuation values{{variables[0], x}, {variables[1], y}, {variables[2], z}};
    return terms.evaluate(equations.condition(terms, variables), values) != 0;
  };
  for (const auto& point : {std::array<Int, 3>{0, 0, 1}, {1, 0, 3}, {0, 1, 0}}) equations.join(point);
  EXPECT_TRUE(admits(5, 4, 7));  // z = 2x - y + 1
  EXPECT_FALSE(admits(5, 4, 8));
  EXPECT_FALSE(equations.join(std::array<Int, 3>{5, 4, 7}));
  EXPECT_TRUE(equations.join(std::array<Int, 3>{5, 4, 8}));
  EXPECT_EQ(equations.size(), 0U);
}

TEST(Reals, RanksAreInTheOrderOfTheReals) {
  const std::array ascending{-HUGE_VAL, -1e300, -1.0, -5e-324, 0.0, 5e-324, 0.1, 1.0, 1e300, HUGE_VAL};
  EXPECT_TRUE(std::ranges::is_sorted(ascending, std::less_equal(), smt::real::rank));
  for (const double value : ascending) EXPECT_EQ(smt::real::value(smt::real::rank(value)), value);
  EXPECT_TRUE(smt::real::rank(-0.0) == 0 && smt::real::rank(NAN) > smt::real::rank(HUGE_VAL));
}

}  // namespace
}  // namespace ceu::domains
