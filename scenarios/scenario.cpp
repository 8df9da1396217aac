#include "scenarios/scenario.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "semantics/run/line.hpp"
#include "semantics/support/files.hpp"
#include "semantics/support/text.hpp"
#include "semantics/syntax/lexer.hpp"

namespace ceu::scenarios {
namespace {

using Outputs = std::span<const run::Output>;

// By their spelling, so that a real that is not a number equals itself.
bool meets(const run::Output& expected, const run::Output& actual) {
  return to_string(expected) == to_string(actual) &&
         (!expected.time || !actual.time || expected.time == actual.time);
}

std::string ending_of(const run::Report& report) {
  if (report.fault) return fmt::format("trap {}", name(report.fault->kind));
  return report.verdict == run::Verdict::exited ? fmt::format("exit {}", report.value) : "idle";
}

std::string diff_lines(char mark, Outputs outputs) {
  constexpr std::size_t most = 8;
  std::string text;
  for (const run::Output& output : outputs.first(std::min(outputs.size(), most)))
    text += fmt::format("     {} expect {}\n", mark, timed(output));
  return outputs.size() > most ? text + fmt::format("     {} and {} more\n", mark, outputs.size() - most)
                               : text;
}

// What both have at their start and at their end is left out, but for a line of context.
std::string diff(Outputs expected, Outputs actual) {
  Outputs before;
  Outputs after;
  for (; !expected.empty() && !actual.empty() && meets(expected.front(), actual.front());
       expected = expected.subspan(1), actual = actual.subspan(1))
    before = expected.first(1);
  for (; !expected.empty() && !actual.empty() && meets(expected.back(), actual.back());
       expected = expected.first(expected.size() - 1), actual = actual.first(actual.size() - 1))
    after = expected.last(1);
  if (expected.empty() && actual.empty()) return "";
  return diff_lines(' ', before) + diff_lines('-', expected) + diff_lines('+', actual) +
         diff_lines(' ', after);
}

}  // namespace

bool has_expectations(const std::string& file) {
  bool found = false;
  for_each_line(file, [&](std::string_view text) {
    found = text.find("expect") != std::string_view::npos && run::is_expectation({file, 0, text});
    return !found;
  });
  return found;
}

Scenario::Scenario(const core::Program& program, std::string file, std::string_view text)
    : program_(program), file_(std::move(file)) {
  run::MovesReader reader(program, file_);
  int number = 0;
  for (const std::string_view each : split_lines(text)) {
    const run::Line line{file_, ++number, each};
    if (!ending_.empty() && !line.content().empty())
      line.fail(line.content(), fmt::format("nothing can follow `expect {}`", ending_));
    const std::size_t before = moves_.size();
    reader.read(each, moves_);
    if (is_expectation(line)) expect(each, number);
    if (moves_.size() > before && starts_reaction(moves_.back()))
      steps_.push_back({number, std::string(line.content()), number_of(moves_.back())});
  }
}

void Scenario::expect(std::string_view text, int number) {
  const run::Line line{file_, number, text};
  const std::string_view what = trim(line.content().substr(std::string_view("expect").size()));
  const std::vector<std::string> words = words_of(what);
  has_expectations_ = true;
  if (words.empty())
    line.fail(line.content(), "expected an output, `exit N`, `idle` or `trap KIND` after `expect`");
  if (words[0] != "exit" && words[0] != "idle" && words[0] != "trap") {
    const std::size_t at =
        std::min({run::find_unquoted(what, " at "), run::find_unquoted(what, "\tat "), what.size()});
    run::Output& output =
        steps_.back().outputs.emplace_back(read_output(program_, line, trim(what.substr(0, at))));
    if (at < what.size())
      output.time = read_time(line, trim(what.substr(at + std::string_view(" at ").size())));
    return;
  }
  const std::optional<std::int64_t> value =
      words.size() == 2 ? run::whole<std::int64_t>(words[1]) : std::nullopt;
  if (words[0] == "exit" && !value) line.fail(what, "expected a number, as in `expect exit 0`");
  if (words[0] == "idle" && words.size() > 1) line.fail(what, "expected the end of the line after `idle`");
  if (words[0] == "trap" && words.size() > 1 && (words.size() > 2 || !core::find_fault_kind(words[1])))
    line.fail(what,
              "expected a kind of fault, as in `expect trap out-of-bounds`; `ceu-check explain` lists them");
  ending_ = value ? fmt::format("exit {}", *value) : fmt::to_string(fmt::join(words, " "));
  ending_line_ = number;
}

std::string Scenario::different_outputs(const run::Report& report) const {
  constexpr int most_steps = 5;
  std::string text;
  int differing = 0;
  Outputs rest = report.outputs;
  for (const Step& step : steps_) {
    const Outputs actual(rest.begin(),
                         std::ranges::upper_bound(rest, step.last_input, {}, &run::Output::input));
    rest = rest.subspan(actual.size());
    const std::string lines = diff(step.outputs, actual);
    if (lines.empty() || ++differing > most_steps) continue;
    if (text.empty())
      text = fmt::format("{}:{}: the outputs differ (- expected, + actual)\n", file_, std::max(step.line, 1));
    text += fmt::format("{:>4}   {}\n{}", step.line == 0 ? "" : std::to_string(step.line), step.text, lines);
  }
  return differing > most_steps
             ? text + fmt::format("       and after {} more\n", counted(differing - most_steps, "input"))
             : text;
}

std::string Scenario::different_ending(const run::Report& report) const {
  const std::string actual = ending_of(report);
  if (ending_.empty() ? !report.fault : actual == ending_ || (ending_ == "trap" && report.fault)) return "";
  if (ending_.empty())
    return fmt::format("{}: the run ends with `{}`, which is not expected\n", file_, actual);
  return fmt::format("{}:{}: the run ends with `{}`, not `{}`\n", file_, ending_line_, actual, ending_);
}

std::string Scenario::difference(const run::Report& report) const {
  return (has_expectations_ ? different_outputs(report) : "") + different_ending(report);
}

std::string record(const core::Program& program, std::span<const run::Move> moves,
                   const run::Report& report) {
  std::string text;
  auto output = report.outputs.begin();
  const auto expect_up_to = [&](int input) {
    for (; output != report.outputs.end() && output->input <= input; ++output)
      text += fmt::format("expect {}\n", timed(*output));
  };
  expect_up_to(0);
  for (const run::Move& move : moves) {
    text += run::to_string(program, move) + "\n";
    expect_up_to(number_of(move));
  }
  return text + fmt::format("expect {}\n", ending_of(report));
}

std::string timed(const run::Output& output) {
  return output.time > 0 ? to_string(output) + " at " + syntax::format_time(*output.time) : to_string(output);
}

}  // namespace ceu::scenarios
