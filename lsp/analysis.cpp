#include "lsp/analysis.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <climits>

#include "lsp/positions.hpp"
#include "reports/excuses.hpp"
#include "reports/timeline.hpp"
#include "toolchain/footprint.hpp"
#include "toolchain/requirements.hpp"
#include "toolchain/verdict.hpp"

namespace ceu::lsp {
namespace {

using reports::Finding;

constexpr std::size_t max_shown = 200;

Json top_of_file() {
  const Json start{{"line", 0}, {"character", 0}};
  return {{"start", start}, {"end", start}};
}

Json diagnostic_at(Json range, Severity severity, const std::string& message) {
  return {{"range", std::move(range)},
          {"severity", severity == Severity::error ? 1 : 2},
          {"source", "ceu-check"},
          {"message", message}};
}

// A loop's obligation has the span of all its body, which would underline too much.
reports::Remark first_line_of(reports::Remark remark) {
  if (remark.end.line != remark.place.line) remark.end = {remark.place.file, remark.place.line, INT_MAX};
  return remark;
}

std::string message_with_inputs(const Finding& finding) {
  constexpr std::ptrdiff_t most = 12;
  const std::vector<std::string>& events = finding.events;
  if (events.empty()) return finding.what.message;
  return fmt::format("{}\nafter {}{}", finding.what.message, std::ssize(events) > most ? "..., " : "",
                     fmt::join(events.end() - std::min(most, std::ssize(events)), events.end(), ", "));
}

void add_findings(const Source& source, std::vector<Finding> findings, Analysis& analysis) {
  reports::Excuses excuses;
  excuses.read_waivers(source);
  Locator locator(source);
  for (Finding& finding : findings) {
    excuses.apply(finding);
    if (finding.excuse) continue;
    const Json location = locator.location(first_line_of(finding.what));
    Json diagnostic = diagnostic_at(location.is_null() ? top_of_file() : location["range"], finding.severity,
                                    message_with_inputs(finding));
    diagnostic["code"] = finding.kind;
    for (const std::vector<reports::Remark>* remarks : {&finding.related, &finding.story}) {
      for (const reports::Remark& remark : *remarks) {
        if (const Json other = locator.location(remark); !other.is_null())
          diagnostic["relatedInformation"].push_back({{"location", other}, {"message", remark.message}});
      }
    }
    analysis.diagnostics[location.is_null() ? source.name() : path_of(location["uri"])].push_back(
        std::move(diagnostic));
  }
}

std::vector<Finding> findings_of(const Source& source, const std::vector<Diagnostic>& diagnostics) {
  std::vector<Finding> findings;
  for (const Diagnostic& diagnostic : diagnostics) {
    if (findings.size() < max_shown) findings.push_back(reports::finding_of(source, diagnostic));
  }
  return findings;
}

std::string summarize(const toolchain::Verification& found) {
  const auto count = [&](verify::Status status) {
    return std::ranges::count(found.result.obligations, status, &verify::Obligation::status);
  };
  std::string text = fmt::format("{}: {} violated, {} unknown, {} proved",
                                 name(toolchain::verdict_of(found.result)), count(verify::Status::violated),
                                 count(verify::Status::unknown), count(verify::Status::proved));
  for (const toolchain::Requirement& requirement : found.requirements)
    text += fmt::format("; `{}` is {}", requirement.name, name(requirement.status));
  return text;
}

}  // namespace

bool is_environment(const std::string& path) { return path.ends_with(".env"); }

Analysis check_text(const std::string& path, const std::string& text, Settings settings) {
  if (is_environment(path)) {
    settings.load.dialect = default_dialect();
    settings.load.dialect.environment = true;
  }
  Diagnostics reported;
  const auto unit = std::make_shared<const Unit>(check_unit(path, text, settings.load, reported));
  std::vector<Diagnostic> diagnostics = reported.sorted();
  Analysis analysis;
  if (diagnostics.empty() || info(diagnostics.front().kind).phase != Phase::syntax ||
      !diagnostics.front().is_error())
    analysis.unit = unit;
  // It is the program that uses an environment's contracts.
  std::erase_if(diagnostics, [&](const Diagnostic& each) {
    return is_environment(path) && each.kind == DiagnosticKind::unused;
  });
  add_findings(*unit->source, findings_of(*unit->source, diagnostics), analysis);
  return analysis;
}

Analysis verify_text(const std::string& path, const std::string& text, Settings settings,
                     const std::atomic<bool>& is_stale) {
  settings.load.link = true;
  Loaded loaded = load_text(path, text, settings.load);
  Analysis analysis{.source = loaded.source, .summary = "rejected"};
  std::vector<Finding> findings;
  if (loaded.accepted) {
    toolchain::Verification found = toolchain::verify_with_requirements(
        loaded.model(),
        {.exclusive = settings.exclusive, .timeout = settings.timeout, .interrupted = &is_stale});
    require_board_ram(loaded, toolchain::footprint_of(loaded, found.result), found.result);
    toolchain::drop_disproved_warnings(loaded.diagnostics, found.result);
    std::ranges::move(toolchain::warnings_of(found.requirements), std::back_inserter(loaded.diagnostics));
    for (const verify::Obligation& obligation : found.result.obligations) {
      analysis.verdicts.push_back(
          {obligation.span, fmt::format("`{}`: {}", name(obligation.kind), name(obligation.status))});
      if (obligation.status != verify::Status::proved && findings.size() < max_shown)
        findings.push_back(reports::finding_of(loaded.model(), obligation,
                                               reports::timeline_of(loaded.model(), obligation)));
    }
    analysis.summary = summarize(found);
  }
  std::ranges::move(findings_of(*loaded.source, loaded.diagnostics), std::back_inserter(findings));
  add_findings(*loaded.source, std::move(findings), analysis);
  return analysis;
}

Analysis failure(const std::string& path, const std::string& message) {
  return {.diagnostics = {{path, Json::array({diagnostic_at(top_of_file(), Severity::error, message)})}},
          .summary = message};
}

}  // namespace ceu::lsp
