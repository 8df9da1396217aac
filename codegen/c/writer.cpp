#include "codegen/c/writer.hpp"

#include <algorithm>

namespace ceu::codegen {
namespace {

// Deeper text is not indented further, so that the output stays linear in the program.
constexpr int max_indentation = 24;

// Whether the parenthesis at `start` closes at the very end.
bool encloses(std::string_view text, std::size_t start) {
  if (start >= text.size() || text[start] != '(') return false;
  int depth = 0;
  char quote = 0;
  for (std::size_t i = start; i < text.size(); ++i) {
    const char c = text[i];
    if (quote != 0) {
      if (c == '\\') ++i;
      if (c == quote) quote = 0;
    } else if (c == '"' || c == '\'') {
      quote = c;
    } else if (c == '(') {
      ++depth;
    } else if (c == ')' && --depth == 0) {
      return i + 1 == text.size();
    }
  }
  return false;
}

// The operand of a prefix operator that this file wrote, or nothing. The user's own C never starts so,
// because `Expressions` puts a space after the parenthesis around it.
std::string operand_of(char op, const std::string& text) {
  return encloses(text, 0) && text[1] == op ? text.substr(2, text.size() - 3) : std::string();
}

}  // namespace

void Writer::add(Line line) {
  size_ += line.text.size();
  lines_.push_back(std::move(line));
}

void Writer::open_with(const std::string& head) {
  add(head.empty() ? "{" : head + " {");
  ++depth_;
}

void Writer::close(std::string_view tail) {
  --depth_;
  add("}" + std::string(tail));
}

void Writer::otherwise(const std::string& condition) {
  close(condition.empty() ? " else {" : " else if (" + condition + ") {");
  ++depth_;
}

void Writer::verbatim(std::string text) { add(Line{-1, std::move(text), {}}); }

void Writer::label(const std::string& name) { add(Line{std::max(depth_ - 1, 0), name + ":;", name}); }

void Writer::line_if_used(const std::string& name, std::string text) {
  add(Line{depth_, std::move(text), name});
}

void Writer::append(const Writer& other) {
  for (Line line : other.lines_) {
    if (line.depth >= 0) line.depth += depth_;
    add(std::move(line));
  }
  use_all_of(other);
}

std::string Writer::text() const {
  std::string all;
  for (const Line& line : lines_) {
    if (!line.only_for.empty() && !is_used(line.only_for)) continue;
    all.append(static_cast<std::size_t>(std::clamp(line.depth, 0, max_indentation)) * 2, ' ');
    all += line.text;
    all += '\n';
  }
  return all;
}

std::string bare(std::string expression) {
  const bool ours = encloses(expression, 0) && expression[1] != ' ';
  return ours ? expression.substr(1, expression.size() - 2) : std::move(expression);
}

std::string address(const std::string& lvalue) {
  const std::string pointer = operand_of('*', lvalue);
  return pointer.empty() ? "(&" + lvalue + ")" : pointer;
}

std::string pointee(const std::string& pointer) {
  const std::string lvalue = operand_of('&', pointer);
  return lvalue.empty() ? "(*" + pointer + ")" : lvalue;
}

std::string member(const std::string& lvalue, std::string_view name) {
  const std::string pointer = operand_of('*', lvalue);
  return pointer.empty() ? fmt::format("{}.{}", lvalue, name) : fmt::format("{}->{}", pointer, name);
}

std::string negation(const std::string& condition) { return "(!" + condition + ")"; }

std::string comma_separated(const std::vector<std::string>& parts) {
  std::string all;
  for (const std::string& part : parts) {
    if (part.empty()) continue;
    if (!all.empty()) all += ", ";
    all += part;
  }
  return all;
}

std::string comment(std::string_view text) {
  std::string inside;
  for (const char c : text) {
    const char last = inside.empty() ? ' ' : inside.back();
    if ((last == '*' && c == '/') || (last == '/' && c == '*') || (last == '?' && c == '?')) inside += ' ';
    inside += c < ' ' || c > '~' ? ' ' : c;
  }
  return "/* " + inside + " */";
}

}  // namespace ceu::codegen
