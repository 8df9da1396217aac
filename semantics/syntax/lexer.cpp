#include "semantics/syntax/lexer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <unordered_set>

#include "semantics/support/c_text.hpp"

namespace ceu::syntax {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_lower(char c) { return c >= 'a' && c <= 'z'; }
bool is_upper(char c) { return c >= 'A' && c <= 'Z'; }
bool is_blank(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

bool is_keyword(std::string_view word, const Dialect& dialect) {
  using Words = std::unordered_set<std::string_view>;
  static const Words common{
      "and",     "as",       "async",  "atomic",    "await",    "bool",          "break", "byte",
      "call",    "code",     "const",  "continue",  "data",     "deterministic", "do",    "dynamic",
      "else",    "emit",     "end",    "escape",    "event",    "every",         "false", "finalize",
      "FOREVER", "hold",     "if",     "in",        "input",    "int",           "is",    "isr",
      "lock",    "loop",     "lua",    "native",    "new",      "nohold",        "not",   "nothing",
      "null",    "or",       "outer",  "output",    "par",      "pause",         "plain", "pool",
      "pos",     "pre",      "pure",   "recursive", "request",  "resume",        "s16",   "s32",
      "s64",     "s8",       "sizeof", "spawn",     "ssize",    "static",        "then",  "thread",
      "tight",   "traverse", "true",   "u16",       "u32",      "u64",           "u8",    "uint",
      "until",   "usize",    "val",    "var",       "watching", "with"};
  static const Words late{"catch", "integer", "kill", "NEVER", "no",    "none",   "off",
                          "on",    "r32",     "r64",  "real",  "throw", "throws", "yes"};
  static const Words early{"f32", "f64", "float", "vector", "void"};
  return common.contains(word) || (dialect.late_spellings ? late : early).contains(word);
}

bool is_abstraction(std::string_view word) {
  return !word.empty() && is_upper(word[0]) && std::any_of(word.begin(), word.end(), is_lower);
}

struct Unit {
  std::string_view name;
  std::uint64_t microseconds;
};
constexpr std::array<Unit, 5> units{
    {{"h", 3'600'000'000}, {"min", 60'000'000}, {"s", 1'000'000}, {"ms", 1000}, {"us", 1}}};

std::string_view without_blanks(std::string_view text) {
  return text.substr(std::min(text.find_first_not_of(" \t"), text.size()));
}

[[noreturn]] void fail(Span span, std::string message, std::string help) {
  throw SyntaxError{{DiagnosticKind::syntax, span, std::move(message), {}, std::move(help)}};
}

}  // namespace

Token Lexer::token_at(std::uint32_t offset) {
  const std::uint32_t at = skip_blanks(offset);
  if (at >= text_.size()) return make(TokenKind::end_of_file, text_.size(), text_.size());
  const char first = text_[at];
  if (is_digit(first)) return make(TokenKind::number, at, end_of_number(at));
  if (is_word_character(first)) return word(at);
  if (first == '"') return make(TokenKind::string, at, end_of_string(at));
  for (const char* pair : {"==", "!=", "<=", ">=", "<<", ">>", "&&", "$$", "..", "->", "=>"}) {
    if (first == pair[0] && peek(at + 1) == pair[1]) return make(TokenKind::mark, at, at + 2);
  }
  std::uint32_t end = at + 1;
  while ((peek(end) & 0xC0) == 0x80) ++end;  // A stray character is one token, and no rule accepts it.
  return make(TokenKind::mark, at, end);
}

Token Lexer::make(TokenKind kind, std::uint32_t begin, std::uint32_t end) const {
  return {kind, text_.substr(begin, end - begin), {begin, end}};
}

Token Lexer::word(std::uint32_t at) const {
  std::uint32_t end = end_of_word(at);
  const std::string_view text = text_.substr(at, end - at);
  if (text == "_") return make(TokenKind::mark, at, end);
  if (text[0] == '_') return make(TokenKind::native, at, end);
  if (is_keyword(text, dialect_)) return make(TokenKind::keyword, at, end);
  if (is_lower(text[0])) return make(TokenKind::identifier, at, end);
  if (!is_abstraction(text)) return make(TokenKind::external, at, end);
  while (peek(end) == '.' && is_abstraction(text_.substr(end + 1, end_of_word(end + 1) - end - 1))) {
    end = end_of_word(end + 1);
  }
  return make(TokenKind::abstraction, at, end);
}

std::uint32_t Lexer::end_of_word(std::uint32_t at) const {
  while (is_word_character(peek(at))) ++at;
  return at;
}

std::uint32_t Lexer::end_of_number(std::uint32_t at) const {
  const bool hexadecimal = peek(at + 1) == 'x' || peek(at + 1) == 'X';
  at = end_of_word(at);
  if (peek(at) == '.' && peek(at + 1) != '.') at = end_of_word(at + 1);
  const bool exponent = !hexadecimal && (peek(at - 1) == 'e' || peek(at - 1) == 'E');
  if (exponent && (peek(at) == '-' || peek(at) == '+') && is_digit(peek(at + 1))) at = end_of_word(at + 1);
  return at;
}

std::uint32_t Lexer::end_of_string(std::uint32_t at) const {
  for (std::uint32_t end = at + 1; end < text_.size() && text_[end] != '\n'; ++end) {
    if (text_[end] == '"') return end + 1;
    if (text_[end] == '\\' && peek(end + 1) != '\n') ++end;
  }
  fail({at, at + 1}, "this string does not end on its line", "close it with `\"`");
}

std::uint32_t Lexer::skip_blanks(std::uint32_t at) {
  while (at < text_.size()) {
    if (is_blank(text_[at])) {
      ++at;
    } else if (text_[at] == '/' && (peek(at + 1) == '/' || peek(at + 1) == '*')) {
      at = skip_comment(at);
    } else if (text_[at] == '#') {
      at = skip_directive(at);
    } else {
      break;
    }
  }
  return at;
}

// A comment closes with as many stars as it opened with, which is how comments nest.
std::uint32_t Lexer::skip_comment(std::uint32_t at) const {
  if (text_[at + 1] == '/') return std::min(text_.find('\n', at), text_.size());
  std::uint32_t body = at + 1;
  while (peek(body) == '*') ++body;
  const std::string closer = std::string(body - at - 1, '*') + '/';
  const std::size_t end = text_.find(closer, body);
  if (end == std::string_view::npos) {
    fail({at, body}, "this comment never ends",
         fmt::format("a comment closes with as many stars as it opens with: `{}`", closer));
  }
  return end + closer.size();
}

std::uint32_t Lexer::skip_directive(std::uint32_t at) {
  constexpr std::string_view define = "#define ";
  std::uint32_t end = at;
  while (end < text_.size() && (text_[end] != '\n' || text_[end - 1] == '\\')) ++end;
  if (text_.substr(at).starts_with(define)) {
    const std::uint32_t name = at + define.size();
    macros_[{name, end_of_word(name)}] = {at, end};
  }
  return end;
}

std::string decode_string(const Token& token, Diagnostics& diagnostics) {
  constexpr std::string_view letters = "abefnrtv\\\"'?";
  constexpr std::string_view meanings = "\a\b\x1B\f\n\r\t\v\\\"'?";
  const std::string_view text = token.text.substr(1, token.text.size() - 2);
  std::string bytes;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] != '\\') {
      bytes += text[at];
      continue;
    }
    const char escape = text[++at];
    const bool hexadecimal = escape == 'x';
    const std::string_view digits = hexadecimal ? text.substr(at + 1, 2) : text.substr(at, 3);
    unsigned value = 0;
    const auto [end, error] =
        std::from_chars(digits.data(), digits.data() + digits.size(), value, hexadecimal ? 16 : 8);
    const auto begin = static_cast<std::uint32_t>(token.span.begin + at);
    if (error == std::errc()) {
      bytes += static_cast<char>(value);
      at = end - text.data() - 1;
      if (value <= UINT8_MAX) continue;
      diagnostics.report(DiagnosticKind::unknown_escape, {begin, begin + 4},
                         fmt::format("no byte is above `\\377`, so this is `\\{:o}`", value & UINT8_MAX));
    } else if (const std::size_t known = letters.find(escape); known != std::string_view::npos) {
      bytes += meanings[known];
    } else {
      bytes += escape;
      diagnostics
          .report(DiagnosticKind::unknown_escape, {begin, begin + 2},
                  "this is no escape that Céu knows, so the backslash is dropped")
          .suggest(escape == 'u' || escape == 'U'
                       ? "write the character itself, or its bytes as in `\\xC3\\xA9`"
                       : "for a backslash, write `\\\\`");
    }
  }
  return bytes;
}

std::string decode_string(const Token& token) {
  Diagnostics ignored;
  return decode_string(token, ignored);
}

std::optional<std::uint64_t> microseconds_in(std::string_view unit) {
  for (const Unit& known : units) {
    if (known.name == unit) return known.microseconds;
  }
  return std::nullopt;
}

std::optional<std::uint64_t> take_time(std::string_view& text) {
  constexpr std::uint64_t ceiling = UINT64_MAX;
  std::optional<std::uint64_t> total;
  std::uint64_t previous_unit = UINT64_MAX;
  for (std::string_view rest = text; !rest.empty() && is_digit(rest[0]); rest = without_blanks(text)) {
    std::uint64_t count = ceiling;
    rest.remove_prefix(std::from_chars(rest.data(), rest.data() + rest.size(), count).ptr - rest.data());
    rest = without_blanks(rest);
    const std::size_t length = std::find_if_not(rest.begin(), rest.end(), is_lower) - rest.begin();
    const std::optional<std::uint64_t> unit = microseconds_in(rest.substr(0, length));
    if (!unit || *unit >= previous_unit) return std::nullopt;
    previous_unit = *unit;
    const std::uint64_t before = total.value_or(0);
    total = count > (ceiling - before) / *unit ? ceiling : before + count * *unit;
    text = rest.substr(length);
  }
  return total;
}

std::string format_time(std::uint64_t microseconds) {
  std::string text;
  for (const Unit& unit : units) {
    if (microseconds >= unit.microseconds)
      text += fmt::format("{}{}", microseconds / unit.microseconds, unit.name);
    microseconds %= unit.microseconds;
  }
  return text.empty() ? "0us" : text;
}

}  // namespace ceu::syntax
