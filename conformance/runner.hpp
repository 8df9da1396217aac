// Runs cases on an implementation, and reports the results.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "conformance/implementation.hpp"

namespace ceu::conformance {

struct RunOptions {
  int jobs = 1;
  std::string dialect;  // If given, only cases of that dialect run, and in it.
  std::set<std::string> known_failures;
};

struct Result {
  enum class Status {
    passed,
    failed,
    skipped,
    known_failure,
    fixed,  // It is listed as a known failure, but passes. That fails the run, so that the list stays true.
  };
  std::string name;
  std::string section;
  Status status = Status::skipped;
  std::string detail;

  bool is_bad() const { return status == Status::failed || status == Status::fixed; }
};

std::string_view name(Result::Status status);

std::vector<Result> run_cases(const std::vector<Case>& cases, const Implementation& implementation,
                              const RunOptions& options);

// One name a line; `#` starts a comment.
std::set<std::string> parse_known_failures(std::string_view text);

// The failures, then a table by section.
std::string as_text(const std::vector<Result>& results);
std::string as_tap(const std::vector<Result>& results);
std::string as_junit(const std::vector<Result>& results, const std::string& implementation);

}  // namespace ceu::conformance
