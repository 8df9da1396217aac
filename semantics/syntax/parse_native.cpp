// C and Lua text inside a program.
#include <fmt/format.h>

#include <utility>

#include "semantics/support/c_text.hpp"
#include "semantics/syntax/parser.hpp"

namespace ceu::syntax {
namespace {

constexpr auto npos = std::string_view::npos;

// `##` at the start of a line stands for a `#` that is meant for the C compiler.
std::string unquote_directives(std::string_view text) {
  std::string result;
  bool line_start = true;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (line_start && text.substr(at, 2) == "##") ++at;
    line_start = text[at] == '\n' || (line_start && (text[at] == ' ' || text[at] == '\t'));
    result += text[at];
  }
  return result;
}

// A block may start and end with the same comment of three stars or more, and then hold the word `end`.
std::size_t skip_fenced(std::string_view text, std::size_t begin) {
  constexpr std::string_view blanks = " \t\n";
  const std::size_t first = std::min(text.find_first_not_of(blanks, begin), text.size());
  if (!text.substr(first).starts_with("/***")) return begin;
  const std::string_view fence = text.substr(first, skip_c_comment(text, first) - first);
  const std::size_t twin = text.find(fence, first + fence.size());
  const std::size_t after = twin == npos ? npos : text.find_first_not_of(blanks, twin + fence.size());
  return after != npos && text.substr(after).starts_with("end") ? after : begin;
}

// Whether the `end` at `offset` is a name in C, as in `Serial.end()`, and not the end of its block. A block
// may leave a brace open, as `extern "C" {` does, so `depth` alone cannot tell.
bool is_c_name(std::string_view text, std::size_t offset, std::string_view previous, int depth) {
  const std::string_view before = text.substr(0, offset);
  if (previous == "." || before.ends_with("->") || before.ends_with("::")) return true;
  const std::size_t next = text.find_first_not_of(" \t", offset + 3);
  const bool is_operand = next != npos && std::string_view("()[.,=+-").find(text[next]) != npos;
  const bool starts_statement =
      previous.empty() || previous == "\n" || previous == ";" || previous == "{" || previous == "}";
  return starts_statement ? is_operand && depth > 0 : is_operand || depth > 0 || previous == "*";
}

void append(Spliced& text, char c) {
  if (text.empty() || !std::holds_alternative<std::string>(text.back())) text.emplace_back(std::string());
  std::get<std::string>(text.back()) += c;
}

}  // namespace

// The current token is the `do`; what follows it must not be read as tokens.
std::string Parser::native_block_text(Span opener) {
  if (!at("do")) fail(expected("`do`"));
  const std::string_view text = source_.text();
  const std::size_t begin = token_.span.end;
  std::string_view previous;
  int depth = 0;
  for (std::size_t offset = skip_fenced(text, begin); offset < text.size();) {
    const std::string_view token = c_token(text, offset);
    if (token == "end" && !is_c_name(text, offset, previous, depth)) {
      resume_at(offset + token.size());
      previous_.begin = offset;
      return unquote_directives(text.substr(begin, offset - begin));
    }
    depth += static_cast<int>(token == "(" || token == "{") - static_cast<int>(token == ")" || token == "}");
    if (skip_c_comment(text, offset) == offset && token != " " && token != "\t") previous = token;
    offset += token.size();
  }
  fail({DiagnosticKind::syntax, opener, "this native block has no `end`"});
}

// Reads the `@` at `offset`, and gives the offset after what it introduces.
std::uint32_t Parser::splice(std::uint32_t offset, Spliced& text) {
  if (source_.text()[offset + 1] == '@') {
    append(text, '@');
    return offset + 2;
  }
  resume_at(offset + 1);
  if (!accept("(")) {
    text.emplace_back(longest_expression());
    return previous_.end;
  }
  text.emplace_back(expression());
  if (!at(")")) fail(expected("`)`"));
  return token_.span.end;
}

