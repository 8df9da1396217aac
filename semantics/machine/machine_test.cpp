// The machine as a component. What programs mean is the conformance suite's business.
#include "semantics/machine/machine.hpp"

#include <gtest/gtest.h>

#include <set>

#include "checker/rules/load.hpp"
#include "semantics/support/files.hpp"
#include "semantics/support/text.hpp"

namespace ceu::machine {
namespace {

core::Program program_of(const std::string& text) { return load_text("a.ceu", text).program.value(); }

TEST(Rules, AreThoseOfTheDocument) {
  const std::string document = read_file(CEU_SOURCE_DIR "/docs/semantics.md");
  std::multiset<std::string_view> documented;
  for (const std::string_view line : split_lines(document)) {
    if (line.starts_with("| **")) documented.insert(line.substr(4, line.find("**", 4) - 4));
  }
  std::multiset<std::string_view> implemented;
  for (const Rule rule : rules()) implemented.insert(name(rule));
  EXPECT_EQ(documented, implemented);
}

TEST(Machine, ACopyGoesItsOwnWay) {
  const core::Program program =
      program_of("input int I; var int a = await I; var int b = await I; escape 10 * a + b;");
  const std::vector<run::Input> inputs = run::parse_events(program, "I(1)\nI(2)\nI(3)", "e");
  Machine first(program);
  first.boot();
  first.react(inputs[0]);
  Machine second = first;
  first.react(inputs[1]);
  second.react(inputs[2]);
  EXPECT_EQ(first.report().value, 12);
  EXPECT_EQ(second.report().value, 13);
}

TEST(Machine, TellsARepeatedConfigurationFromTheStepLimit) {
  for (const bool repeats : {true, false}) {
    const core::Program program =
        program_of(std::string("var int n = 0; loop do n = (n + 1)") + (repeats ? " % 3" : "") + "; end");
    Machine machine(program, {.step_limit = 100'000});
    machine.boot();
    EXPECT_EQ(machine.report().fault.value().kind, core::FaultKind::endless_reaction);
    EXPECT_EQ(machine.repeated(), repeats);
  }
}

TEST(Machine, EmitsThatNestForEverAreEndless) {
  const run::Report report =
      run(program_of("event none e; loop do par/or do await e; with emit e; await FOREVER; end end"), {});
  EXPECT_EQ(report.fault.value().kind, core::FaultKind::endless_reaction);
}

TEST(Machine, DeepRecursionDoesNotUseTheHostsStack) {
  const run::Report report = run(program_of(R"(
      code/tight/recursive Depth (var int n) -> int;
      code/tight/recursive Depth (var int n) -> int do
          if n == 0 then escape 0; end
          escape 1 + (call/recursive Depth(n - 1));
      end
      escape call/recursive Depth(100000);)"),
                                 {});
  EXPECT_EQ(report.value, 100'000);
}

TEST(Machine, TheStepsOfAReactionDoNotGrowWithTheRun) {
  const core::Program program = program_of(R"(
      input none A;
      code/await Blink (none) -> none do do finalize with nothing; end await A; end
      pool[] Blink blinks;
      every A do spawn Blink() in blinks; end)");
  int steps = 0;
  Machine machine(program, {.on_step = [&](const Step&) { ++steps; }});
  machine.boot();
  std::set<int> costs;
  const run::Input input = run::parse_events(program, "A", "e")[0];
  for (int reaction = 0; reaction < 1000; ++reaction) {
    steps = 0;
    machine.react(input);
    if (reaction > 2) costs.insert(steps);
  }
  EXPECT_EQ(costs.size(), 1U);
  EXPECT_EQ(machine.peak_sizes().begin()->second, 1U);
}

TEST(Machine, NamesTheNativeSymbolThatItCannotRun) {
  const core::Program program = program_of("native _beep; _beep(); escape 4;");
  EXPECT_EQ(run(program, {}).verdict, run::Verdict::unsupported);
  EXPECT_NE(run(program, {}).reason.find("_beep"), std::string::npos);
  EXPECT_EQ(run(program, {}, {.skip_native_statements = true}).value, 4);
}

}  // namespace
}  // namespace ceu::machine
