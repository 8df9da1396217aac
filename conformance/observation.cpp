#include "conformance/observation.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "conformance/outputs.hpp"
#include "semantics/support/text.hpp"

namespace ceu::conformance {
namespace {

bool agrees(const Finding& expected, const Finding& actual) {
  const auto same = [](const auto& a, const auto& b) {
    return a == std::decay_t<decltype(a)>() || b == std::decay_t<decltype(b)>() || a == b;
  };
  return same(expected.phase, actual.phase) && same(expected.kind, actual.kind) &&
         same(expected.line, actual.line);
}

std::string describe(const Finding& finding) {
  std::string text = finding.kind.empty() ? "one" : finding.kind;
  if (!finding.phase.empty()) text += " (" + finding.phase + ")";
  return finding.line == 0 ? text : fmt::format("{} at line {}", text, finding.line);
}

// An implementation that gives no details at all is not held to them.
std::string missing(std::string_view what, const std::vector<Finding>& expected,
                    const std::vector<Finding>& actual, bool required) {
  for (const Finding& wanted : expected) {
    if (actual.empty() && !required) break;
    if (std::any_of(actual.begin(), actual.end(),
                    [&](const Finding& found) { return agrees(wanted, found); }))
      continue;
    return fmt::format("{}: expected {}, got {}", what, describe(wanted),
                       actual.empty() ? "none" : describe(actual[0]));
  }
  return "";
}

std::string first_different_output(const std::vector<Emission>& expected,
                                   const std::vector<Emission>& actual) {
  const auto [wanted, got] = std::ranges::mismatch(
      expected, actual,
      [](const Emission& a, const Emission& b) { return a.input == b.input && same_output(a.text, b.text); });
  if (wanted == expected.end() && got == actual.end()) return "";
  const auto show = [](auto at, auto end) {
    return at == end ? "no more" : fmt::format("{} at input {}", at->text, at->input);
  };
  return fmt::format("outputs: expected {}, got {} (after {} that agree)", show(wanted, expected.end()),
                     show(got, actual.end()), wanted - expected.begin());
}

}  // namespace

Observation observe_report(const run::Report& report, const Source& source) {
  Observation observation{.verdict = std::string(name(report.verdict)),
                          .detail = report.reason,
                          .value = report.value,
                          .printed = report.printed};
  if (report.fault) {
    observation.faults.push_back(
        {"", std::string(name(report.fault->kind)), source.locate(report.fault->span).line});
    observation.detail = report.fault->message;
  }
  for (const run::Output& output : report.outputs)
    observation.outputs.push_back({output.input, to_string(output)});
  return observation;
}

std::string difference(const Observation& expected, const Observation& actual) {
  if (expected.verdict != actual.verdict) {
    return fmt::format("verdict: expected {}, got {}{}{}", expected.verdict, actual.verdict,
                       actual.detail.empty() ? "" : ": ", actual.detail);
  }
  for (const std::string& problem : {missing("error", expected.errors, actual.errors, false),
                                     missing("warning", expected.warnings, actual.warnings, true),
                                     missing("fault", expected.faults, actual.faults, false),
                                     first_different_output(expected.outputs, actual.outputs)}) {
    if (!problem.empty()) return problem;
  }
  if (expected.value != actual.value)
    return fmt::format("value: expected {}, got {}", expected.value, actual.value);
  if (expected.printed == actual.printed) return "";
  return fmt::format("text: expected {}, got {}", string_literal(expected.printed.substr(0, 200)),
                     string_literal(actual.printed.substr(0, 200)));
}

}  // namespace ceu::conformance
