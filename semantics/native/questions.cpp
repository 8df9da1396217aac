#include "semantics/native/questions.hpp"

#include <fmt/format.h>

#include <charconv>
#include <set>

#include "semantics/support/files.hpp"
#include "semantics/support/process.hpp"
#include "semantics/support/text.hpp"

namespace ceu::native {
namespace {

// Names both the function and the file of a question, as compilers place an error by one or the other.
constexpr std::string_view question_prefix = "ceu_question_";
constexpr std::string_view answer_prefix = "ceu_answer ";

// An operand is printed at the width of the target's `int`, so a value comes in pieces that fit any.
constexpr int piece_bits = 15;
constexpr int pieces = 5;

// Each round drops the questions that were refused. One more error may hide behind another.
constexpr int max_rounds = 4;

std::string definition(std::size_t index, const Question& question) {
  std::string body;
  for (const std::string& expression : question.expressions) {
    for (int piece = 0; piece < pieces; ++piece) {
      body += fmt::format(
          R"(__asm__ volatile("\n/* {}{} %0 */" :: "n"((int)((unsigned long long)({}) >> {} & {})));)",
          answer_prefix, index, expression, piece * piece_bits, (1 << piece_bits) - 1);
    }
  }
  const std::string text =
      fmt::format("#line 1 \"{0}{1}\"\nvoid {0}{1}(void) {{ {2} }}\n", question_prefix, index, body);
  return question.unless_macro.empty() ? text
                                       : fmt::format("#ifndef {}\n{}#endif\n", question.unless_macro, text);
}

// Takes the next number off the text, whatever sign of an immediate operand stands before it.
std::uint64_t take_number(std::string_view& text) {
  text.remove_prefix(std::min(text.find_first_of("0123456789"), text.size()));
  std::uint64_t number = 0;
  text.remove_prefix(std::from_chars(text.data(), text.data() + text.size(), number).ptr - text.data());
  return number;
}

bool skip_past(std::string_view& text, std::string_view mark) {
  const std::size_t at = text.find(mark);
  if (at != std::string_view::npos) text.remove_prefix(at + mark.size());
  return at != std::string_view::npos;
}

void read_answers(std::string_view assembly, std::vector<Question>& questions) {
  std::vector<std::vector<std::uint64_t>> found(questions.size());
  while (skip_past(assembly, answer_prefix)) {
    const std::uint64_t index = take_number(assembly);
    if (index < found.size()) found[index].push_back(take_number(assembly));
  }
  for (std::size_t i = 0; i < questions.size(); ++i) {
    if (found[i].size() != pieces * questions[i].expressions.size()) continue;
    questions[i].answers.assign(questions[i].expressions.size(), 0);
    for (std::size_t k = 0; k < found[i].size(); ++k)
      questions[i].answers[k / pieces] |= static_cast<std::int64_t>(found[i][k] << (k % pieces * piece_bits));
  }
}

std::string first_complaint(const Completion& compiled) {
  for (std::string_view line : split_lines(compiled.errors)) {
    if (skip_past(line, "error: ")) return std::string(line);
  }
  return compiled.end == Completion::End::timed_out ? "it took too long" : "it failed";
}

}  // namespace

std::optional<std::string> ask(std::vector<std::string> command, const std::string& context,
                               std::vector<Question>& questions) {
  const TemporaryFolder folder;
  const std::filesystem::path file = folder.path() / "questions.c";
  command.insert(command.end(), {"-w", "-S", "-o", "-", file.string()});
  std::set<std::uint64_t> refused;
  for (int round = 1;; ++round) {
    std::string text = context + "\n";
    for (std::size_t i = 0; i < questions.size(); ++i) {
      if (!refused.contains(i)) text += definition(i, questions[i]);
    }
    write_file(file, text);
    const Completion compiled = run_command(
        {.arguments = command, .environment = {"LC_ALL=C"}, .time_limit = std::chrono::seconds(20)});
    if (compiled.succeeded()) {
      read_answers(compiled.output, questions);
      return std::nullopt;
    }
    const std::size_t before = refused.size();
    for (std::string_view errors = compiled.errors; skip_past(errors, question_prefix);)
      refused.insert(take_number(errors));
    if (refused.size() == before || round == max_rounds) return first_complaint(compiled);
  }
}

}  // namespace ceu::native
