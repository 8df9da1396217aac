#include <fmt/format.h>

#include "cli/commands.hpp"
#include "reports/explanations.hpp"
#include "semantics/support/error.hpp"
#include "semantics/support/terminal.hpp"
#include "semantics/support/text.hpp"

namespace ceu::cli {

using namespace reports;

int explain(const std::string& kind) {
  for (const auto& [word, meaning] : explanations_of_verdicts()) {
    if (word != kind) continue;
    print_report(stdout, fmt::format("{}: {}\n", word, meaning));
    return exit_ok;
  }
  if (const Explanation* explanation = find_explanation(kind)) {
    print_report(stdout, to_string(*explanation));
    return exit_ok;
  }
  std::vector<std::string_view> kinds;
  for (const std::span<const Explanation> table : {explanations_of_diagnostics(), explanations_of_faults()}) {
    for (const Explanation& each : table) {
      kinds.push_back(each.kind);
      if (kind.empty()) fmt::print("{:<22}{}\n", each.kind, each.meaning);
    }
  }
  for (const auto& [word, meaning] : explanations_of_verdicts()) {
    kinds.push_back(word);
    if (kind.empty()) fmt::print("{:<22}{}\n", word, split_lines(meaning).front());
  }
  if (kind.empty()) return exit_ok;
  const std::string help = did_you_mean(kind, kinds);
  throw UserError(fmt::format("there is no kind {}; {}", quoted_text(kind),
                              help.empty() ? "`ceu-check explain` lists them" : help));
}

}  // namespace ceu::cli
