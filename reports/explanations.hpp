// What each kind of diagnostic and of fault means. The tests run every example, and its fix.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace ceu::reports {

struct Explanation {
  std::string_view kind;
  std::string_view meaning;
  std::string_view remedy;
  // A line that starts with `-` is only in the faulty program, and one with `+` only in the fixed one.
  std::string_view example;
  std::string_view command;  // That reports the kind on the faulty program.

  std::string faulty() const;
  std::string fixed() const;
};

std::span<const Explanation> explanations_of_diagnostics();
std::span<const Explanation> explanations_of_faults();
const Explanation* find_explanation(std::string_view kind);

// Of the other words that an answer can start with. The first line of a meaning sums it up.
struct VerdictExplanation {
  std::string_view word;
  std::string_view meaning;
};
std::span<const VerdictExplanation> explanations_of_verdicts();

std::string to_string(const Explanation& explanation);

}  // namespace ceu::reports
