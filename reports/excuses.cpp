#include "reports/excuses.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "reports/sarif.hpp"
#include "semantics/run/line.hpp"
#include "semantics/support/error.hpp"
#include "semantics/support/files.hpp"
#include "semantics/support/text.hpp"

namespace ceu::reports {
namespace {

constexpr std::string_view waiver_mark = "ceu-check:";

// An error of the checker leaves no program to go on with.
std::vector<std::string_view> waivable_kinds() {
  std::vector<std::string_view> kinds;
  for (const DiagnosticInfo& diagnostic : diagnostic_kinds()) {
    if (diagnostic.severity == Severity::warning) kinds.push_back(diagnostic.name);
  }
  for (const core::FaultKind fault : core::fault_kinds()) kinds.push_back(name(fault));
  return kinds;
}

// `text` is what follows the mark.
Waiver read_waiver(const run::Line& line, std::string_view text) {
  const std::size_t colon = std::min(text.find(':'), text.size());
  const std::vector<std::string> words = words_of(text.substr(0, colon));
  const std::string_view reason = trim(text.substr(std::min(colon + 1, text.size())));
  if (words.size() != 2 || reason.empty())
    line.fail(
        text,
        "a waiver needs a kind and a reason, as in `// ceu-check: allow overflow: the counter may wrap`");
  if (const std::vector<std::string_view> kinds = waivable_kinds();
      std::ranges::count(kinds, words[1]) == 0) {
    const std::string help = did_you_mean(words[1], kinds);
    line.fail(text, fmt::format("{} is no kind of warning or fault; {}", quoted_text(words[1]),
                                help.empty() ? "`ceu-check explain` lists them" : help));
  }
  return {{line.file, line.number, 1}, line.number, words[1], std::string(reason)};
}

}  // namespace

void Excuses::read_baseline(const std::string& file) {
  has_baseline_ = true;
  try {
    const Json log = Json::parse(read_text(file));
    for (const Json& run : log.at("runs")) {
      for (const Json& result : run.at("results")) {
        Severity& worst =
            known_.emplace(result.at("partialFingerprints").at(fingerprint_key), Severity::warning)
                .first->second;
        if (result.at("level") == "error") worst = Severity::error;
      }
    }
  } catch (const Json::exception&) {
    throw UserError(
        fmt::format("`{}` is no baseline; the answer of `--format sarif` is one", input_name(file)));
  }
}

void Excuses::read_waivers(const Source& source) {
  for (const std::string& file : source.files()) {
    const std::string_view whole = source.text_of_file(file);
    if (whole.find(waiver_mark) == std::string_view::npos || !files_read_.insert(file).second) continue;
    std::size_t waiting = waivers_.size();  // From here on, they are for the next line with code.
    int number = 0;
    for (const std::string_view text : split_lines(whole)) {
      const run::Line line{file, ++number, text};
      const std::size_t slashes = run::find_unquoted(text, "//");
      const std::string_view comment =
          slashes == std::string_view::npos ? "" : trim(text.substr(slashes + 2));
      const std::string_view order = trim(comment.substr(std::min(waiver_mark.size(), comment.size())));
      if (comment.starts_with(waiver_mark) && order.starts_with("allow"))
        waivers_.push_back(read_waiver(line, order));
      if (trim(text.substr(0, slashes)).empty()) continue;
      for (; waiting < waivers_.size(); ++waiting) waivers_[waiting].line = number;
    }
  }
}

void Excuses::apply(Finding& finding) {
  const Place& place = finding.what.place;
  const auto waiver = std::ranges::find_if(waivers_, [&](const Waiver& each) {
    return each.line == place.line && each.kind == finding.kind && each.comment.file == place.file;
  });
  if (waiver != waivers_.end()) {
    waiver->is_used = true;
    finding.excuse = {Excuse::Kind::waiver, waiver->reason};
    return;
  }
  // What was unknown and is now violated is news.
  const auto known = known_.find(finding.fingerprint);
  if (known != known_.end() && (known->second == Severity::error || finding.severity == Severity::warning))
    finding.excuse = {Excuse::Kind::baseline};
}

}  // namespace ceu::reports
