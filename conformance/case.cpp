#include "conformance/case.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <utility>

#include "semantics/source/diagnostic.hpp"
#include "semantics/source/dialect.hpp"
#include "semantics/support/error.hpp"
#include "semantics/support/files.hpp"
#include "semantics/support/text.hpp"
#include "semantics/syntax/lexer.hpp"

namespace ceu::conformance {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view mark = "//@";

// Spaces do not matter in an output, and `LED()` is `LED`.
std::string canonical_output(std::string_view text) {
  std::string result;
  for (const char c : text) {
    if (c != ' ' && c != '\t') result += c == ',' ? ", " : std::string{c};
  }
  return result.ends_with("()") ? result.substr(0, result.size() - 2) : result;
}

class CaseReader {
 public:
  explicit CaseReader(Case& read) : case_(read) {}

  void read() {
    for (const std::string_view line : split_lines(case_.text)) {
      ++number_;
      const std::size_t at = line.find(mark);
      if (at == std::string_view::npos) continue;
      const std::string_view directive = trim(line.substr(at + mark.size()));
      const std::string_view word = directive.substr(0, directive.find_first_of(" \t"));
      const std::string_view rest = trim(directive.substr(word.size()));
      if (word == "input") {
        case_.placed_inputs.append(number_ - std::exchange(last_input_, number_), '\n')
            .append(rest.data() - line.data(), ' ')
            .append(rest);
      }
      // A directive after code speaks of that line.
      apply(word, rest, trim(line.substr(0, at)).empty() ? 0 : number_);
    }
    if (case_.expected.verdict.empty() && !case_.expected.warnings.empty())
      case_.expected.verdict = "accepted";
    if (case_.expected.verdict.empty()) fail("the case has no expectation, such as `//@ exit 0`");
    const bool has_story =
        !case_.inputs.empty() || !case_.expected.outputs.empty() || !case_.expected.printed.empty();
    if (has_story && case_.task() != Case::Task::run)
      fail("inputs and outputs need `exit`, `idle` or `trap`");
  }

 private:
  [[noreturn]] void fail(const std::string& message) const {
    throw UserError(fmt::format("{}:{}: {}", case_.path.string(), number_, message));
  }

  std::int64_t number(std::string_view text) const {
    std::int64_t value = 0;
    const char* const begin = text.data();
    const auto [end, error] = std::from_chars(begin, begin + text.size(), value);
    if (error != std::errc() || end != begin + text.size())
      fail(fmt::format("expected a number, found {}", quoted_text(text)));
    return value;
  }

  void conclude(std::string_view verdict) {
    if (!case_.expected.verdict.empty() && case_.expected.verdict != verdict)
      fail("the case already expects: " + case_.expected.verdict);
    case_.expected.verdict = verdict;
  }

  Finding fault(std::string_view kind, int line) const {
    if (!kind.empty() && !core::find_fault_kind(kind))
      fail(fmt::format("{} is no kind of fault", quoted_text(kind)));
    return {"", std::string(kind), line};
  }

  Finding diagnostic(Finding finding, Severity severity) const {
    const auto fits = [&](const DiagnosticInfo& known) {
      return known.severity == severity && (finding.phase.empty() || name(known.phase) == finding.phase) &&
             (finding.kind.empty() || known.name == finding.kind);
    };
    if (std::none_of(diagnostic_kinds().begin(), diagnostic_kinds().end(), fits)) {
      fail(fmt::format("there is no {} {}", name(severity),
                       quoted_text(trim(finding.phase + " " + finding.kind))));
    }
    return finding;
  }

  void apply(std::string_view word, std::string_view rest, int line) {
    Observation& expected = case_.expected;
    std::vector<std::string> words = words_of(rest);
    if (word == "format") {
      if (number(rest) != case_format)
        fail(fmt::format("this release reads format {}; the case needs a later one", case_format));
    } else if (word == "dialects") {
      if (words.empty() || !std::all_of(words.begin(), words.end(), find_dialect))
        fail("the dialects are `reference`, `0.20`, `0.30` and `0.40`");
      case_.dialects = words;
    } else if (word == "needs") {
      case_.needs.insert(case_.needs.end(), words.begin(), words.end());
    } else if (word == "input" && !rest.empty()) {
      case_.inputs.emplace_back(rest);
    } else if (word == "output" && !rest.empty()) {
      expected.outputs.push_back({static_cast<int>(case_.inputs.size()), canonical_output(rest)});
    } else if (word == "print" && rest.size() >= 2 && rest.front() == '"' && rest.back() == '"') {
      expected.printed += syntax::decode_string({syntax::TokenKind::string, rest});
    } else if (word == "exit") {
      conclude("exited");
      expected.value = number(rest);
    } else if ((word == "idle" || word == "safe" || word == "accept") && rest.empty()) {
      conclude(word == "accept" ? "accepted" : word);
    } else if (word == "trap" || word == "unsafe") {
      conclude(word == "trap" ? "trapped" : word);
      expected.faults.push_back(fault(rest, line));
    } else if (word == "reject" && words.size() <= 2) {
      conclude("rejected");
      words.resize(2);
      expected.errors.push_back(diagnostic({words[0], words[1], line}, Severity::error));
    } else if (word == "warn") {
      expected.warnings.push_back(diagnostic({"", std::string(rest), line}, Severity::warning));
    } else {
      fail(fmt::format("{} is not a directive; docs/conformance.md lists them",
                       quoted_text(fmt::format("{} {}", word, rest))));
    }
  }

