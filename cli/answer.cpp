#include "cli/answer.hpp"

#include <cstdio>
#include <map>

namespace ceu::cli {
namespace {

Json sarif_location(const Place& place) {
  std::string uri;
  for (const char c : place.file) {
    constexpr std::string_view digits = "0123456789ABCDEF";
    const auto byte = static_cast<unsigned char>(c);
    const bool plain = std::isalnum(byte) != 0 || std::string_view("/._-~").find(c) != std::string_view::npos;
    uri += plain ? std::string{c} : std::string{'%', digits[byte >> 4], digits[byte & 15]};
  }
  return {{"physicalLocation",
           {{"artifactLocation", {{"uri", uri}}},
            {"region", {{"startLine", place.line}, {"startColumn", place.column}}}}}};
}

Json sarif_document(const Json& findings) {
  const Json run{{"tool", {{"driver", {{"name", "ceu-check"}, {"version", CEU_VERSION}}}}},
                 {"columnKind", "unicodeCodePoints"},
                 {"results", findings}};
  return {{"$schema", "https://json.schemastore.org/sarif-2.1.0.json"},
          {"version", "2.1.0"},
          {"runs", Json::array({run})}};
}

// A program may print, or be named with, bytes that are not UTF-8.
void print_json(const Json& document) {
  std::puts(document.dump(2, ' ', false, Json::error_handler_t::replace).c_str());
}

}  // namespace

Json with_place(Json object, const Source& source, Span span) {
  const Place place = source.locate(span);
  object["file"] = place.file;
  object["line"] = place.line;
  object["column"] = place.column;
  return object;
}

Answer::Answer(Format format) : format_(format) {}

void Answer::add_diagnostics(const Loaded& loaded) {
  const Source& source = *loaded.source;
  for (const Diagnostic& diagnostic : loaded.diagnostics) {
    const DiagnosticInfo& kind = info(diagnostic.kind);
    if (format_ == Format::text) {
      std::fputs((render(source, diagnostic) + "\n").c_str(), stderr);
    } else if (format_ == Format::sarif) {
      const std::string help = diagnostic.help.empty() ? "" : " (" + diagnostic.help + ")";
      add_finding(kind.name, name(kind.severity), diagnostic.message + help, source.locate(diagnostic.span));
      for (const Note& note : diagnostic.notes) {
        Json related = sarif_location(source.locate(note.span));
        related["message"] = {{"text", note.message}};
        findings_.back()["relatedLocations"].push_back(std::move(related));
      }
    } else {
      Json entry = with_place({{"severity", name(kind.severity)},
                               {"kind", kind.name},
                               {"phase", name(kind.phase)},
                               {"message", diagnostic.message}},
                              source, diagnostic.span);
      for (const Note& note : diagnostic.notes)
        entry["notes"].push_back(with_place({{"message", note.message}}, source, note.span));
      if (!diagnostic.help.empty()) entry["help"] = diagnostic.help;
      diagnostics_.push_back(std::move(entry));
    }
  }
}

void Answer::add_finding(std::string_view kind, std::string_view level, const std::string& message,
                         const Place& place) {
  findings_.push_back({{"ruleId", kind},
                       {"level", level},
                       {"message", {{"text", message}}},
                       {"locations", Json::array({sarif_location(place)})}});
}

void Answer::print(std::string_view text) const {
  if (format_ == Format::text) std::fwrite(text.data(), 1, text.size(), stdout);
}

int Answer::finish(std::string_view verdict) {
  if (format_ == Format::sarif) print_json(sarif_document(findings_));
  if (format_ == Format::json) {
    Json document{{"version", 1}, {"verdict", verdict}, {"diagnostics", std::move(diagnostics_)}};
    document.update(fields_);
    print_json(document);
  }
  if (verdict == "rejected" || verdict == "unsafe" || verdict == "trapped" || verdict == "failed")
    return exit_failed;
  return verdict == "unknown" || verdict == "unsupported" ? exit_undecided : exit_ok;
}

}  // namespace ceu::cli
