// The suite holds on every engine, covers the whole language, and exports faithfully.
#include <gtest/gtest.h>

#include <set>

#include "checker/rules/load.hpp"
#include "conformance/export.hpp"
#include "conformance/runner.hpp"
#include "semantics/machine/machine.hpp"

namespace ceu::conformance {
namespace {

using engines::Engine;

const std::vector<Case>& suite() {
  static const std::vector<Case> cases = load_cases(CEU_SOURCE_DIR "/conformance/suite");
  return cases;
}

// Runs every `stride`-th case, and gives how many passed.
int passes(const engines::Options& engine, std::size_t stride, const std::string& dialect = "") {
  std::vector<Case> cases;
  for (std::size_t i = 0; i < suite().size(); i += stride) cases.push_back(suite()[i]);
  int passed = 0;
  for (const Result& result : run_cases(cases, built_in(engine), {.jobs = 2, .dialect = dialect})) {
    EXPECT_FALSE(result.is_bad()) << result.name << ": " << result.detail;
    passed += static_cast<int>(result.status == Result::Status::passed);
  }
  return passed;
}

TEST(Suite, PassesOnTheMachine) { EXPECT_GE(passes({}, 1), 550); }
TEST(Suite, PassesInC) { EXPECT_GE(passes({.engine = Engine::c}, 1, "reference"), 550); }
TEST(Suite, ASamplePassesOnAvr) { EXPECT_GE(passes({.engine = Engine::avr}, 5, "reference"), 100); }
TEST(Suite, ASamplePassesOnCortexM) { EXPECT_GE(passes({.engine = Engine::cortex_m}, 7, "reference"), 70); }

TEST(Suite, HasACaseForEveryRuleOfTheMachine) {
  std::set<machine::Rule> reached;
  for (const Case& each : suite()) {
    if (each.task() != Case::Task::run) continue;
    const Loaded loaded =
        load_text(each.path.string(), each.text, {.dialect = *find_dialect(each.dialects[0])});
    ASSERT_TRUE(loaded.accepted) << each.name;
    machine::run(*loaded.program, run::parse_events(*loaded.program, each.events(), each.name),
                 {.on_step = [&](const machine::Step& step) { reached.insert(step.rule); }});
  }
  for (const machine::Rule rule : machine::rules()) EXPECT_TRUE(reached.contains(rule)) << name(rule);
}

TEST(Suite, HasACaseForEveryKindOfDiagnosticAndFault) {
  std::set<std::string, std::less<>> expected;
  for (const Case& each : suite()) {
    for (const auto* findings : {&each.expected.errors, &each.expected.warnings, &each.expected.faults}) {
      for (const Finding& finding : *findings) expected.insert(finding.kind);
    }
  }
  for (const DiagnosticInfo& kind : diagnostic_kinds())
    EXPECT_TRUE(expected.contains(kind.name)) << kind.name;
  for (const core::FaultKind kind : core::fault_kinds())
    EXPECT_TRUE(expected.contains(name(kind))) << name(kind);
}

// The folder that the machine would put a program in.
std::string outcome_of(const Case& given, const std::string& text) {
  const Loaded loaded = load_text(given.path.string(), text, {.dialect = *find_dialect(given.dialects[0])});
  if (!loaded.accepted) return "reject";
  if (given.task() == Case::Task::check) return "accept";
  const run::Report report = machine::run(*loaded.program, {});
  if (report.verdict == run::Verdict::exited) return "exit-" + std::to_string(report.value);
  return report.verdict == run::Verdict::trapped ? "trap" : std::string(name(report.verdict));
}

TEST(Export, EachProgramDoesWhatItsFolderSays) {
  int checked = 0;
  for (const Case& each : suite()) {
    const std::optional<Exported> exported = export_case(each);
    const std::string outcome = exported ? outcome_of(each, exported->text) : "unsupported";
    if (outcome == "unsupported") continue;
    EXPECT_EQ(outcome, exported->folder) << each.name << "\n" << exported->text;
    ++checked;
  }
  EXPECT_GE(checked, 500);
}

TEST(Export, AProgramNoticesWrongLateAndMissingOutputs) {
  const std::string program = "input none A;\noutput int O;\nawait A;\nemit O(1);\nescape 7;\n//@ exit 7\n";
  const auto outcome = [&](const std::string& story) {
    const Case given = parse_case("a", "a.ceu", program + story);
    return outcome_of(given, export_case(given)->text);
  };
  EXPECT_EQ(outcome("//@ input A\n//@ output O(1)\n"), "exit-7");
  EXPECT_EQ(outcome("//@ input A\n//@ output O(2)\n"), "exit-255");
  EXPECT_EQ(outcome("//@ output O(1)\n//@ input A\n"), "exit-255");
  EXPECT_EQ(outcome("//@ input A\n//@ output O(1)\n//@ output O(1)\n"), "exit-255");
}

}  // namespace
}  // namespace ceu::conformance