  Case& case_;
  int number_ = 0;
  int last_input_ = 1;
};

}  // namespace

Case::Task Case::task() const {
  if (expected.verdict == "accepted" || expected.verdict == "rejected") return Task::check;
  return expected.verdict == "safe" || expected.verdict == "unsafe" ? Task::verify : Task::run;
}

std::string Case::section() const {
  return name.find('/') == std::string::npos ? "." : name.substr(0, name.rfind('/'));
}

std::string Case::events() const {
  std::string lines;
  for (const std::string& input : inputs) lines += input + "\n";
  return lines;
}

std::vector<run::Input> Case::parse_inputs(const core::Program& program) const {
  try {
    return run::parse_events(program, placed_inputs.empty() ? events() : placed_inputs, path.string());
  } catch (const UserError& error) {
    throw BadCase(error.what());
  }
}

Case parse_case(std::string name, const fs::path& path, std::string text) {
  Case read{std::move(name), path, std::move(text)};
  CaseReader(read).read();
  return read;
}

std::vector<Case> load_cases(const fs::path& root) {
  std::error_code error;
  if (!fs::is_directory(root, error)) return {parse_case(root.stem().string(), root, read_text(root))};
  std::vector<Case> cases;
  for (const fs::path& path : files_under(root, ".ceu"))
    cases.push_back(
        parse_case(path.lexically_relative(root).replace_extension().string(), path, read_text(path)));
  std::sort(cases.begin(), cases.end(), [](const Case& a, const Case& b) { return a.name < b.name; });
  return cases;
}

fs::path default_suite() {
  std::error_code ignored;
  const fs::path folder = fs::read_symlink("/proc/self/exe", ignored).parent_path();
  for (const fs::path& candidate : {folder / "suite", folder.parent_path() / "share/ceu-check/suite"}) {
    if (fs::is_directory(candidate, ignored)) return candidate;
  }
  throw UserError("the conformance suite is not installed beside this program; name it with `--suite`");
}

std::string format_case(const std::string& comment, const Case& model, const std::string& program) {
  const Observation& expected = model.expected;
  std::string text;
  for (const std::string_view line : split_lines(comment)) text += fmt::format("// {}\n", line);
  text +=
      fmt::format("{0} format {1}\n{0} dialects {2}\n", mark, case_format, fmt::join(model.dialects, " "));
  if (!model.needs.empty()) text += fmt::format("{} needs {}\n", mark, fmt::join(model.needs, " "));

  const Finding trap =
      expected.verdict == "trapped" && !expected.faults.empty() ? expected.faults[0] : Finding{};
  int number = 0;
  for (const std::string_view line : split_lines(program)) {
    text += ++number == trap.line ? fmt::format("{}  {} trap {}\n", line, mark, trap.kind)
                                  : fmt::format("{}\n", line);
  }
  text += '\n';
  auto output = expected.outputs.begin();
  for (int input = 0; input <= std::ssize(model.inputs) && model.task() == Case::Task::run; ++input) {
    if (input > 0) text += fmt::format("{} input {}\n", mark, model.inputs[input - 1]);
    for (; output != expected.outputs.end() && output->input == input; ++output)
      text += fmt::format("{} output {}\n", mark, output->text);
  }
  if (!expected.printed.empty()) text += fmt::format("{} print {}\n", mark, string_literal(expected.printed));
  if (expected.verdict == "exited") return text + fmt::format("{} exit {}\n", mark, expected.value);
  if (expected.verdict == "trapped")
    return trap.line > 0 ? text : text + fmt::format("{} trap {}\n", mark, trap.kind);
  return text + fmt::format("{} {}\n", mark,
                            expected.verdict == "accepted"   ? "accept"
                            : expected.verdict == "rejected" ? "reject"
                                                             : expected.verdict);
}

}  // namespace ceu::conformance
