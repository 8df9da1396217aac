#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "semantics/syntax/parser.hpp"

namespace ceu::syntax {
namespace {

constexpr std::array<std::string_view, 19> primitives{
    "none", "bool", "byte", "int", "uint",  "integer", "s8",   "s16", "s32", "s64",
    "u8",   "u16",  "u32",  "u64", "ssize", "usize",   "real", "r32", "r64"};

struct Renaming {
  std::string_view early;
  std::string_view late;
};
constexpr std::array<Renaming, 4> renamings{
    {{"void", "none"}, {"float", "real"}, {"f32", "r32"}, {"f64", "r64"}}};

// The early words are keywords only in 0.20, so that later dialects can use them as names.
std::string_view renamed_primitive(std::string_view early) {
  const auto* found = std::ranges::find(renamings, early, &Renaming::early);
  return found == renamings.end() ? "" : found->late;
}

}  // namespace

std::string_view early_spelling(std::string_view type) {
  const auto* found = std::ranges::find(renamings, type, &Renaming::late);
  return found == renamings.end() ? type : found->early;
}

bool Parser::starts_type(const Token& token) const {
  if (token.kind == TokenKind::identifier && !dialect_.late_spellings) return false;
  return token.kind == TokenKind::native || token.kind == TokenKind::abstraction || token.text == "on" ||
         token.text == "yes" || (dialect_.early_spellings && !renamed_primitive(token.text).empty()) ||
         std::find(primitives.begin(), primitives.end(), token.text) != primitives.end();
}

std::string Parser::base_type_name() {
  const Token word = token_;
  if (word.kind == TokenKind::identifier && !dialect_.late_spellings) fail(expected("a type"));
  for (const auto& [first, second] : {std::pair("on", "off"), {"yes", "no"}, {"high", "low"}}) {
    if (!accept(first)) continue;
    if (!accept_modifier(second)) fail(expected(fmt::format("`/{}`", second)));
    if (word.text == "high") require(&Dialect::high_low, since(word.span), "`high/low`", "write `on/off`");
    return "bool";
  }
  if (const std::string_view renamed = renamed_primitive(word.text); !renamed.empty()) {
    require(&Dialect::early_spellings, advance().span, fmt::format("`{}`", word.text),
            fmt::format("write `{}`", renamed));
    return std::string(renamed);
  }
  if (!starts_type(word)) fail(expected("a type"));
  advance();
  return std::string(word.text == "integer" ? "int" : word.text);
}

TypeName Parser::type() {
  const Span start = token_.span;
  TypeName result;
  result.base.text = base_type_name();
  result.base.span = since(start);
  for (Nesting nesting(*this); accept("&&"); nesting.deepen()) ++result.pointers;
  result.option = accept("?");
  return result;
}

// `vector` is no keyword either: `vector[9] byte v` declares, and `vector[9] = 1` assigns.
bool Parser::at_declaration() {
  if (at("var") || at("pool") || at("event")) return true;
  if (!at("vector")) return false;
  Token token = after(token_);
  if (token.text != "[") return token.text == "&";
  for (int depth = 1; depth > 0 && token.kind != TokenKind::end_of_file;) {
    token = after(token);
    depth += static_cast<int>(token.text == "[") - static_cast<int>(token.text == "]");
  }
  return starts_type(after(token));
}

bool Parser::accept_another_name() {
  if (!at(",")) return false;
  require(&Dialect::early_spellings, advance().span, "lists of names", "declare each name by itself");
  return true;
}

// All of a declaration but its name.
Declaration Parser::declaration_head() {
  Declaration declaration;
  if (at("dynamic")) {
    require(&Dialect::early_spellings, advance().span, "`dynamic` before `var`", "write `var&/dynamic`");
    declaration.dynamic = true;
  }
  if (!at_declaration()) fail(expected("`var`, `event` or `pool`"));
  const Token keyword = advance();
  if (keyword.text == "vector")
    require(&Dialect::early_spellings, keyword.span, "`vector`", "write `var[...]`");
  if (accept("&")) {
    const bool may_be_optional = keyword.text == "var" || !dialect_.instances;
    declaration.aliasing = may_be_optional && accept("?") ? Aliasing::optional : Aliasing::plain;
  }

  if (keyword.text == "event") {
    declaration.entity = EntityClass::event;
    const bool several = accept("(");
    do {
      declaration.types.push_back(type());
    } while (several && accept(",") && !at(")"));
    if (several) expect(")");
    return declaration;
  }
  if (keyword.text != "var" || at("[")) {
    if (keyword.text == "var")
      require(&Dialect::late_spellings, token_.span, "`var[...]`", "write `vector[...]`");
    declaration.entity = keyword.text == "pool" ? EntityClass::pool : EntityClass::vector;
    expect("[");
    if (!at("]") && !(at("*") && after(token_).text == "]")) declaration.dimension = expression();
    declaration.ring = declaration.entity == EntityClass::vector && accept("*");
    expect("]");
  }
  declaration.dynamic = accept_modifier("dynamic") || declaration.dynamic;
  declaration.nohold =
      accept_modifier(dialect_.late_spellings ? "nohold" : "hold") && dialect_.late_spellings;
  declaration.types = {type()};
  return declaration;
}

// An initializer becomes an assignment of its own, after the declaration.
void Parser::local_declarations(Statements& statements) {
  const Span start = token_.span;
  Declaration declaration = declaration_head();
  do {
    declaration.name = expect_name(TokenKind::identifier);
    statements.push_back(add(start, {}, stmt::Declare{tree_.declarations.add(declaration)}));
    if (!accept("=")) continue;
    const ExprId target = tree_.exprs.add({declaration.name.span, expr::Identifier{declaration.name.text}});
    statements.push_back(source(declaration.name.span, {target}));
    if (at("finalize")) {
      statements.back() = add(start, {}, finalize(statements.back()));
      return end_statement(true);
    }
  } while (accept_another_name());
  end_statement(false);
}

void Parser::member_declarations(std::vector<DeclarationId>& members, bool in_data) {
  Declaration declaration = declaration_head();
  do {
    const bool is_unnamed = !in_data && !dialect_.late_spellings && (at(",") || at(")"));
    declaration.name = is_unnamed ? Name{"", previous_} : expect_name(TokenKind::identifier);
    declaration.default_value = accept("=") ? value() : ExprId{};
    members.push_back(tree_.declarations.add(declaration));
  } while (in_data && accept_another_name());
}

std::vector<DeclarationId> Parser::parameters() {
  std::vector<DeclarationId> list;
  expect("(");
  if (at("none") || at("void")) {
    base_type_name();
  } else {
    if (at(")")) fail(expected("a parameter").suggest("an empty list is written `(none)`"));
    do {
      member_declarations(list, false);
    } while (accept(",") && !at(")"));
  }
  expect(")");
  return list;
}

void Parser::external_declarations(Statements& statements) {
  const Span start = token_.span;
  stmt::DeclareExternal external{.is_input = advance().text == "input"};
  const bool several = accept("(");
  do {
    Declaration value;
    if (!external.is_input && accept("&")) value.aliasing = Aliasing::plain;
    value.types = {type()};
    value.name.span = value.types[0].base.span;
    if (several && !external.is_input && at(TokenKind::identifier))
      value.name = expect_name(TokenKind::identifier);
    external.values.push_back(tree_.declarations.add(std::move(value)));
  } while (several && accept(",") && !at(")"));
  if (several) expect(")");
  do {
    external.name = expect_name(TokenKind::external);
    if (!external.is_input && at("do")) external.body = do_block();
    statements.push_back(add(start, {}, external));
  } while (!external.body && accept_another_name());
  end_statement(static_cast<bool>(external.body));
}

Stmt::Node Parser::native_declaration() {
  const Span start = advance().span;
  if (accept_modifier("end")) return stmt::EndNatives{};
  if (accept_modifier("pre")) return stmt::NativeBlock{true, native_block_text(start)};
  if (accept_modifier("pos")) return stmt::NativeBlock{false, native_block_text(start)};
  if (at("do")) fail(expected("`/pre` or `/pos`"));
  stmt::DeclareNatives natives{NativeModifier::none};
  for (const NativeModifier modifier :
       {NativeModifier::constant, NativeModifier::plain, NativeModifier::nohold, NativeModifier::pure}) {
    if (natives.modifier == NativeModifier::none && accept_modifier(spelling(modifier)))
      natives.modifier = modifier;
  }
  do {
    natives.names.push_back(expect_name(TokenKind::native));
  } while (accept(",") && !at(";"));
  return natives;
}

stmt::DeclareData Parser::data_declaration() {
  const Token opener = advance();
  stmt::DeclareData data{.name = expect_name(TokenKind::abstraction)};
  if (accept("as")) {
    data.abstract = accept("nothing");
    if (!data.abstract) data.enumeration = expression();
  }
  if (!accept("with")) return data;
  do {
    member_declarations(data.fields, true);
    end_statement(false);
  } while (!at("end") && !at(TokenKind::end_of_file));
  expect_end(opener);
  return data;
}

void Parser::expect_arrow() {
  if (at("=>")) return require(&Dialect::early_spellings, advance().span, "`=>`", "write `->`");
  if (!accept("->")) fail(expected("`->` and the result's type"));
}

stmt::DeclareCode Parser::code_declaration() {
  const Span start = advance().span;
  stmt::DeclareCode code;
  if (accept_modifier("tight")) {
    require(&Dialect::code_tight, since(start), "`code/tight`", "write `code/call`");
  } else if (accept_modifier("call")) {
    require(&Dialect::code_call, since(start), "`code/call`", "write `code/tight`");
  } else if (accept_modifier("await")) {
    code.awaits = true;
  } else {
    fail(expected(dialect_.code_tight ? "`/tight` or `/await`" : "`/call` or `/await`"));
  }
  code.dynamic = accept_modifier("dynamic");
  code.recursive = accept_modifier("recursive");
  code.name = expect_name(TokenKind::abstraction);
  code.parameters = parameters();
  expect_arrow();
  if (code.awaits && at("(")) {
    code.fields = parameters();
    expect_arrow();
  }
  if (code.awaits && at("FOREVER")) {
    require(&Dialect::early_spellings, advance().span, "`FOREVER` as a result", "write `NEVER`");
  } else if (!code.awaits || !accept("NEVER")) {
    code.result = type();
  }
  if (code.awaits && accept("throws")) {
    do {
      code.throws.push_back(expect_name(TokenKind::abstraction));
    } while (accept(",") && at(TokenKind::abstraction));
  }
  if (at("do")) code.body = do_block();
  return code;
}

}  // namespace ceu::syntax
