#include "conformance/runner.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>

#include "reports/junit.hpp"
#include "semantics/support/parallel.hpp"
#include "semantics/support/text.hpp"

namespace ceu::conformance {
namespace {

using Status = Result::Status;

bool has(const std::vector<std::string>& list, const std::string& item) {
  return std::find(list.begin(), list.end(), item) != list.end();
}

Result run_case(const Case& given, const Implementation& implementation, const RunOptions& options) {
  const auto result = [&](Status status, std::string detail) {
    return Result{given.name, given.section(), status, std::move(detail)};
  };
  for (const std::string& feature : given.needs) {
    if (has(implementation.lacks, feature)) return result(Status::skipped, "needs " + feature);
  }
  const auto dialect =
      std::find_if(given.dialects.begin(), given.dialects.end(), [&](const std::string& candidate) {
        return has(implementation.dialects, candidate) &&
               (options.dialect.empty() || options.dialect == candidate);
      });
  if (dialect == given.dialects.end()) return result(Status::skipped, "needs dialect " + given.dialects[0]);

  Observation actual;
  try {
    actual = implementation.observe(given, *dialect);
  } catch (const BadCase& error) {
    return result(Status::failed, error.what());
  }
  if (actual.verdict == "unsupported")
    return result(Status::skipped, actual.detail.empty() ? "unsupported" : actual.detail);
  std::string problem = difference(given.expected, actual);
  const bool known = options.known_failures.contains(given.name);
  if (problem.empty())
    return known ? result(Status::fixed, "it passes, but is listed as a known failure")
                 : result(Status::passed, "");
  return result(known ? Status::known_failure : Status::failed, std::move(problem));
}

struct Tally {
  int passed = 0;
  int failed = 0;
  int known = 0;
  int skipped = 0;

  void add(const Result& result) {
    ++(result.is_bad()                    ? failed
       : result.status == Status::passed  ? passed
       : result.status == Status::skipped ? skipped
                                          : known);
  }
};

std::map<std::string, Tally> by_section(const std::vector<Result>& results) {
  std::map<std::string, Tally> tallies;
  for (const Result& result : results) tallies[result.section].add(result);
  return tallies;
}

std::string first_line(const std::string& text) { return text.substr(0, text.find('\n')); }

// In TAP, `#` would start a directive.
std::string tap_name(std::string_view name) {
  std::string escaped;
  for (const char c : name) {
    if (c == '#' || c == '\\') escaped += '\\';
    escaped += c == '\n' ? ' ' : c;
  }
  return escaped;
}

}  // namespace

std::string_view name(Result::Status status) {
  constexpr std::array names{"passed", "failed", "skipped", "known-failure", "fixed"};
  return names[static_cast<std::size_t>(status)];
}

std::vector<Result> run_cases(const std::vector<Case>& cases, const Implementation& implementation,
                              const RunOptions& options) {
  std::vector<Result> results(cases.size());
  in_parallel(options.jobs, [&](std::uint64_t i) {
    if (i < cases.size()) results[i] = run_case(cases[i], implementation, options);
    return i < cases.size();
  });
  return results;
}

std::set<std::string> parse_known_failures(std::string_view text) {
  std::set<std::string> names;
  for (const std::string_view line : split_lines(text)) {
    if (const std::string_view listed = trim(line.substr(0, line.find('#'))); !listed.empty())
      names.emplace(listed);
  }
  return names;
}

std::string as_text(const std::vector<Result>& results) {
  std::string text;
  Tally total;
  for (const Result& result : results) {
    total.add(result);
    if (result.is_bad()) text += fmt::format("FAIL {}: {}\n", result.name, result.detail);
  }
  constexpr std::string_view row = "{:<20} {:>7} {:>7} {:>7} {:>7}\n";
  text += (text.empty() ? "" : "\n") + fmt::format(row, "section", "passed", "failed", "known", "skipped");
  for (const auto& [section, tally] : by_section(results))
    text += fmt::format(row, section, tally.passed, tally.failed, tally.known, tally.skipped);
  return text +
         fmt::format("\n{} passed, {} failed, {} skipped\n", total.passed, total.failed, total.skipped) +
         (total.known > 0 ? counted(total.known, "known failure") + "\n" : "");
}

std::string as_tap(const std::vector<Result>& results) {
  std::string text = fmt::format("TAP version 13\n1..{}\n", results.size());
  int number = 0;
  for (const Result& result : results) {
    const bool ok = result.status == Status::passed || result.status == Status::skipped;
    text += fmt::format("{} {} - {}", ok ? "ok" : "not ok", ++number, tap_name(result.name));
    if (result.status == Status::skipped) text += " # SKIP " + first_line(result.detail);
    if (result.status == Status::known_failure) text += " # TODO " + first_line(result.detail);
    text += result.is_bad() ? "\n# " + first_line(result.detail) + "\n" : "\n";
  }
  return text;
}

std::string as_junit(const std::vector<Result>& results, const std::string& implementation) {
  using Outcome = reports::TestCase::Outcome;
  std::vector<reports::TestCase> cases;
  cases.reserve(results.size());
  for (const Result& result : results) {
    const Outcome outcome = result.is_bad()                   ? Outcome::failure
                            : result.status == Status::passed ? Outcome::success
                                                              : Outcome::skipped;
    cases.push_back({result.section, result.name, outcome, result.detail});
  }
  return reports::junit(implementation, cases);
}

}  // namespace ceu::conformance
