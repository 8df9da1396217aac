#include "semantics/support/terminal.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <string>

#include "semantics/support/text.hpp"

namespace ceu {
namespace {

enum class Colour { red = 31, green = 32, yellow = 33, blue = 34, cyan = 36 };

// The words that can start a line of a report.
constexpr std::array<std::pair<std::string_view, Colour>, 18> headings{{
    {"error", Colour::red},
    {"unsafe", Colour::red},
    {"trapped", Colour::red},
    {"failed", Colour::red},
    {"incomplete", Colour::yellow},
    {"unreached", Colour::yellow},
    {"passed", Colour::green},
    {"covered", Colour::green},
    {"FAIL", Colour::red},
    {"warning", Colour::yellow},
    {"unknown", Colour::yellow},
    {"unsupported", Colour::yellow},
    {"safe", Colour::green},
    {"exited", Colour::green},
    {"idle", Colour::green},
    {"note", Colour::cyan},
    {"help", Colour::cyan},
    {"fix", Colour::cyan},
}};

std::string_view variable(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

bool wants_colour(std::FILE* stream) {
  if (!variable("NO_COLOR").empty()) return false;
  if (!variable("CLICOLOR_FORCE").empty() && variable("CLICOLOR_FORCE") != "0") return true;
  return isatty(fileno(stream)) != 0 && variable("TERM") != "dumb";
}

std::string in(Colour colour, std::string_view text) {
  return fmt::format("\033[1;{}m{}\033[0m", static_cast<int>(colour), text);
}

// `current` is the colour of the last heading, which the carets under it share.
std::string paint(std::string_view line, Colour& current) {
  const std::string_view word = line.substr(0, line.find_first_of("[: "));
  const auto* heading = std::ranges::find(headings, word, [](const auto& entry) { return entry.first; });
  if (heading != headings.end()) {
    const std::size_t end = line.substr(word.size()).starts_with('[') ? line.find(']') + 1 : word.size();
    current = heading->second;
    return in(current, line.substr(0, end)).append(line.substr(end));
  }
  const std::size_t mark = std::min(line.find_first_not_of(" 0123456789"), line.size());
  for (const std::string_view margin : {"-->", "|", "="}) {
    if (mark == 0 || !line.substr(mark).starts_with(margin)) continue;
    const std::string_view rest = line.substr(mark + margin.size());
    const bool is_carets = margin == "|" && trim(line.substr(0, mark)).empty() && !rest.empty();
    return in(Colour::blue, line.substr(0, mark + margin.size())) +
           (is_carets ? in(current, rest) : std::string(rest));
  }
  return std::string(line);
}

}  // namespace

void print_report(std::FILE* stream, std::string_view report) {
  std::string painted;
  if (wants_colour(stream)) {
    Colour current = Colour::red;
    for (const std::string_view line : split_lines(report)) painted += paint(line, current) + "\n";
    report = painted;
  }
  std::fwrite(report.data(), 1, report.size(), stream);
}

void warn(std::string_view message) { print_report(stderr, fmt::format("warning: {}\n", message)); }

}  // namespace ceu
