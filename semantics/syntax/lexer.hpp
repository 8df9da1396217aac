// Tokens, read on demand: only the parser knows where C or Lua text begins.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "semantics/source/diagnostic.hpp"
#include "semantics/source/dialect.hpp"

namespace ceu::syntax {

enum class TokenKind {
  keyword,
  mark,         // Punctuation, and `_`.
  identifier,   // `name`
  external,     // `NAME`
  abstraction,  // `Name`, `Name.Part`
  native,       // `_name`
  number,       // A digit and the letters after it, so also `1s500ms`.
  string,
  end_of_file,
};

struct Token {
  TokenKind kind = TokenKind::end_of_file;
  std::string_view text;
  Span span;
};

// Thrown to abandon the statement that holds the error.
struct SyntaxError {
  Diagnostic diagnostic;
};

class Lexer {
 public:
  Lexer(std::string_view text, const Dialect& dialect) : dialect_(dialect), whole_(text), text_(text) {}

  // Makes the text seem to end at `offset`.
  void cut_at(std::uint32_t offset) { text_ = whole_.substr(0, offset); }

  // The first token at or after `offset`.
  Token token_at(std::uint32_t offset);
  // The `#define` lines among those skipped so far, by the span of their name.
  const std::map<Span, Span>& macros() const { return macros_; }

 private:
  std::uint32_t skip_blanks(std::uint32_t at);
  std::uint32_t skip_comment(std::uint32_t at) const;
  std::uint32_t skip_directive(std::uint32_t at);
  std::uint32_t end_of_word(std::uint32_t at) const;
  std::uint32_t end_of_number(std::uint32_t at) const;
  std::uint32_t end_of_string(std::uint32_t at) const;
  Token word(std::uint32_t at) const;
  Token make(TokenKind kind, std::uint32_t begin, std::uint32_t end) const;
  char peek(std::uint32_t at) const { return at < text_.size() ? text_[at] : '\0'; }

  const Dialect& dialect_;
  std::string_view whole_;
  std::string_view text_;
  std::map<Span, Span> macros_;
};

// The bytes of a string token, with C's escapes.
std::string decode_string(const Token& token);
// The same, with a warning of any other escape.
std::string decode_string(const Token& token, Diagnostics& diagnostics);

// "ms" gives 1000.
std::optional<std::uint64_t> microseconds_in(std::string_view unit);

// Reads a time such as `1s 500ms` off the front of `text`. It saturates rather than overflows.
std::optional<std::uint64_t> take_time(std::string_view& text);
std::string format_time(std::uint64_t microseconds);

}  // namespace ceu::syntax
