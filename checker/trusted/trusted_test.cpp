// The trusted checkers, given proposals that are false.
#include <gtest/gtest.h>

#include "checker/inference/fixpoint.hpp"
#include "checker/rules/load.hpp"
#include "checker/trusted/induction_checker.hpp"

namespace ceu::verify {
namespace {

// `n` takes the values 0 to 9. It is never 12, but it does become 7.
const std::string digit_counter = R"(
  input none A; output int O; var int n = 0;
  every A do if n == 9 then n = 0; else n = n + 1; end emit O(1 / (n - 12)); end)";

struct NoSummaries : Summaries {
  std::vector<Term> facts_about(Term) override { return {}; }
  Term unranked(const Hazard& spin) override { return spin.condition; }
};

class Induction : public testing::Test {
 protected:
  ObligationId division() const {
    const std::vector<ObligationId> open = ledger_.open();
    return *std::ranges::find(open, core::FaultKind::division_by_zero, &ObligationId::kind);
  }

  Term within(Int low, Int high) {
    const auto is_n = [&](const encode::StateVariable& variable) {
      const core::VarId owner =
          variable.location ? model_.model.storage[variable.location].variable : core::VarId{};
      return owner && (*loaded_.program)[owner].name == "n";
    };
    const Term n = std::ranges::find_if(system_->state, is_n)->present;
    Terms& terms = system_->terms;
    return terms.both(terms.less(terms.constant(low - 1), n), terms.less(n, terms.constant(high + 1)));
  }

  bool proves(std::size_t depth) {
    const bool is_accepted =
        checker_.check(system_->goals.at(0), 0, depth, session_, budgets::checking_steps);
    EXPECT_EQ(ledger_.is_undecided(division_), !is_accepted);
    return is_accepted;
  }

  Loaded loaded_ = load_text("test.ceu", digit_counter);
  Options options_;
  smt::Session session_;
  Ledger ledger_{loaded_.program.value(), options_};
  ObligationId division_ = division();
  ReactionModel model_{*loaded_.program, budgets::usual_reactions, {}, false, {}};
  NoSummaries summaries_;
  Slicer slicer_{model_, summaries_, {}};
  std::unique_ptr<System> system_ = slicer_.cut(slicer_.everything(), {division_});
  ReactionChecker reactions_{model_, ledger_, false};
  InductionChecker checker_{*system_, reactions_};
};

TEST_F(Induction, RefusesWhatTheBootOrAReactionBreaks) {
  EXPECT_FALSE(checker_.strengthen(within(1, 9), session_));
  EXPECT_FALSE(checker_.strengthen(within(0, 8), session_));
  EXPECT_FALSE(checker_.strengthen(Terms::no, session_));
  EXPECT_EQ(checker_.invariant(), Terms::yes);
}

TEST_F(Induction, ProvesOnlyWhatTheInvariantExcludes) {
  EXPECT_FALSE(proves(0));
  EXPECT_FALSE(proves(1));
  ASSERT_TRUE(checker_.strengthen(within(0, 9), session_));
  EXPECT_TRUE(proves(0));
}

// Says that every conjecture is 0, and otherwise what the fixpoint does.
class Liar : public RangeProposer {
 public:
  explicit Liar(RangeProposer& honest) : honest_(honest) {}
  std::optional<Premises> refute(Term guard, Term condition) override {
    return honest_.refute(guard, condition);
  }
  std::vector<std::size_t> uses_of(Term variable) override { return honest_.uses_of(variable); }
  Range range(ConjectureId) const override { return Range::of(0); }
  const Justification& justification(std::size_t guarantee) const override {
    return honest_.justification(guarantee);
  }

 private:
  RangeProposer& honest_;
};

TEST(RangeChecker, RefusesRangesThatAWriteLeaves) {
  const Loaded loaded = load_text("test.ceu", R"(
    input none A; input none B; output int O; var int n = 0;
    par do every A do if n < 9 then n = n + 1; end end with every B do emit O(1 / (n - 12)); end end)");
  TrailModel model(loaded.program.value(), budgets::trail_models[0], false, {});
  smt::Session session;
  smt::Solver solver(session, model.encoding.terms);
  Fixpoint honest(model.encoding, solver);
  Liar liar(honest);
  const auto excludes_all = [&](RangeProposer& proposer) {
    RangeChecker checker(model.encoding, solver, proposer);
    return std::ranges::all_of(model.encoding.hazards, [&](const Hazard& hazard) {
      return hazard.type != Hazard::Type::trap || checker.excludes(hazard.guard, hazard.condition);
    });
  };
  EXPECT_TRUE(excludes_all(honest));
  EXPECT_FALSE(excludes_all(liar));
}

}  // namespace
}  // namespace ceu::verify
