#include "reports/explanations.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "semantics/support/text.hpp"

namespace ceu::reports {
namespace {

std::string version_of(std::string_view example, char without, std::string_view indent) {
  std::string text;
  for (const std::string_view line : split_lines(example)) {
    if (!line.empty() && line[0] != without) text += fmt::format("{}{}\n", indent, line.substr(1));
  }
  return text;
}

}  // namespace

std::string Explanation::faulty() const { return version_of(example, '+', ""); }

std::string Explanation::fixed() const { return version_of(example, '-', ""); }

const Explanation* find_explanation(std::string_view kind) {
  for (const std::span<const Explanation> table : {explanations_of_diagnostics(), explanations_of_faults()}) {
    if (const auto found = std::ranges::find(table, kind, &Explanation::kind); found != table.end())
      return &*found;
  }
  return nullptr;
}

std::string to_string(const Explanation& explanation) {
  return fmt::format("{}: {}\n\nFor example, `ceu-check {}` reports it of:\n\n{}\nfix: {}\n\n{}",
                     explanation.kind, explanation.meaning, explanation.command,
                     version_of(explanation.example, '+', "    "), explanation.remedy,
                     version_of(explanation.example, '-', "    "));
}

}  // namespace ceu::reports
