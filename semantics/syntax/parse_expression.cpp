#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <utility>

#include "semantics/syntax/parser.hpp"

namespace ceu::syntax {

using Keyword = expr::Invocation::Keyword;

// A chain grows on top of its first operand, so the tree can be far deeper than the parser has ever been.
ExprId Parser::add(Span start, Expr::Node node) {
  const ExprId id = tree_.exprs.add({since(start), std::move(node)});
  int height = 1;
  for_each_operand(tree_[id],
                   [&](ExprId operand) { height = std::max(height, heights_[operand.index] + 1); });
  limit_nesting(height, previous_);
  heights_.resize(tree_.exprs.size(), 1);
  heights_.back() = height;
  return id;
}

// `as` and `is` take one operand and mix with no binary operator.
ExprId Parser::expression() {
  const ExprId operand = unary();
  return at("as") || at("is") ? cast(operand) : binary(operand, 1);
}

ExprId Parser::cast(ExprId operand) {
  const Span start = tree_[operand].span;
  if (accept("is")) return add(start, expr::Is{operand, type()});
  advance();
  for (const NativeModifier modifier :
       {NativeModifier::plain, NativeModifier::nohold, NativeModifier::pure}) {
    if (accept_modifier(spelling(modifier))) return add(start, expr::Modified{operand, modifier});
  }
  const ExprId aliased = tree_.operand_of(UnaryOp::alias, operand);
  if (!aliased) return add(start, expr::As{operand, type()});
  // `&x as T` binds to `x as T`.
  const ExprId view = add(tree_[aliased].span, expr::As{aliased, type()});
  return add(start, expr::Unary{UnaryOp::alias, view});
}

std::optional<BinaryOp> Parser::binary_operator() {
  if (at("*") && after(token_).text == "]") return std::nullopt;  // A ring's dimension.
  if (at("<") && in_range_ && source_.text()[token_.span.end] == '-') return std::nullopt;
  for (auto op = static_cast<int>(BinaryOp::logical_or); op <= static_cast<int>(BinaryOp::remainder); ++op) {
    if (at(spelling(static_cast<BinaryOp>(op)))) return static_cast<BinaryOp>(op);
  }
  return std::nullopt;
}

ExprId Parser::binary(ExprId left, int least_precedence) {
  Nesting nesting(*this);
  for (auto op = binary_operator(); op && precedence(*op) >= least_precedence; op = binary_operator()) {
    nesting.deepen();
    const Span op_span = advance().span;
    const ExprId right = binary(unary(), precedence(*op) + 1);
    left = add(tree_[left].span, expr::Binary{*op, left, right, op_span});
  }
  return left;
}

// Without `calls`, a `(` is left for the statement: `emit e(1)`.
ExprId Parser::unary(bool calls) {
  Nesting nesting(*this);
  nesting.deepen();
  const Span start = token_.span;
  for (auto op = static_cast<int>(UnaryOp::plus); op <= static_cast<int>(UnaryOp::alias); ++op) {
    if (accept(spelling(static_cast<UnaryOp>(op))))
      return add(start, expr::Unary{static_cast<UnaryOp>(op), unary(calls)});
  }
  return at("call") ? invocation(Keyword::call) : postfix(primary(), calls);
}

std::vector<ExprId> Parser::locations() {
  std::vector<ExprId> list;
  do {
    list.push_back(location());
  } while (accept(",") && !at(")") && !at("do"));
  return list;
}

ExprId Parser::postfix(ExprId base, bool calls) {
  const Span start = tree_[base].span;
  for (Nesting nesting(*this);; nesting.deepen()) {
    if (at("[") && after(token_).text != "do" && after(token_).text != ",") {  // Not the end of a range.
      advance();
      base = add(start, expr::Index{base, enclosed_expression("]")});
    } else if (at(".") || at(":")) {
      if (advance().text == ":") base = add(start, expr::Unary{UnaryOp::dereference, base});
      if (at(TokenKind::abstraction)) return finish_invocation(start, {.receiver = base});
      base = add(start, expr::Field{base, expect_name(at(TokenKind::native) ? TokenKind::native
                                                                            : TokenKind::identifier)});
    } else if (accept("!")) {
      base = add(start, expr::Unary{UnaryOp::unwrap, base});
    } else if (accept("?")) {
      base = add(start, expr::Unary{UnaryOp::is_set, base});
    } else if (calls && accept("(")) {
      base = add(start, expr::NativeCall{base, arguments(")")});
    } else {
      return base;
    }
  }
}

ExprId Parser::primary() {
  const Span start = token_.span;
  if (at(TokenKind::number)) return number();
  if (at(TokenKind::string)) return add(start, expr::String{decode_string(advance(), diagnostics_)});
  if (at(TokenKind::identifier)) return add(start, expr::Identifier{std::string(advance().text)});
  if (at(TokenKind::native)) return add(start, expr::NativeName{std::string(advance().text)});
  if (at(TokenKind::abstraction)) return finish_invocation(start, {});
  if (accept("true") || accept("on") || accept("yes")) return add(start, expr::Boolean{true});
  if (accept("false") || accept("off") || accept("no")) return add(start, expr::Boolean{false});
  if (accept("null")) return add(start, expr::Null{});
  if (at("{")) return native_text();
  if (at("sizeof")) return size_of();
  if (accept("outer")) {
    expect(".");
    return add(start, expr::Identifier{expect_name(TokenKind::identifier).text, true});
  }
  if (!accept("(")) fail(expected("an expression"));
  const ExprId inner = enclosed_expression(")");
  tree_.exprs[inner].span = since(start);
  return inner;
}

ExprId Parser::enclosed_expression(std::string_view closer) {
  const bool in_range = std::exchange(in_range_, false);
  const ExprId inner = expression();
  in_range_ = in_range;
  expect(closer);
  return inner;
}

ExprId Parser::number() {
  const Token token = advance();
  const bool hexadecimal = token.text.starts_with("0x") || token.text.starts_with("0X");
  const std::string_view digits = token.text.substr(hexadecimal ? 2 : 0);
  const char* const begin = digits.data();
  const char* const end = begin + digits.size();
  std::uint64_t integer = 0;
  double real = 0;
  const bool is_real = !hexadecimal && digits.find_first_of(".eE") != std::string_view::npos;
  const std::from_chars_result read = is_real ? std::from_chars(begin, end, real)
                                              : std::from_chars(begin, end, integer, hexadecimal ? 16 : 10);
  if (read.ptr != end || digits.empty()) {
    diagnostics_
        .report(DiagnosticKind::bad_literal, token.span, fmt::format("`{}` is not a number", token.text))
        .suggest("write a decimal (`127`), a hexadecimal (`0x7F`) or a real (`1.5`)");
  } else if (read.ec != std::errc()) {
    diagnostics_.report(DiagnosticKind::bad_literal, token.span, "this number does not fit in 64 bits");
  }
  return is_real ? add(token.span, expr::Real{real}) : add(token.span, expr::Integer{integer});
}

// A native name alone may be a type or a value, which is the same to C.
ExprId Parser::size_of() {
  const Span start = advance().span;
  expect("(");
  const std::string_view next = after(token_).text;
  const bool is_type = starts_type(token_) && (!at(TokenKind::native) || next == ")" || next == "&&");
  expr::SizeOf node;
  if (is_type) {
    node.operand = type();
  } else {
    node.operand = expression();
  }
  expect(")");
  return add(start, std::move(node));
}

// What follows `call`, `val`, `await` or `spawn`. After `call` it may also be a native call.
ExprId Parser::invocation(Keyword keyword) {
  const Span start = token_.span;
  if (keyword != Keyword::none) advance();
  const Dispatch dispatch = accept_modifier("dynamic")  ? Dispatch::dynamic
                            : accept_modifier("static") ? Dispatch::fixed
                                                        : Dispatch::none;
  const bool recursive = accept_modifier("recursive");
  const ExprId id = at(TokenKind::abstraction) ? primary() : postfix(primary(), true);
  Expr& invoked = tree_.exprs[id];
  auto* node = std::get_if<expr::Invocation>(&invoked.node);
  if (node != nullptr && node->keyword == Keyword::none) {
    node->keyword = keyword;
    node->dispatch = dispatch;
    node->recursive = recursive;
    invoked.span = since(start);
  } else if (keyword != Keyword::call || !tree_.is<expr::NativeCall>(id)) {
    fail({DiagnosticKind::syntax, invoked.span,
          "expected a name with a capital and its arguments, as in `Name(1)`"});
  }
  return id;
}

ExprId Parser::finish_invocation(Span start, expr::Invocation invocation) {
  invocation.name = expect_name(TokenKind::abstraction);
  expect("(");
  invocation.arguments = arguments(")");
  if (at("->") && !in_range_) {
    require(&Dialect::exported_aliases, advance().span, "`->` after an invocation",
            "bind the instance to a `var&?`, and read its public fields");
    invocation.exports = export_list(true);
  }
  return add(start, std::move(invocation));
}

// `(&a, _)`, or `(a, _)`.
std::vector<ExprId> Parser::export_list(bool with_ampersands) {
  std::vector<ExprId> aliases;
  expect("(");
  do {
    if (with_ampersands && !at("_")) expect("&");
    const Span start = token_.span;
    aliases.push_back(at("_") ? value()
                              : add(start, expr::Identifier{expect_name(TokenKind::identifier).text}));
  } while (accept(",") && !at(")"));
  expect(")");
  return aliases;
}

std::vector<ExprId> Parser::arguments(std::string_view closer) {
  const bool in_range = std::exchange(in_range_, false);
  std::vector<ExprId> list;
  while (!at(closer)) {
    list.push_back(value());
    if (!accept(",")) break;
  }
  in_range_ = in_range;
  expect(closer);
  return list;
}

// What can be assigned or passed: an expression, `_`, a constructor or Lua. Typing says where each is
// allowed.
ExprId Parser::value() {
  Nesting nesting(*this);
  nesting.deepen();
  const Span start = token_.span;
  if (accept("_")) return add(start, expr::Blank{});
  if (at("val") || at("new")) return invocation(Keyword::val);
  std::vector<ExprId> parts{concatenated_part()};
  if (!at("..") && !tree_.is<expr::List>(parts[0])) return parts[0];
  while (accept("..")) parts.push_back(concatenated_part());
  return add(start, expr::Concatenation{std::move(parts)});
}

ExprId Parser::concatenated_part() {
  const Span start = token_.span;
  if (at_lua()) return lua_text();
  return accept("[") ? add(start, expr::List{arguments("]")}) : expression();
}

}  // namespace ceu::syntax
