#include "semantics/source/diagnostic.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <climits>

namespace ceu {
namespace {

constexpr std::array table{
#define CEU_KIND(identifier, name, phase, severity) \
  DiagnosticInfo{DiagnosticKind::identifier, name, Phase::phase, Severity::severity},
    CEU_DIAGNOSTIC_KINDS(CEU_KIND)
#undef CEU_KIND
};

// One string for each character, with a mark for those that would drive a terminal.
std::vector<std::string> characters_of(std::string_view line) {
  std::vector<std::string> characters;
  for (const char c : line) {
    if ((c & 0xC0) == 0x80) {
      if (!characters.empty()) characters.back() += c;
    } else {
      characters.emplace_back(1, static_cast<unsigned char>(c) < ' ' && c != '\t' ? '?' : c);
    }
  }
  return characters;
}

}  // namespace

std::span<const DiagnosticInfo> diagnostic_kinds() { return table; }

const DiagnosticInfo& info(DiagnosticKind kind) { return table[static_cast<std::size_t>(kind)]; }

std::string_view name(Phase phase) {
  constexpr std::array names{"syntax", "typing", "rules"};
  return names[static_cast<std::size_t>(phase)];
}

std::string_view name(Severity severity) { return severity == Severity::error ? "error" : "warning"; }

Diagnostic& Diagnostic::note(Span other, std::string text) {
  if (other != Span{}) notes.push_back({other, std::move(text)});  // Built-in names have no place.
  return *this;
}

Diagnostic& Diagnostic::suggest(std::string text) {
  help = std::move(text);
  return *this;
}

Diagnostic& Diagnostics::report(DiagnosticKind kind, Span span, std::string message) {
  all_.push_back({kind, span, std::move(message)});
  if (all_.back().is_error()) ++errors_;
  return all_.back();
}

std::vector<Diagnostic> Diagnostics::sorted() const {
  std::vector<Diagnostic> result = all_;
  std::stable_sort(result.begin(), result.end(), [](const Diagnostic& a, const Diagnostic& b) {
    return std::pair(!a.is_error(), a.span.begin) < std::pair(!b.is_error(), b.span.begin);
  });
  const auto same = [](const Diagnostic& a, const Diagnostic& b) {
    return a.span == b.span && a.message == b.message;
  };
  result.erase(std::unique(result.begin(), result.end(), same), result.end());
  return result;
}

std::string render_excerpt(const Source& source, Span span) {
  constexpr std::size_t margin = 100;  // How much of a very long line is shown on each side of the caret.
  const Place place = source.locate(span);
  constexpr std::size_t bytes = 4 * margin;  // A character has at most four.
  const auto [before, after] = source.line_around(span);
  std::vector<std::string> left =
      characters_of(before.substr(before.size() - std::min(before.size(), bytes)));
  std::vector<std::string> right = characters_of(after.substr(0, bytes));
  if (left.size() > margin) left.erase(left.begin(), left.end() - margin);
  if (right.size() > margin) right.resize(margin);
  const Place end = source.locate({std::max(span.end, span.begin + 1) - 1, span.end});
  const bool one_line = end.file == place.file && end.line == place.line;
  const int width =
      std::min(static_cast<int>(right.size()), one_line ? end.column - place.column + 1 : INT_MAX);

  const std::string shown = fmt::format("{}{}", fmt::join(left, ""), fmt::join(right, ""));
  std::string marks;
  for (const std::string& character : left) marks += character == "\t" ? '\t' : ' ';
  marks.append(std::max(width, 1), '^');
  const std::string gutter(std::to_string(place.line).size(), ' ');
  return fmt::format("{0}--> {1}:{2}:{3}\n{0} |\n{2} | {4}\n{0} | {5}\n", gutter, place.file, place.line,
                     place.column, shown, marks);
}

std::string render(const Source& source, const Diagnostic& diagnostic) {
  const DiagnosticInfo& kind = info(diagnostic.kind);
  std::string text = fmt::format("{}[{}]: {}\n", name(kind.severity), kind.name, diagnostic.message);
  text += render_excerpt(source, diagnostic.span);
  for (const Note& note : diagnostic.notes) {
    text += fmt::format("note: {}\n{}", note.message, render_excerpt(source, note.span));
  }
  if (!diagnostic.help.empty()) text += fmt::format("help: {}\n", diagnostic.help);
  return text;
}

}  // namespace ceu
