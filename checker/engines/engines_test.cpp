// Each engine alone, on a program of the kind that it is there for, and on its faulty twin.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "checker/rules/load.hpp"
#include "checker/verify/verify.hpp"

namespace ceu::verify {
namespace {

using enum EngineKind;

const Options small_effort{.uses_all_time = false, .timeout = std::chrono::minutes(10)};
const Options thorough{.timeout = std::chrono::minutes(10)};

// The text may use `O`, `_assert` and the inputs `A`, `B` and `X`.
Result decide(const std::string& text, std::set<EngineKind> engines, Options options = small_effort) {
  const Loaded loaded =
      load_text("test.ceu", "native _assert; input none A; input none B; input int X; output int O;" + text);
  options.engines = std::move(engines);
  return verify(loaded.program.value(), options);
}

Status assertion(const std::string& text, std::set<EngineKind> engines = all_engines(),
                 Options options = small_effort) {
  options.only = [](core::FaultKind kind, Span) { return kind == core::FaultKind::assertion; };
  const Result result = decide(text, std::move(engines), options);
  EXPECT_FALSE(result.obligations.empty()) << text;
  return result.status();
}

// `{}` in the text stands for `safe` in one program and `faulty` in the other.
void expect_proof(const std::set<EngineKind>& engines, const std::string& text, const char* safe,
                  const char* faulty) {
  EXPECT_EQ(assertion(fmt::format(fmt::runtime(text), safe), engines), Status::proved) << text;
  EXPECT_NE(assertion(fmt::format(fmt::runtime(text), faulty), engines), Status::proved) << text;
}

const std::string chase = R"(
  var int up = 0; var int down = 0;
  par do every A do if up < 50 then up = up + 1; end end
  with every B do if down < up then down = down + 1; end _assert(down {} up); end end)";

TEST(Engines, WithNoneNothingIsDecided) {
  EXPECT_EQ(assertion("await A; _assert(false); escape 0;", {}), Status::unknown);
  EXPECT_EQ(assertion("var int x = await X; _assert(x == x); escape 0;", {}), Status::unknown);
}

TEST(Engines, AbstractInterpretationFindsRanges) {
  expect_proof({abstract_interpretation}, "var int n = 0; every A do n = (n + 1) % 10; _assert(n < {}); end",
               "10", "9");
}

TEST(Engines, ExhaustiveTestingDecidesAProgramWithOneRun) {
  expect_proof({exhaustive_testing},
               "var int k = 1; var int i; loop i in [1 -> 500] do k = k * k % 1009 + 1; end _assert(k {} 0); "
               "escape 0;",
               "!=", "==");
}

TEST(Engines, HoudiniFindsARelation) { expect_proof({houdini}, chase, "<=", "<"); }

TEST(Engines, PdrFindsARelation) { expect_proof({pdr}, chase, "<=", "<"); }

TEST(Engines, KInductionLooksSeveralReactionsBack) {
  expect_proof({k_induction},
               "var int a = 1; var int b = 1; var int c = {}; every A do var int t = a; a = b; b = c; c = t; "
               "_assert(a == 1); end",
               "1", "2");
}

TEST(Engines, EachSearchFindsAShallowFault) {
  for (const EngineKind engine : {random_testing, coverage_guided, simulation, bmc})
    EXPECT_EQ(assertion(fmt::format(fmt::runtime(chase), "<"), {engine}), Status::violated) << name(engine);
}

TEST(Engines, ConcolicExecutionPassesAChecksum) {
  const std::string frames = R"(
    loop do
      var int sum = 0; var int i;
      loop i in [1 -> 20] do var int x = await X; sum = (sum * 31 + (x & 255)) % 65521; end
      var int check = await X;
      _assert(check != sum + 70001);
    end)";
  EXPECT_EQ(assertion(frames, {random_testing}), Status::unknown);
  EXPECT_EQ(assertion(frames, {coverage_guided, concolic}, thorough), Status::violated);
}

TEST(Engines, CoverageGuidedSearchOpensALockStepByStep) {
  std::string lock = "loop do var int x;";
  for (const int digit : {31, 41, 59, 26, 53, 58, 97, 93})
    lock += fmt::format("x = await X; if x != {} then continue; end ", digit);
  lock += "_assert(false); end";
  EXPECT_EQ(assertion(lock, {random_testing}), Status::unknown);
  EXPECT_EQ(assertion(lock, {coverage_guided}, thorough), Status::violated);
}