// The token boundaries in a stretch of text that are outside all brackets.
std::vector<std::uint32_t> Parser::outer_boundaries(std::uint32_t begin, std::uint32_t end) {
  std::vector<std::uint32_t> boundaries;
  int depth = 0;
  for (std::uint32_t offset = begin; offset < end && depth >= 0;) {
    const Token token = lexer_.token_at(offset);
    if (token.text == "{") break;
    depth += static_cast<int>(token.text == "(" || token.text == "[");
    depth -= static_cast<int>(token.text == ")" || token.text == "]");
    offset = token.span.end;
    if (depth == 0) boundaries.push_back(offset);
  }
  return boundaries;
}

// In `@a == @b` the expression is `a`, and the operator belongs to the text around it. So when a parse
// fails, the text is cut shorter and shorter until one succeeds.
ExprId Parser::longest_expression() {
  constexpr std::size_t max_attempts = 4;
  if (std::exchange(in_splice_, true)) return expression();
  const std::uint32_t begin = token_.span.begin;
  const bool in_range = in_range_;
  std::optional<SyntaxError> error;
  const auto attempt = [&](std::uint32_t cut) {
    ExprId parsed;
    lexer_.cut_at(cut);
    try {
      resume_at(begin);
      parsed = expression();
    } catch (SyntaxError& failure) {
      if (!error) error = std::move(failure);
    }
    lexer_.cut_at(source_.text().size());
    in_range_ = in_range;
    return parsed;
  };
  ExprId parsed = attempt(source_.text().size());
  std::vector<std::uint32_t> cuts = outer_boundaries(begin, parsed ? begin : token_.span.end);
  for (std::size_t i = 0; !parsed && i < std::min(cuts.size(), max_attempts); ++i)
    parsed = attempt(cuts.rbegin()[static_cast<std::ptrdiff_t>(i)]);
  in_splice_ = false;
  if (!parsed) fail(std::move(error->diagnostic));
  return parsed;
}

ExprId Parser::native_text() {
  const Span opener = token_.span;
  const std::string& text = source_.text();
  Spliced spliced;
  char quote = '\0';
  int depth = 1;
  for (std::uint32_t offset = opener.end; offset < text.size();) {
    const char c = text[offset];
    if (c == '@') {
      offset = splice(offset, spliced);
      continue;
    }
    std::size_t next = quote == '\0' ? skip_c_comment(text, offset) : offset + (c == '\\' ? 2 : 0);
    if (next == offset) {
      ++next;
      if (quote != '\0') {
        if (c == quote || c == '\n') quote = '\0';
      } else if (c == '"' || c == '\'') {
        quote = c;
      } else if (c == '{' || c == '}') {
        depth += c == '{' ? 1 : -1;
      }
    }
    if (depth == 0) {
      for (auto& piece : spliced) {
        if (auto* code = std::get_if<std::string>(&piece)) *code = unquote_directives(*code);
      }
      resume_at(next);
      return add(opener, expr::NativeText{std::move(spliced)});
    }
    for (; offset < std::min(next, text.size()); ++offset) append(spliced, text[offset]);
  }
  fail({DiagnosticKind::syntax, opener, "this `{` is never closed"});
}

bool Parser::at_lua() const {
  if (!at("[")) return false;
  const std::size_t second = source_.text().find_first_not_of('=', token_.span.end);
  return second != npos && source_.text()[second] == '[';
}

ExprId Parser::lua_text() {
  const std::string_view text = source_.text();
  const Span opener{token_.span.begin, static_cast<std::uint32_t>(text.find('[', token_.span.end) + 1)};
  const std::string closer = "]" + std::string(opener.end - opener.begin - 2, '=') + "]";
  Spliced spliced;
  for (std::uint32_t offset = opener.end; offset < text.size();) {
    if (text.substr(offset, closer.size()) == closer) {
      resume_at(offset + closer.size());
      return add(opener, expr::LuaText{std::move(spliced)});
    }
    if (text[offset] == '@') {
      offset = splice(offset, spliced);
    } else {
      append(spliced, text[offset++]);
    }
  }
  fail({DiagnosticKind::syntax, opener, fmt::format("this Lua text has no `{}`", closer)});
}

}  // namespace ceu::syntax
