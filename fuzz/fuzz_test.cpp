#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <algorithm>

#include "checker/rules/load.hpp"
#include "fuzz/campaign.hpp"
#include "fuzz/generators.hpp"
#include "fuzz/soundness.hpp"
#include "semantics/support/text.hpp"

namespace ceu::fuzz {
namespace {

using engines::Engine;

Summary passing_campaign(const Plan& plan, const Subject& subject) {
  return run_campaign(plan, subject, [](const Discovery& found) {
    ADD_FAILURE() << format_case(found.failure.detail, found.model, found.model.text);
  });
}

TEST(Properties, TheMachineAndCompiledCAgree) {
  const auto agree = [] {
    const Trial trial = *typed_trials({});
    const Judgement judgement = judge(trial, {.engine = {.engine = Engine::c, .compiler = "tcc"}});
    RC_PRE(judgement.compared);
    if (judgement.failure) RC_FAIL(judgement.failure->detail);
  };
  const rc::detail::TestResult result = rc::detail::checkTestable(
      agree, rc::detail::TestMetadata(), rc::detail::TestParams{.seed = 1, .maxSuccess = 200});
  std::ostringstream message;
  printResultMessage(result, message);
  EXPECT_TRUE(result.is<rc::detail::SuccessResult>()) << message.str();
}

TEST(Properties, HoldOnEveryKindOfEngine) {
  const std::vector<engines::Options> all{{.engine = Engine::c, .compiler = "gcc", .sanitize = true},
                                          {.engine = Engine::c, .compiler = "clang", .sanitize = true},
                                          {.engine = Engine::avr},
                                          {.engine = Engine::cortex_m}};
  std::uint64_t seed = 0;
  for (const engines::Options& engine : all)
    EXPECT_GE(passing_campaign({.seed = ++seed, .count = 6}, {.engine = engine}).compared, 3U);
}

TEST(Properties, HoldOfTheVerifier) {
  const Summary summary =
      passing_campaign({.seed = 5, .count = 60, .loose_percent = 20, .verify_percent = 100},
                       {.engine = {.engine = Engine::c, .compiler = "tcc"}});
  EXPECT_GT(summary.proved, 100U);
  EXPECT_GT(summary.violated, 0U);
  for (const Soundness property : all_soundness())
    EXPECT_GT(summary.tested.at(property), 20U) << name(property);
}

TEST(Generators, TypedProgramsAreAcceptedLiveLongAndReachEveryRule) {
  const Summary summary = passing_campaign({.seed = 6, .count = 1500}, {});
  EXPECT_GT(summary.accepted, 1450U);
  EXPECT_GT(summary.lived, 1200U);
  for (const machine::Rule rule : machine::rules())
    EXPECT_TRUE(summary.rules.contains(rule) || needs_moves(rule)) << name(rule);
}

TEST(Generators, LooseProgramsFallOnBothSidesOfTheRules) {
  const Summary summary = passing_campaign({.seed = 7, .count = 500, .loose_percent = 100}, {});
  EXPECT_GT(summary.accepted, 100U);
  EXPECT_LT(summary.accepted, 400U);
}

TEST(Campaign, ShardsAndJobsShareOutTheSamePrograms) {
  const Summary whole = passing_campaign({.seed = 8, .count = 61, .jobs = 3, .loose_percent = 50}, {});
  const Summary first =
      passing_campaign({.seed = 8, .count = 61, .shard = 0, .shards = 2, .loose_percent = 50}, {});
  const Summary second =
      passing_campaign({.seed = 8, .count = 61, .shard = 1, .shards = 2, .loose_percent = 50}, {});
  EXPECT_EQ(first.programs, 31U);
  EXPECT_EQ(second.programs, 30U);
  EXPECT_EQ(first.accepted + second.accepted, whole.accepted);
  EXPECT_EQ(first.lived + second.lived, whole.lived);
}

// The machine, but for a `par/and` that rejoins as a `par/or` does.
conformance::Implementation hasty_par_and() {
  conformance::Implementation hasty = conformance::built_in({});
  hasty.observe = [right = hasty.observe](conformance::Case given, const std::string& dialect) {
    const std::size_t at = given.text.find("par/and");
    if (at != std::string::npos) given.text.replace(at, 7, "par/or ");
    return right(given, dialect);
  };
  return hasty;
}

TEST(Campaign, AWrongImplementationIsCaughtAndTheFailureShrinksToACase) {
  const Subject subject{.outside = hasty_par_and()};
  const Summary summary = run_campaign({.seed = 9, .count = 500}, subject, [](const Discovery&) {});
  ASSERT_EQ(summary.discoveries.size(), 1U);
  const conformance::Case& model = summary.discoveries.begin()->second.model;
  EXPECT_LE(split_lines(model.text).size(), 15U) << model.text;
  EXPECT_NE(model.text.find("par/and"), std::string::npos);

  const conformance::Case saved =
      conformance::parse_case("saved", "saved.ceu", format_case("why", model, model.text));
  EXPECT_EQ(difference(saved.expected, conformance::built_in({}).observe(saved, "reference")), "");
  EXPECT_EQ(replay({saved.text, saved.inputs}, subject).discoveries.size(), 1U);
}

class Refutation : public testing::Test {
 protected:
  std::string broken_property() const {
    const std::optional<Failure> failure = refute(*loaded_.program, {&result_}, {});
    return failure ? failure->property : "";
  }

  verify::Obligation& violation() {
    return *std::find_if(
        result_.obligations.begin(), result_.obligations.end(),
        [](const verify::Obligation& each) { return each.status == verify::Status::violated; });
  }

  Loaded loaded_ = load_text("a.ceu", "input none A; var[2] int v = []; every A do v = v .. [1]; end");
  verify::Result result_ = verify::verify(*loaded_.program);
};

TEST_F(Refutation, LeavesATrueAnswerAlone) { EXPECT_EQ(broken_property(), ""); }

TEST_F(Refutation, CatchesAWrongProof) {
  violation().status = verify::Status::proved;
  EXPECT_EQ(broken_property(), "proof");
}

TEST_F(Refutation, CatchesACounterexampleThatIsTooShort) {
  violation().events.pop_back();
  EXPECT_EQ(broken_property(), "replay");
}

TEST_F(Refutation, CatchesABoundThatIsTooLow) {
  violation().status = verify::Status::unknown;
  result_.memory.containers.at(0).max = 1;
  EXPECT_EQ(broken_property(), "bound");
}

}  // namespace
}  // namespace ceu::fuzz
