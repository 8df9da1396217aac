// The suite holds on every engine, covers the whole language, and exports faithfully.
#include <gtest/gtest.h>

#include <algorithm>
#include <filesystem>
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

using Names = std::set<std::string>;

bool has_any(const std::vector<std::string>& list, const Names& wanted) {
  return std::ranges::any_of(list, [&](const std::string& item) { return wanted.contains(item); });
}

// Runs every `stride`-th case. Those that need what the engine `lacks`, or another dialect, are skipped.
// All others pass.
void expect_passes(const engines::Options& engine, const Names& lacks, std::size_t stride,
                   const std::string& dialect = "") {
  std::vector<Case> cases;
  for (std::size_t i = 0; i < suite().size(); i += stride) cases.push_back(suite()[i]);
  const std::vector<Result> results = run_cases(cases, built_in(engine), {.jobs = 2, .dialect = dialect});
  ASSERT_EQ(results.size(), cases.size());
  for (std::size_t i = 0; i < cases.size(); ++i) {
    const Case& each = cases[i];
    const bool skipped =
        has_any(each.needs, lacks) || (!dialect.empty() && !has_any(each.dialects, {dialect}));
    EXPECT_EQ(name(results[i].status), skipped ? "skipped" : "passed")
        << each.name << ": " << results[i].detail;
  }
}

const Names machine_lacks = {"native", "lua", "thread"};
const Names board_lacks = {"dangling-reference", "endless-reaction", "lua", "thread"};

TEST(Suite, LoadsEveryFile) {
  const auto files = std::ranges::count_if(
      std::filesystem::recursive_directory_iterator(CEU_SOURCE_DIR "/conformance/suite"),
      [](const auto& entry) { return entry.is_regular_file(); });
  EXPECT_GT(files, 0);
  EXPECT_EQ(std::ssize(suite()), files);
}

TEST(Suite, PassesOnTheMachine) { expect_passes({}, machine_lacks, 1); }
TEST(Suite, PassesInC) {
  expect_passes({.engine = Engine::c}, {"dangling-reference", "endless-reaction"}, 1, "reference");
}
TEST(Suite, ASamplePassesOnAvr) { expect_passes({.engine = Engine::avr}, board_lacks, 5, "reference"); }
TEST(Suite, ASamplePassesOnCortexM) {
  expect_passes({.engine = Engine::cortex_m}, board_lacks, 7, "reference");
}

// A case gives other implementations only inputs.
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
  for (const machine::Rule rule : machine::rules())
    EXPECT_TRUE(reached.contains(rule) || needs_moves(rule)) << name(rule);
}

TEST(Suite, HasACaseForEveryKindOfDiagnosticAndFault) {
  std::set<std::string, std::less<>> expected;
  for (const Case& each : suite()) {
    for (const auto* findings : {&each.expected.errors, &each.expected.warnings, &each.expected.faults}) {
      for (const Finding& finding : *findings) expected.insert(finding.kind);
    }
  }
  for (const DiagnosticInfo& kind : diagnostic_kinds())
    EXPECT_TRUE(expected.contains(kind.name) || kind.kind == DiagnosticKind::unsupported_format) << kind.name;
  // That one is about a board's C library and `out-of-memory` about its RAM, and a case names no target.
  for (const core::FaultKind kind : core::fault_kinds())
    EXPECT_TRUE(expected.contains(name(kind)) || kind == core::FaultKind::out_of_memory) << name(kind);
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

// The reasons that export.hpp gives for leaving a case out.
bool cannot_check_itself(const Case& given) {
  const Observation& expected = given.expected;
  const bool has_async =
      given.task() == Case::Task::run && given.text.find("await async") != std::string::npos;
  return given.task() == Case::Task::verify || !expected.warnings.empty() || !expected.printed.empty() ||
         (has_async && (!given.inputs.empty() || expected.verdict == "idle"));
}

TEST(Export, EachProgramDoesWhatItsFolderSays) {
  for (const Case& each : suite()) {
    const std::optional<Exported> exported = export_case(each);
    EXPECT_EQ(!exported, cannot_check_itself(each)) << each.name;
    if (!exported || (each.task() == Case::Task::run && has_any(each.needs, machine_lacks))) continue;
    EXPECT_EQ(outcome_of(each, exported->text), exported->folder) << each.name << "\n" << exported->text;
  }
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
