#include "semantics/source/preprocessor.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <filesystem>

#include "semantics/source/line_marker.hpp"
#include "semantics/support/error.hpp"
#include "semantics/support/files.hpp"
#include "semantics/support/process.hpp"
#include "semantics/support/text.hpp"

namespace ceu {
namespace {

namespace fs = std::filesystem;

bool is_directive(std::string_view line) {
  line.remove_prefix(std::min(line.find_first_not_of(" \t"), line.size()));
  return line.starts_with('#') && !line.starts_with("##");
}

std::string marker_name(std::string_view name) {
  std::string literal = "\"";
  for (const char c : name) {
    if (c == '"' || c == '\\') literal += '\\';
    literal += c == '\n' ? ' ' : c;
  }
  return literal + '"';
}

// `cpp` reads a copy of the text, which is UTF-8 whatever the file was.
Completion run_cpp(const std::string& name, const std::string& text, const PreprocessorOptions& options) {
  require_program("cpp", "cpp");
  const TemporaryFolder scratch;
  const fs::path copy = scratch.path() / "ceu-check-input";
  write_file(copy, fmt::format("#line 1 {}\n{}\n", marker_name(name), text));
  const fs::path folder = fs::path(name).parent_path();
  Command command{
      .arguments = {"cpp", "-x", "c", "-C", "-dD", "-w", "-Ulinux", "-Uunix", "-fdiagnostics-plain-output",
                    "-fdiagnostics-column-unit=byte", "-iquote", folder.empty() ? "." : folder.string()},
      .time_limit = std::chrono::seconds(20)};
  for (const std::string& include : options.include_folders)
    command.arguments.insert(command.arguments.end(), {"-I", include});
  for (const std::string& define : options.defines)
    command.arguments.insert(command.arguments.end(), {"-D", define});
  command.arguments.push_back(copy.string());
  return run_command(command);
}

// The text of an included file, if it can be read again.
std::string reread(const std::string& file) {
  std::error_code ignored;
  return fs::is_regular_file(file, ignored) ? read_text(file) : std::string();
}

// Takes a trailing ":12" off `place`.
int take_number(std::string_view& place) {
  const std::size_t colon = place.rfind(':');
  int number = 0;
  if (colon == std::string_view::npos) return 0;
  if (std::from_chars(place.data() + colon + 1, place.data() + place.size(), number).ec != std::errc())
    return 0;
  place = place.substr(0, colon);
  return number;
}

struct Complaint {
  std::string file;
  int line = 0;
  int column = 1;
  std::string message;
};

// "file:3:10: fatal error: message", with or without the column.
std::optional<Complaint> parse_complaint(std::string_view line) {
  const std::string_view mark =
      line.find(": fatal error: ") != std::string_view::npos ? ": fatal error: " : ": error: ";
  const std::size_t at = line.find(mark);
  if (at == std::string_view::npos) return std::nullopt;
  std::string_view place = line.substr(0, at);
  const int last = take_number(place);
  const int first = take_number(place);
  if (last <= 0) return std::nullopt;
  return Complaint{std::string(place), first > 0 ? first : last, first > 0 ? last : 1,
                   std::string(line.substr(at + mark.size()))};
}

// Builds a source of just the lines that `cpp` complained of, and reports each.
Source report_complaints(const std::string& name, const std::string& text, const std::string& errors,
                         Diagnostics& diagnostics) {
  std::map<std::string, std::string> originals{{name, text}};
  std::string excerpts;
  std::uint32_t offset = 0;
  for (const std::string_view line : split_lines(errors)) {
    const std::optional<Complaint> complaint = parse_complaint(line);
    if (!complaint || is_predefined(complaint->file)) continue;
    if (!originals.contains(complaint->file)) originals[complaint->file] = reread(complaint->file);
    const auto lines = split_lines(originals[complaint->file]);
    std::string shown(static_cast<std::size_t>(complaint->line) <= lines.size() ? lines[complaint->line - 1]
                                                                                : "");
    if (parse_line_marker(shown)) shown.clear();
    excerpts += fmt::format("# {} {}\n{}\n", complaint->line, marker_name(complaint->file), shown);
    const auto size = static_cast<std::uint32_t>(shown.size());
    const Span span{offset + std::min<std::uint32_t>(complaint->column - 1, size), offset + size};
    Diagnostic& error = diagnostics.report(DiagnosticKind::preprocessor, span, complaint->message);
    if (complaint->message.ends_with("No such file or directory")) {
      error.suggest("name its folder with `-I`; for a C header inside a native block, write `##include`");
    }
    offset += size + 1;
  }
  if (excerpts.empty()) throw UserError(fmt::format("`cpp` failed on `{}`: {}", name, errors));
  return Source::preprocessed(name, excerpts, std::move(originals));
}

}  // namespace

Source preprocess(const std::string& name, std::string text, const PreprocessorOptions& options,
                  Diagnostics& diagnostics) {
  const auto lines = split_lines(text);
  if (!options.enabled ||
      (options.defines.empty() && std::none_of(lines.begin(), lines.end(), is_directive))) {
    return Source::plain(name, std::move(text));
  }
  const Completion cpp = run_cpp(name, text, options);
  if (cpp.end == Completion::End::timed_out || cpp.end == Completion::End::flooded) {
    throw UserError(fmt::format("preprocessing `{}` passed the limit of 20 seconds or 64 MiB", name));
  }
  if (!cpp.succeeded()) return report_complaints(name, text, cpp.errors, diagnostics);

  std::map<std::string, std::string> originals{{name, std::move(text)}};
  for (const std::string_view line : split_lines(cpp.output)) {
    const std::optional<LineMarker> marker = parse_line_marker(line);
    if (marker && !originals.contains(marker->file)) originals[marker->file] = reread(marker->file);
  }
  return Source::preprocessed(name, cpp.output, std::move(originals));
}

}  // namespace ceu
