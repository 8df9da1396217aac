// What an implementation did with a program, in terms that need no knowledge of its insides.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "semantics/run/report.hpp"

namespace ceu::conformance {

// A diagnostic, a fault or a violation. What an implementation does not say is empty, or 0.
struct Finding {
  std::string phase;
  std::string kind;
  int line = 0;

  friend bool operator==(const Finding&, const Finding&) = default;
};

struct Emission {
  int input = 0;     // 0 is the boot reaction.
  std::string text;  // "LED(3, true)"

  friend bool operator==(const Emission&, const Emission&) = default;
};

struct Observation {
  // A verdict of the JSON interface, or "crashed" or "timed out".
  std::string verdict;
  std::string detail;  // For a person.
  std::vector<Finding> errors;
  std::vector<Finding> warnings;
  std::vector<Finding> faults;  // The trap, or the violations.
  std::int64_t value = 0;
  std::vector<Emission> outputs;
  std::string printed;
};

Observation observe_report(const run::Report& report, const Source& source);

// How `actual` falls short of `expected`, in a sentence; empty if it does not. Warnings that are not
// expected do not count.
std::string difference(const Observation& expected, const Observation& actual);

}  // namespace ceu::conformance
