#include "cli/answer.hpp"

#include <cstdio>

#include "semantics/support/encoding.hpp"
#include "semantics/support/terminal.hpp"

namespace ceu::cli {
namespace {

// A program may print, or be named with, bytes that are not UTF-8.
void repair_strings(Json& value) {
  if (value.is_string()) value = as_utf8(value.get_ref<const std::string&>());
  if (!value.is_structured()) return;
  for (Json& part : value) repair_strings(part);
}

void print_json(Json document) {
  repair_strings(document);
  std::puts(document.dump(2).c_str());
}

Json to_json(const Diagnostic& diagnostic, const Source& source) {
  const DiagnosticInfo& kind = info(diagnostic.kind);
  Json entry = with_place({{"severity", name(kind.severity)},
                           {"kind", kind.name},
                           {"phase", name(kind.phase)},
                           {"message", diagnostic.message}},
                          source, diagnostic.span);
  for (const Note& note : diagnostic.notes)
    entry["notes"].push_back(with_place({{"message", note.message}}, source, note.span));
  if (!diagnostic.help.empty()) entry["help"] = diagnostic.help;
  return entry;
}

Finding to_finding(const Diagnostic& diagnostic, const Source& source) {
  const DiagnosticInfo& kind = info(diagnostic.kind);
  const std::string help = diagnostic.help.empty() ? "" : " (" + diagnostic.help + ")";
  return {kind.name,
          kind.severity,
          {diagnostic.message + help, source.locate(diagnostic.span)},
          remarks_of(diagnostic.notes, source)};
}

}  // namespace

void Answer::add_diagnostics(const Loaded& loaded) {
  const Source& source = *loaded.source;
  for (const Diagnostic& diagnostic : loaded.diagnostics) {
    switch (format_) {
      case Format::text: print_report(stderr, render(source, diagnostic) + "\n"); break;
      case Format::json: diagnostics_.push_back(to_json(diagnostic, source)); break;
      case Format::sarif: add_finding(to_finding(diagnostic, source)); break;
    }
  }
}

void Answer::print(std::string_view text) const {
  if (format_ == Format::text) std::fwrite(text.data(), 1, text.size(), stdout);
}

void Answer::report(std::string_view text) const {
  if (format_ == Format::text) print_report(stdout, text);
}

int Answer::finish(Verdict verdict) {
  if (format_ == Format::sarif) print_json(sarif_log(findings_, notices_));
  if (format_ == Format::json) {
    Json document{{"version", 1}, {"verdict", name(verdict)}, {"diagnostics", std::move(diagnostics_)}};
    document.update(fields_);
    print_json(std::move(document));
  }
  return exit_status(verdict);
}

}  // namespace ceu::cli
