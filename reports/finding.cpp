#include "reports/finding.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "reports/timeline.hpp"

namespace ceu::reports {
namespace {

Finding finding_at(const Source& source, std::string_view kind, Severity severity, Span span,
                   std::string message, const std::vector<Note>& notes) {
  Finding finding{kind, severity, span, remark_at(source, span, std::move(message))};
  for (const Note& note : notes) finding.related.push_back(remark_at(source, note.span, note.message));
  return finding;
}

}  // namespace

Remark remark_at(const Source& source, Span span, std::string message) {
  const Place start = source.locate(span);
  Place end = source.locate({std::max(span.end, span.begin + 1) - 1, span.end});
  if (end.file != start.file || end < start) end = start;
  ++end.column;
  return {std::move(message), start, end};
}

Finding finding_of(const Source& source, const Diagnostic& diagnostic) {
  const DiagnosticInfo& kind = info(diagnostic.kind);
  const std::string help = diagnostic.help.empty() ? "" : " (" + diagnostic.help + ")";
  return finding_at(source, kind.name, kind.severity, diagnostic.span, diagnostic.message + help,
                    diagnostic.notes);
}

Finding finding_of(const Source& source, const core::Fault& fault, const machine::FaultContext& context) {
  return finding_at(source, name(fault.kind), Severity::error, fault.span,
                    context.values.empty() ? fault.message : fault.message + "; " + context.values,
                    context.calls);
}

Finding finding_of(const core::Program& program, const verify::Obligation& obligation,
                   const Timeline& timeline) {
  const Source& source = *program.source;
  if (obligation.status != verify::Status::violated) {
    return finding_at(source, name(obligation.kind), Severity::warning, obligation.span,
                      fmt::format("not ruled out: {}; {}", obligation.message, obligation.reason),
                      obligation.notes);
  }
  machine::FaultContext context = timeline.fault;
  context.calls.insert(context.calls.begin(), obligation.notes.begin(), obligation.notes.end());
  Finding finding = finding_of(source, {obligation.kind, obligation.span, obligation.message}, context);
  finding.story = story_of(program, timeline, obligation);
  finding.events = event_lines(program, obligation.events);
  return finding;
}

std::vector<std::string> event_lines(const core::Program& program, const std::vector<run::Move>& moves) {
  std::vector<std::string> lines;
  lines.reserve(moves.size());
  for (const run::Move& move : moves) lines.push_back(run::to_string(program, move));
  return lines;
}

std::string normal_path(const std::string& file) { return std::filesystem::path(file).lexically_normal(); }

std::string describe(const Source& source, const machine::FaultContext& context) {
  std::string text = context.values.empty() ? "" : fmt::format("  = {}\n", context.values);
  for (const Note& call : context.calls) {
    const Place place = source.locate(call.span);
    text += fmt::format("  = {} at {}:{}\n", call.message, place.file, place.line);
  }
  return text;
}

void add_context(Json& fault, const Source& source, const machine::FaultContext& context) {
  if (!context.values.empty()) fault["values"] = context.values;
  for (const Note& call : context.calls)
    fault["calls"].push_back(with_place({{"message", call.message + " here"}}, source, call.span));
}

}  // namespace ceu::reports
