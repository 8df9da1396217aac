// The bound on a reaction, held against the steps that the machine takes.
#include "toolchain/reaction.hpp"

#include <gtest/gtest.h>

#include "fuzz/writer.hpp"
#include "semantics/machine/machine.hpp"
#include "semantics/run/events.hpp"
#include "semantics/support/error.hpp"

namespace ceu::toolchain {
namespace {

ReactionBound bound_of(const Loaded& loaded, std::chrono::milliseconds timeout = std::chrono::minutes(20)) {
  const auto is_memory = [](core::FaultKind kind, Span) { return kind == core::FaultKind::unbounded_memory; };
  const verify::Memory memory =
      verify::verify(loaded.model(), {.only = is_memory, .timeout = timeout}).memory;
  return bound_reactions(loaded, memory, {.timeout = timeout});
}

// Each deadline starts a reaction of its own.
std::uint64_t longest_run(const core::Program& program, const std::vector<std::string>& events) {
  using machine::Rule;
  std::uint64_t steps = 0;
  std::uint64_t longest = 0;
  Rule cause = Rule::boot;
  const auto count = [&](const machine::Step& step) {
    const bool is_next_deadline = step.rule == Rule::expire && cause == Rule::expire;
    const bool starts = step.rule == Rule::input || step.rule == Rule::time || step.rule == Rule::turn;
    if (starts || is_next_deadline) steps = 0;
    if (starts || (step.rule == Rule::expire && cause == Rule::time)) cause = step.rule;
    longest = std::max(longest, ++steps);
  };
  machine::Machine machine(program, {.step_limit = 1'000'000, .on_step = count});
  machine.boot();
  for (const std::string& event : events) {
    machine.finish_asyncs();
    try {
      for (const run::Input& input : run::parse_events(program, event, "")) machine.react(input);
    } catch (const UserError&) {
      continue;  // The program has no such input.
    }
  }
  return longest;
}

TEST(Reaction, BoundIsMetWhereEveryPathCanBeTaken) {
  const Loaded loaded = load_text("a.ceu", R"(input int A; input none B; output int O; event int e;
      par do
          var int n;
          every n in A do
              var int i;
              loop i in [1 -> n & 7] do emit e(i); end
          end
      with
          var int v;
          every v in e do emit O(v); end
      with
          every B do emit O(0); end
      end)");
  const ReactionBound bound = bound_of(loaded);
  const std::uint64_t longest = longest_run(*loaded.program, {"B", "A(7)"});
  EXPECT_GE(bound.steps, longest) << bound.reason;
  EXPECT_LE(bound.steps, longest + longest / 10);
  EXPECT_EQ(bound.cause, "A");
  ASSERT_EQ(bound.trails.size(), 1U);
  EXPECT_EQ(loaded.source->locate(bound.trails[0].await).line, 4);
  EXPECT_EQ(reacts_within(*bound.steps, *loaded.source, bound).status, verify::Status::proved);
  EXPECT_EQ(reacts_within(*bound.steps - 1, *loaded.source, bound).status, verify::Status::unknown);
}

TEST(Reaction, ALoopWithALimitNeedsNoProof) {
  const Loaded loaded = load_text(
      "a.ceu",
      "input int A; var int n = await A; loop/50 do if n == 0 then break; end n = n - 1; end escape 0;");
  EXPECT_GE(bound_of(loaded, {}).steps, longest_run(*loaded.program, {"A(-1)"}));
}

TEST(Reaction, NamesWhatHasNoBound) {
  const Loaded loaded = load_text("a.ceu", R"(input none A; event none e;
      await A;
      loop do
          par/or do await e; with emit e; await FOREVER; end
      end)");
  const ReactionBound bound = bound_of(loaded);
  EXPECT_FALSE(bound.steps);
  EXPECT_EQ(loaded.source->locate(bound.span).line, 3);
}

TEST(Reaction, NoRunOfAGeneratedProgramExceedsItsBound) {
  const char* count = std::getenv("CEU_REACTION_PROGRAMS");
  const std::uint64_t programs = count != nullptr ? std::stoull(count) : 30;
  std::uint64_t bounded = 0;
  for (std::uint64_t seed = 1; seed <= programs; ++seed) {
    fuzz::Dice dice(seed);
    const std::string text = fuzz::write_program(dice, 40, {});
    const Loaded loaded = load_text("a.ceu", text);
    const ReactionBound bound = loaded.accepted ? bound_of(loaded, std::chrono::seconds(1)) : ReactionBound{};
    if (!bound.steps) continue;
    EXPECT_GE(*bound.steps, longest_run(*loaded.program, fuzz::write_inputs(dice, 100))) << text;
    ++bounded;
  }
  EXPECT_GT(bounded, programs / 3);
}

}  // namespace
}  // namespace ceu::toolchain
