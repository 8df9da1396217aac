#include "checker/smt/solver.hpp"

#include <dlfcn.h>
#include <gtest/gtest.h>
#include <z3.h>

#include <array>
#include <random>

#include "checker/smt/guard.hpp"

namespace {

// If a test asks for it: how many assertions the solver held at each push.
thread_local std::optional<std::vector<unsigned>> assertions_at_pushes;

}  // namespace

// Stands between the verifier and Z3's library, since the test program's symbols come first.
extern "C" void Z3_solver_push(Z3_context context, Z3_solver solver) {  // NOLINT(readability-*)
  static const auto push = reinterpret_cast<decltype(&Z3_solver_push)>(dlsym(RTLD_NEXT, "Z3_solver_push"));
  if (assertions_at_pushes)
    assertions_at_pushes->push_back(Z3_ast_vector_size(context, Z3_solver_get_assertions(context, solver)));
  push(context, solver);
}

namespace ceu::smt {
namespace {

// Builds random terms, and beside each its value by plain arithmetic.
class RandomTerms : public testing::Test {
 protected:
  struct Valued {
    Term term;
    Int value;
  };

  void restart() {
    pool_.clear();
    pinned_.clear();
    for (const Interval range :
         {Interval{0, 1}, Interval{0, 1}, Interval{-128, 127}, Interval{0, 255}, Interval{-3, 9}}) {
      pool_.push_back({terms_.variable(range), range.low + Int{random_()} % range.size()});
      valuation_.emplace(pool_.back().term, pool_.back().value);
      pinned_.push_back(terms_.equal(pool_.back().term, pool_.back().value));
    }
    for (const Int value : {0, 1, 2, 7, -4, 255}) pool_.push_back({terms_.constant(value), value});
  }

  Valued pick() { return pool_[random_() % pool_.size()]; }
  Valued condition() {
    const Valued a = pick();
    const Valued b = pick();
    return terms_[a.term].is_condition() ? a : Valued{terms_.less(a.term, b.term), a.value < b.value};
  }
  Valued wrapped(Valued a, Interval into) {
    return {terms_.wrap(a.term, into),
            into.low + ((a.value - into.low) % into.size() + into.size()) % into.size()};
  }

  Valued combine() {
    const Valued a = pick();
    const Valued b = pick();
    const Valued p = condition();
    const Valued q = condition();
    const Valued count = wrapped(b, {0, 7});
    const auto by = [&](Op op, Valued right, Int value) {
      return Valued{terms_.arithmetic(op, a.term, right.term), value};
    };
    const std::array results{Valued{terms_.add(a.term, b.term), a.value + b.value},
                             Valued{terms_.subtract(a.term, b.term), a.value - b.value},
                             by(Op::multiply, b, a.value * b.value),
                             by(Op::divide, b, b.value == 0 ? 0 : a.value / b.value),
                             by(Op::remainder, b, b.value == 0 ? 0 : a.value % b.value),
                             by(Op::shift_left, count, a.value * (1 << count.value)),
                             by(Op::shift_right, count, a.value >> count.value),
                             by(Op::bit_and, b, a.value & b.value),
                             by(Op::bit_or, b, a.value | b.value),
                             by(Op::bit_xor, b, a.value ^ b.value),
                             wrapped(a, {0, 4}),
                             wrapped(a, {-8, 7}),
                             Valued{terms_.equal(a.term, b.term), a.value == b.value},
                             Valued{terms_.both(p.term, terms_.negation(q.term)), p.value & (1 - q.value)},
                             Valued{terms_.choice(p.term, a.term, b.term), p.value == 1 ? a.value : b.value}};
    return pool_.emplace_back(wrapped(results[random_() % results.size()], {-32768, 32767}));
  }

  std::mt19937_64 random_;
  Terms terms_;
  Valuation valuation_;
  std::vector<Valued> pool_;
  std::vector<Term> pinned_;
};

TEST_F(RandomTerms, SimplifyingKeepsValuesWithinTheirIntervals) {
  for (int i = 0; i < 20'000; ++i) {
    if (i % 20 == 0) restart();
    const Valued made = combine();
    ASSERT_EQ(to_string(terms_.evaluate(made.term, valuation_)), to_string(made.value));
    ASSERT_TRUE(terms_.range(made.term).contains(made.value));
  }
}

TEST_F(RandomTerms, TheSolverAgreesWithArithmetic) {
  Session session;
  for (int i = 0; i < 150; ++i) {
    restart();
    for (int step = 0; step < 8; ++step) combine();
    const Valued made = pool_.back();
    Solver solver(session, terms_);
    for (Term pin : pinned_) solver.assume(pin);
    ASSERT_EQ(solver.check(terms_.negation(terms_.equal(made.term, made.value))), Answer::unsatisfiable);
    ASSERT_EQ(solver.check(terms_.equal(made.term, made.value)), Answer::satisfiable);
  }
}

TEST(Solver, InvertsAProductOfSixtyFourBits) {
  Terms terms;
  Session session;
  Solver solver(session, terms);
  const Term x = terms.variable({INT64_MIN, INT64_MAX});
  const Term mixed = terms.arithmetic(Op::bit_xor, x, terms.constant(0x55));
  const Term product = terms.wrap(terms.arithmetic(Op::multiply, mixed, terms.constant(3)), {0, UINT64_MAX});
  ASSERT_EQ(solver.check(terms.equal(product, 1)), Answer::satisfiable);
  EXPECT_EQ(static_cast<std::uint64_t>(solver.value(x) ^ 0x55) * 3, 1U);
}

// At its first push Z3 walks the assertions that it has, which heeds no limit and can take minutes.
TEST(Solver, ConfiguresZ3BeforeItHasAssertions) {
  Terms terms;
  Session session;
  Solver solver(session, terms);
  const Term x = terms.variable({0, 100});
  solver.assume(terms.less(x, terms.constant(10)));
  assertions_at_pushes.emplace();
  EXPECT_EQ(solver.check(terms.equal(x, 50)), Answer::unsatisfiable);
  const std::vector<unsigned> pushes =
      std::exchange(assertions_at_pushes, {}).value_or(std::vector<unsigned>{});
  ASSERT_FALSE(pushes.empty());
  EXPECT_EQ(pushes.front(), 0U);
  EXPECT_GT(pushes.back(), 0U);
}

TEST(Guards, PathsThatMeetAgainHaveTheirOldGuard) {
  Terms terms;
  Guards guards(terms, {});
  const auto atom = [&] { return guards.of(terms.variable(boolean)); };
  const Guard before = guards.either(atom(), atom());
  const Guard outer = guards.both(before, atom());
  const Guard inner = guards.both(outer, atom());
  const Guard apart = guards.either(inner, guards.without(before, outer));
  EXPECT_NE(apart, before);
  EXPECT_EQ(guards.either(apart, guards.without(outer, inner)), before);
  EXPECT_EQ(terms.variables(std::array{guards.term(guards.given(inner, before))}).size(), 2U);
}

}  // namespace
}  // namespace ceu::smt
