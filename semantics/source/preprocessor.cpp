#include "semantics/source/preprocessor.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <filesystem>
#include <iterator>

#include "semantics/source/includes.hpp"
#include "semantics/source/line_marker.hpp"
#include "semantics/support/encoding.hpp"
#include "semantics/support/error.hpp"
#include "semantics/support/files.hpp"
#include "semantics/support/process.hpp"
#include "semantics/support/text.hpp"

namespace ceu {
namespace {

namespace fs = std::filesystem;

using Originals = std::map<std::string, std::string>;

constexpr int max_include_depth = 200;
constexpr std::chrono::seconds cpp_time{20};
constexpr std::size_t cpp_memory = std::size_t{1} << 30;
constexpr std::size_t cpp_output = std::size_t{64} << 20;

// `cpp` gives a meaning of its own to a folder that starts with one of these.
std::string plain_folder(const std::string& folder) {
  return folder.empty() || folder.find_first_of("-=$@") == 0 ? "./" + folder : folder;
}

bool lacks_cross_compiler(const PreprocessorOptions& options) {
  return !options.cross_compiler.empty() && !find_program(words_of(options.cross_compiler).front());
}

// What makes the host's `cpp` see a board's macros and headers. The board's own compiler may be too old for
// the options that limit `cpp` and make its messages readable.
std::vector<std::string> cross_arguments(const PreprocessorOptions& options, const fs::path& scratch) {
  if (options.cross_compiler.empty()) return {};
  std::vector<std::string> arguments{"-undef", "-nostdinc"};
  if (lacks_cross_compiler(options)) return arguments;
  Command query{.arguments = words_of(options.cross_compiler), .environment = {"LC_ALL=C"}};
  query.arguments.insert(query.arguments.end(), {"-x", "c", "-E", "-dM", "-v", "-"});
  const Completion answer = run_command(query);
  if (!answer.succeeded())
    throw UserError(fmt::format("`{}` failed: {}", options.cross_compiler, trim(answer.errors)));

  // Names that are not reserved, such as `AVR`, are the program's to use.
  std::string macros;
  for (const std::string_view line : split_lines(answer.output)) {
    if (line.starts_with("#define _") && !line.starts_with("#define __has_") &&
        !line.starts_with("#define __STDC"))
      macros.append(line).push_back('\n');
  }
  const fs::path predefined = scratch / "stdc-predef.h";
  write_file(predefined, macros);
  arguments.insert(arguments.end(), {"-include", predefined.string()});
  bool is_folder = false;
  for (const std::string_view line : split_lines(answer.errors)) {
    if (is_folder && line.starts_with(' ')) arguments.push_back("-isystem" + std::string(trim(line)));
    is_folder = line.starts_with("#include <...>") || (is_folder && line.starts_with(' '));
  }
  return arguments;
}

Completion run_cpp(const Copies& copies, const PreprocessorOptions& options, const fs::path& scratch) {
  require_program("cpp", "cpp");
  Command command{
      .arguments = {"cpp", "-x", "c", "-C", "-dD", "-w", "-Ulinux", "-Uunix", "-fno-extended-identifiers",
                    "-fmax-errors=50", fmt::format("-fmax-include-depth={}", max_include_depth + 1),
                    "-fdiagnostics-plain-output", "-fdiagnostics-column-unit=byte"},
      .environment = {"LC_ALL=C"},
      .time_limit = cpp_time,
      .output_limit = cpp_output,
      .memory_limit = cpp_memory};
  std::ranges::move(cross_arguments(options, scratch), std::back_inserter(command.arguments));
  for (const std::string& folder : copies.folders)
    command.arguments.push_back("-iquote" + plain_folder(folder));
  for (const std::string& folder : options.include_folders)
    command.arguments.push_back("-I" + plain_folder(folder));
  for (const std::string& define : options.defines) {
    if (define.empty() || (std::isalpha(define[0] & 0xFF) == 0 && define[0] != '_'))
      throw UserError(fmt::format("`-D {}` does not start with the name of a macro", define));
    command.arguments.push_back("-D" + define);
  }
  command.arguments.push_back(copies.program);
  return run_command(command);
}

// Adds the text of a file that `cpp` has named, if it is not one of the copies and can be read again.
void add_original(const std::string& file, Originals& originals) {
  if (originals.contains(file)) return;
  std::error_code ignored;
  const std::string bytes = file != "-" && fs::is_regular_file(file, ignored) ? read_file(file) : "";
  if (is_wide(bytes))
    throw UserError(fmt::format(
        "`{}` is UTF-16; save it as UTF-8, or name it in a plain `#include`, without a macro", file));
  originals[file] = normalize_text(bytes);
}

// The files that the line markers name are read for the sake of messages, unless they are in `scratch`.
std::string adopt_output(std::string_view cpp_text, const fs::path& scratch, Originals& originals) {
  std::string output;
  for (const std::string_view line : split_lines(cpp_text)) {
    const std::optional<LineMarker> marker = parse_line_marker(line);
    // A file's name stays as it is.
    output.append(marker ? std::string(line) : as_utf8(line)).push_back('\n');
    if (marker && (scratch.empty() || !marker->file.starts_with(scratch.string())))
      add_original(marker->file, originals);
  }
  return output;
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
Source report_complaints(const std::string& name, Originals originals, const std::string& errors,
                         const PreprocessorOptions& options, Diagnostics& diagnostics) {
  std::string excerpts;
  std::uint32_t offset = 0;
  for (const std::string_view line : split_lines(errors)) {
    const std::optional<Complaint> complaint = parse_complaint(line);
    if (!complaint || is_predefined(complaint->file)) continue;
    if (complaint->message.starts_with("#include nested depth")) {
      throw UserError(fmt::format("{}:{}: includes nest past the limit of {}; does a file include itself?",
                                  complaint->file, complaint->line, max_include_depth));
    }
    add_original(complaint->file, originals);
    const auto lines = split_lines(originals[complaint->file]);
    std::string shown(static_cast<std::size_t>(complaint->line) <= lines.size() ? lines[complaint->line - 1]
                                                                                : "");
    if (parse_line_marker(shown)) shown.clear();
    excerpts += fmt::format("# {} {}\n{}\n", complaint->line, marker_name(complaint->file), shown);
    const auto size = static_cast<std::uint32_t>(shown.size());
    const Span span{offset + std::min<std::uint32_t>(complaint->column - 1, size), offset + size};
    Diagnostic& error = diagnostics.report(DiagnosticKind::preprocessor, span, complaint->message);
    const bool is_missing = complaint->message.ends_with("No such file or directory") ||
                            complaint->message.starts_with("no include path");
    if (is_missing && lacks_cross_compiler(options) && shown.find('<') != std::string::npos) {
      error.suggest(
          fmt::format("the target's C compiler is missing; on Debian, install {}", options.cross_packages));
    } else if (is_missing) {
      error.suggest("name its folder with `-I`; for a C header inside a native block, write `##include`");
    }
    offset += size + 1;
  }
  if (excerpts.empty()) throw UserError(fmt::format("`cpp` failed on `{}`: {}", name, trim(errors)));
  return Source::preprocessed(name, excerpts, std::move(originals));
}

}  // namespace

Source preprocess(const std::string& name, std::string text, const PreprocessorOptions& options,
                  Diagnostics& diagnostics) {
  const auto lines = split_lines(text);
  if (!options.enabled && !lines.empty() && parse_line_marker(lines.front())) {
    Originals originals;
    const std::string output = adopt_output(text, {}, originals);
    return Source::preprocessed(name, output, std::move(originals));
  }
  if (!options.enabled ||
      (options.defines.empty() && std::none_of(lines.begin(), lines.end(), is_directive))) {
    return Source::plain(name, std::move(text));
  }
  const TemporaryFolder scratch;
  Copies copies = copy_with_includes(name, std::move(text), options.include_folders, scratch.path());
  const Completion cpp = run_cpp(copies, options, scratch.path());
  if (cpp.end == Completion::End::timed_out || cpp.end == Completion::End::flooded ||
      cpp.errors.find("cc1: out of memory") != std::string::npos ||
      cpp.errors.find("virtual memory exhausted") != std::string::npos) {
    throw UserError(
        fmt::format("preprocessing `{}` is past the limit of {} s, {} MiB of text or {} GiB of memory", name,
                    cpp_time.count(), cpp_output >> 20, cpp_memory >> 30));
  }
  const std::string output = adopt_output(cpp.output, scratch.path(), copies.originals);
  if (!cpp.succeeded())
    return report_complaints(name, std::move(copies.originals), cpp.errors, options, diagnostics);
  return Source::preprocessed(name, output, std::move(copies.originals));
}

}  // namespace ceu