TEST(Facts, HoldAtTheHeadOfALoop) {
  expect_proof({abstract_interpretation},
               "var int n = await X; var int i = 0; loop do if i >= n or i >= 1000 then break; end i = i + "
               "1; end _assert(i <= {}); escape 0;",
               "1000", "999");
}

TEST(Facts, HoldWhileAnAwaitIsActive) {
  expect_proof({houdini}, R"(
    var int mode = 0;
    par do loop do await A; mode = 1; await A; mode = {}; end
    with loop do await A; _assert(mode == 1); await A; end end)",
               "0", "0; await A");
}

TEST(Facts, HoldOfAllTheElementsOfAVector) {
  expect_proof({abstract_interpretation}, R"(
    var[200*] int v = [];
    par do var int x; every x in X do if x >= {} then v = v .. [x]; end end
    with every A do if $v > 0 then _assert(v[$v - 1] > 0); end end end)",
               "1", "0");
}

TEST(Facts, BoundALowPassFilterOfReals) {
  expect_proof({abstract_interpretation}, R"(
    var real level = 0.0; var int x;
    every x in X do
      if x >= 0 and x <= 100 then level = level + {} * ((x as real) - level); end
      _assert(level <= 1000.0);
    end)",
               "0.25", "2.25");
}

TEST(Facts, NoComparisonHoldsOfNaN) {
  EXPECT_NE(assertion("var int x = await X; var real r = (x as real) / (x as real); _assert(r < 5.0 or r >= "
                      "5.0); escape 0;",
                      {abstract_interpretation, houdini, k_induction, pdr}),
            Status::proved);
}

TEST(Facts, TwoReadsOfAnElementAgreeUnlessAWriteCameBetween) {
  expect_proof({abstract_interpretation}, R"(
    var[200] int v = []; loop _ in [1 -> 200] do v = v .. [0]; end var int x;
    every x in X do
      v[(x & 63) as usize] = x;
      var usize i = (x & 127) as usize;
      if v[i] > 5 then {} _assert(v[i] > 5); end
    end)",
               "", "v[64] = 0;");
}

TEST(Help, ASeedLeadsTheSearchToItsFault) {
  const std::string text =
      "native _assert; input int X; var int a = await X; var int b = await X; _assert(a * 3 - b != "
      "987654321); escape 0;";
  const Loaded loaded = load_text("test.ceu", text);
  Options options = small_effort;
  options.engines = {coverage_guided};
  EXPECT_EQ(verify(loaded.program.value(), options).status(), Status::unknown);
  options.seeds = {run::parse_moves(*loaded.program, "X(300000000)\nX(-87654321)\n", "seed")};
  EXPECT_EQ(verify(*loaded.program, options).status(), Status::violated);
}

TEST(Help, AnUnknownNamesTheVariablesThatTheProofLacks) {
  const Result result = decide(fmt::format(fmt::runtime(chase), "<="), {abstract_interpretation});
  const auto open = std::ranges::find(result.obligations, Status::unknown, &Obligation::status);
  ASSERT_NE(open, result.obligations.end());
  EXPECT_NE(open->reason.find("`down`"), std::string::npos) << open->reason;
}

TEST(Help, AFixedPoolIsModelledWhole) {
  EXPECT_EQ(assertion(R"(
    var int alive = 0;
    code/await Job (none) -> none do
      outer.alive = outer.alive + 1; do finalize with outer.alive = outer.alive - 1; end await B;
    end
    pool[4] Job jobs;
    every A do spawn Job() in jobs; _assert(alive <= 4); end)"),
            Status::proved);
}

TEST(Limits, PastItsMemoryTheVerifierSaysSo) {
  const Result result = decide("var u64 n = 0; every A do n = n + 1; _assert(n != 5000000000); end",
                               all_engines(), {.timeout = std::chrono::minutes(10), .memory_bytes = 1 << 20});
  const auto open = std::ranges::find(result.obligations, core::FaultKind::assertion, &Obligation::kind);
  ASSERT_NE(open, result.obligations.end());
  EXPECT_TRUE(open->reason.starts_with("the verifier reached its limit of 1 MiB")) << open->reason;
}

}  // namespace
}  // namespace ceu::verify
