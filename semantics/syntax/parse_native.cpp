// C and Lua text inside a program.
#include <fmt/format.h>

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

// The offset past the C comment at `at`, or `at` itself. Between two comments of stars alone, such as
// `/******/`, everything counts as a comment.
std::size_t skip_c_comment(std::string_view text, std::size_t at) {
  if (text.substr(at, 2) == "//") return std::min(text.find('\n', at), text.size());
  if (text.substr(at, 2) != "/*") return at;
  const std::size_t end = std::min(text.find("*/", at + 2), text.size() - 2) + 2;
  const std::string_view comment = text.substr(at, end - at);
  const bool fence = comment.size() > 4 && comment.find_first_not_of('*', 1) == comment.size() - 1;
  const std::size_t twin = fence ? text.find(comment, end) : npos;
  return twin == npos ? end : twin + comment.size();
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
  for (std::size_t offset = begin; offset < text.size();) {
    std::size_t next = skip_c_comment(text, offset);
    if (next == offset) {
      while (next < text.size() && is_word_character(text[next])) ++next;
      if (text.substr(offset, next - offset) == "end") {
        resume_at(next);
        previous_.begin = offset;
        return unquote_directives(text.substr(begin, offset - begin));
      }
    }
    offset = std::max(next, offset + 1);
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
  const bool parenthesized = accept("(");
  text.emplace_back(expression());
  if (!parenthesized) return previous_.end;
  if (!at(")")) fail(expected("`)`"));
  return token_.span.end;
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
