#include "semantics/syntax/parser.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "semantics/source/limit.hpp"
#include "semantics/support/text.hpp"

namespace ceu::syntax {
namespace {

// Every later pass recurses as deep as the tree is, and takes memory in proportion to the tokens.
constexpr int max_nesting = 1000;
constexpr int max_tokens = 4'000'000;
constexpr std::size_t max_name_length = 1000;

std::string_view describe(TokenKind kind) {
  switch (kind) {
    case TokenKind::identifier: return "a name that starts in lower case";
    case TokenKind::external: return "an event's name in capitals";
    case TokenKind::abstraction: return "a name that starts with a capital and has a lower-case letter";
    case TokenKind::native: return "a native name such as `_printf`";
    default: return "a name";
  }
}

std::string describe(const Token& token) {
  if (token.kind == TokenKind::end_of_file) return "the end of the file";
  if (token.kind == TokenKind::keyword) return fmt::format("the keyword `{}`", token.text);
  const auto first = static_cast<unsigned char>(token.text[0]);
  if (first < ' ' || first == 0x7F || (first > 0x7F && token.text.size() == 1)) {
    return fmt::format("the byte 0x{:02X}", first);
  }
  if (token.text == "\xC2\xA0") return "a no-break space";
  return quoted_text(token.text);
}

}  // namespace

Tree parse(const Source& source, const Dialect& dialect, Diagnostics& diagnostics) {
  return Parser(source, dialect, diagnostics).parse_program();
}

Tree Parser::parse_program() {
  try {
    resume_at(0);
    tree_.program = block();
    if (!at(TokenKind::end_of_file)) fail(expected("a statement"));
    Statements& statements = tree_.blocks[tree_.program].statements;
    statements.insert(statements.begin(), prelude_.begin(), prelude_.end());
  } catch (SyntaxError& error) {
    report(std::move(error.diagnostic));
  }
  for (const auto& [name, line] : lexer_.macros())
    tree_.macros.push_back({{std::string(source_.text(name)), name}, line});
  return std::move(tree_);
}

void Parser::limit_nesting(int levels, Span span) const {
  if (levels > max_nesting)
    refuse(source_, span, fmt::format("the program nests past the limit of {} levels", max_nesting));
}

void Parser::Nesting::deepen() { parser_.limit_nesting(++parser_.depth_, parser_.token_.span); }

Token Parser::advance() {
  const Token taken = token_;
  resume_at(taken.span.end);
  previous_ = taken.span;
  return taken;
}

void Parser::resume_at(std::uint32_t offset) {
  token_ = lexer_.token_at(offset);
  previous_ = {offset - std::min(offset, 1U), offset};
  if (++tokens_ > max_tokens)
    refuse(source_, token_.span,
           fmt::format("the program is longer than the limit of {} tokens", max_tokens));
  if (token_.text.size() > max_name_length && !at(TokenKind::string) && !at(TokenKind::number))
    refuse(source_, token_.span,
           fmt::format("this name is longer than the limit of {} characters", max_name_length));
}

bool Parser::accept(std::string_view text) {
  if (!at(text)) return false;
  advance();
  return true;
}

bool Parser::accept_modifier(std::string_view word) {
  if (!at("/") || after(token_).text != word) return false;
  advance();
  advance();
  return true;
}

void Parser::expect(std::string_view text) {
  if (!accept(text)) fail(expected(fmt::format("`{}`", text)));
}

void Parser::expect_end(const Token& opener) {
  if (accept("end")) return;
  fail(expected("a statement or `end`")
           .note(opener.span, fmt::format("this `{}` is still open", opener.text)));
}

Name Parser::expect_name(TokenKind kind) {
  if (!at(kind)) fail(expected(describe(kind)));
  const Token name = advance();
  return {std::string(name.text), name.span};
}

bool Parser::on_new_line() const {
  return source_.text({previous_.end, token_.span.begin}).find('\n') != std::string_view::npos;
}

// What is missing at the end of a line is reported there, not at whatever comes next.
Diagnostic Parser::expected(std::string_view what) const {
  const bool starts_statement = what.starts_with("a statement");
  const bool behind = at(TokenKind::end_of_file) || (on_new_line() && !starts_statement);
  Diagnostic error{
      DiagnosticKind::syntax, behind ? previous_ : token_.span,
      fmt::format("expected {}{}, found {}", what, behind ? " after this" : "", describe(token_))};
  if (at("&&")) error.suggest("`&&` makes a pointer; the logical operator is `and`");
  if (at("'")) error.suggest("a character literal is C: write `{'a'}`");
  if (at("as") || at("is")) error.suggest(fmt::format("put the operand of `{}` in parentheses", token_.text));
  return error;
}

void Parser::report(Diagnostic diagnostic) {
  Diagnostic& entry = diagnostics_.report(diagnostic.kind, diagnostic.span, "");
  entry = std::move(diagnostic);
}

void Parser::require(bool Dialect::* feature, Span span, std::string_view what, std::string_view instead) {
  if (dialect_.*feature) return;
  diagnostics_.report(DiagnosticKind::dialect, span, fmt::format("dialect {} has no {}", dialect_.name, what))
      .suggest(fmt::format("{}; {}", instead, dialects_that_accept(feature)));
}

// After an error, goes on past the statement's `;`. That is safe only if the statement opens no block.
bool Parser::skip_statement(std::uint32_t from) {
  constexpr int max_abandoned = 1000;
  if (++abandoned_ >= max_abandoned) return false;
  try {
    for (Token token = lexer_.token_at(from); token.kind != TokenKind::end_of_file; token = after(token)) {
      for (const std::string_view word :
           {"do", "then", "else", "with", "end", "{", "}", "if", "loop", "code"}) {
        if (token.text == word) return false;
      }
      if (token.text == ";" && token.span.end >= previous_.end) {
        resume_at(token.span.end);
        return true;
      }
    }
  } catch (const SyntaxError&) {
    return false;
  }
  return false;
}

}  // namespace ceu::syntax
