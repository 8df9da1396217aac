// Each program under samples/ says what it must do. Every engine is held to that, and to the machine.

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "checker/rules/load.hpp"
#include "execution/engine.hpp"
#include "semantics/support/files.hpp"
#include "semantics/support/text.hpp"

namespace ceu::engines {
namespace {

namespace fs = std::filesystem;

std::vector<fs::path> sample_files() {
  std::vector<fs::path> files;
  for (const auto& entry : fs::directory_iterator(CEU_SOURCE_DIR "/execution/samples"))
    files.push_back(entry.path());
  std::ranges::sort(files);
  return files;
}

// What follows `// key: ` in the text.
std::string note(const std::string& text, const std::string& key) {
  const std::string prefix = "// " + key + ": ";
  for (const std::string_view line : split_lines(text)) {
    if (line.starts_with(prefix)) return std::string(line.substr(prefix.size()));
  }
  return {};
}

std::string summary(const core::Program& program, const run::Report& report) {
  std::string text;
  for (const run::Output& output : report.outputs) {
    std::string values;
    for (const run::Datum& value : output.values)
      values += (values.empty() ? "" : ", ") + run::to_string(value);
    text += fmt::format("{}({}) ", output.event, values);
  }
  if (!report.printed.empty()) text += "printed " + string_literal(report.printed) + " ";
  text += name(report.verdict);
  if (report.verdict == run::Verdict::exited) text += fmt::format(" {}", report.value);
  if (report.fault)
    text += fmt::format(" {} {}", name(report.fault->kind), program.source->locate(report.fault->span).line);
  return text;
}

class Sample : public testing::TestWithParam<fs::path> {
 protected:
  static void check(Options options) {
    const std::string text = read_text(GetParam());
    const Loaded loaded = load_text("sample.ceu", text, {.target = *required_target(options.engine)});
    ASSERT_TRUE(loaded.accepted) << loaded.diagnostics.front().message;
    const core::Program& program = *loaded.program;
    std::string events = note(text, "inputs");
    std::ranges::replace(events, ';', '\n');
    const std::vector<run::Input> inputs = run::parse_events(program, events, "inputs");

    options.strict = true;
    const Outcome outcome = execute(program, inputs, options);
    ASSERT_FALSE(outcome.failure) << outcome.detail;
    EXPECT_EQ(summary(program, outcome.report), note(text, "expect"));

    const run::Report reference = execute(program, inputs).report;
    EXPECT_EQ(summary(program, reference), note(text, "expect"));
    EXPECT_EQ(outcome.report.outputs, reference.outputs);
    EXPECT_EQ(outcome.report.fault, reference.fault);
  }
};

TEST_P(Sample, GccWithSanitizers) { check({.engine = Engine::c, .compiler = "gcc", .sanitize = true}); }
TEST_P(Sample, Clang) {
  check({.engine = Engine::c, .compiler = "clang", .cc_arguments = {"-std=c99", "-pedantic"}});
}
TEST_P(Sample, AsCxx) {
  check({.engine = Engine::c, .compiler = "g++", .cc_arguments = {"-std=c++11", "-O0"}});
}
TEST_P(Sample, Tcc) { check({.engine = Engine::c, .compiler = "tcc"}); }
TEST_P(Sample, Avr) { check({.engine = Engine::avr}); }
TEST_P(Sample, CortexM) { check({.engine = Engine::cortex_m}); }

INSTANTIATE_TEST_SUITE_P(All, Sample, testing::ValuesIn(sample_files()),
                         [](const auto& sample) { return sample.param.stem().string(); });

}  // namespace
}  // namespace ceu::engines
