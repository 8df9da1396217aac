#include <fmt/format.h>

#include "semantics/syntax/parser.hpp"

namespace ceu::syntax {
namespace {

using Keyword = expr::Invocation::Keyword;

// Whether control never passes from this statement to the next.
bool is_final(const Tree& tree, StmtId id, const Dialect& dialect) {
  if (tree.is<stmt::Throw>(id)) return dialect.official_restrictions;
  if (const auto* par = tree.as<stmt::Par>(id)) return par->rejoin == stmt::Par::Rejoin::never;
  if (const auto* await = tree.as<stmt::Await>(id)) return await->trigger.kind == Trigger::Kind::forever;
  return tree.is<stmt::Escape>(id) || tree.is<stmt::Break>(id);
}

bool is_definition(const Tree& tree, StmtId id) {
  return tree.is<stmt::NativeBlock>(id) || tree.is<stmt::DeclareCode>(id);
}

}  // namespace

StmtId Parser::add(Span start, std::vector<ExprId> targets, Stmt::Node node) {
  return tree_.stmts.add({since(start), std::move(targets), std::move(node)});
}

BlockId Parser::block() {
  Nesting nesting(*this);
  nesting.deepen();
  end_statement(true);
  const Span start = token_.span;
  Statements statements;
  while (!at(TokenKind::end_of_file) && !at("end") && !at("with") && !at("else") && !at("finalize") &&
         !at("resume") && !(at("pause") && after(token_).text == "with")) {
    const std::uint32_t begin = token_.span.begin;
    try {
      const std::size_t first_new = statements.size();
      statement_into(statements);
      check_reachable(statements, first_new);
    } catch (SyntaxError& error) {
      in_range_ = false;
      gave_up_ = gave_up_ || !skip_statement(begin);
      if (gave_up_) throw;
      report(std::move(error.diagnostic));
      end_statement(true);
    }
  }
  return tree_.blocks.add({{start.begin, std::max(start.begin, previous_.end)}, std::move(statements)});
}

BlockId Parser::do_block() {
  const Token opener = token_;
  expect("do");
  const BlockId body = block();
  expect_end(opener);
  return body;
}

// Only definitions may follow a statement that never goes on.
void Parser::check_reachable(const Statements& statements, std::size_t first_new) {
  if (first_new == statements.size() || is_definition(tree_, statements[first_new])) return;
  std::size_t before = first_new;
  while (before > 0 && is_definition(tree_, statements[before - 1])) --before;
  if (before == 0 || !is_final(tree_, statements[before - 1], dialect_)) return;
  const Span last = tree_[statements[before - 1]].span;
  const bool is_par = tree_.is<stmt::Par>(statements[before - 1]);
  diagnostics_
      .report(DiagnosticKind::unreachable, is_par ? Span{last.end - 3, last.end} : last,
              is_par ? "a `par` never rejoins, so it must be the last statement of its block"
                     : "control never gets past this, so it must be the last statement of its block")
      .note(tree_[statements[first_new]].span, "this can never run")
      .suggest(is_par ? "use `par/and` or `par/or` to go on after the trails"
                      : "remove or move what follows");
}

void Parser::end_statement(bool semicolon_optional) {
  if (!semicolon_optional && !at(";")) {
    if (!on_new_line() || !at(TokenKind::keyword)) fail(expected("`;`"));
    report(expected("`;`"));
  }
  while (at(";")) advance();
}

void Parser::statement_into(Statements& statements) {
  const Span start = token_.span;
  if (at_declaration()) return local_declarations(statements);
  if (at("input") || at("output")) return external_declarations(statements);
  if (accept("pre")) {
    const Statements& inner = tree_[do_block()].statements;
    prelude_.insert(prelude_.end(), inner.begin(), inner.end());
  } else if (at("every")) {
    statements.push_back(every());
  } else if (at(TokenKind::keyword) && !at("call") && !at("outer")) {
    statements.push_back(add(start, {}, keyword_statement()));
  } else {
    statements.push_back(expression_statement());
    const char last = source_.text()[previous_.end - 1];
    return end_statement(tree_[statements.back()].targets.empty() && (last == '}' || last == ']'));
  }
  end_statement(source_.text(previous_) == "end");
}

Stmt::Node Parser::keyword_statement() {
  if (at("native")) return native_declaration();
  if (at("data")) return data_declaration();
  if (at("code")) return code_declaration();
  if (at("do")) return do_statement();
  if (at("if")) return if_statement();
  if (at("loop")) return loop();
  if (at("par")) return par();
  if (at("watching")) return watching();
  if (at("await")) return await();
  if (at("spawn")) return spawn();
  if (at("emit")) return emit();
  if (at("break") || at("continue")) return stmt::Break{advance().text == "continue", optional_label()};
  if (accept("nothing")) return stmt::Nothing{};
  if (accept("escape")) return stmt::Escape{optional_label(), at(";") ? ExprId{} : expression()};
  if (accept("lock")) return stmt::Lock{location(), do_block()};
  if (accept("throw")) return stmt::Throw{expression()};
  if (accept("catch")) return catch_statement();
  if (accept("atomic")) return stmt::Atomic{do_block()};
  if (accept("kill")) {
    stmt::Kill kill{location()};
    if (accept("(") && !accept(")")) kill.result = enclosed_expression(")");
    return kill;
  }
  if (accept("pause")) {
    if (!accept_modifier("if")) fail(expected("`/if`"));
    return stmt::PauseIf{event_trigger(), do_block()};
  }
  if (accept("lua")) {
    expect("[");
    return stmt::LuaState{accept("]") ? ExprId{} : enclosed_expression("]"), do_block()};
  }
  if (accept("deterministic")) {  // An annotation for an analysis that Céu no longer has.
    stmt::Nothing nothing;
    while (at(TokenKind::identifier) || at(TokenKind::external) || at(TokenKind::native) || at("with") ||
           at(",")) {
      const Token word = advance();
      if (word.kind == TokenKind::external) nothing.externals.push_back({std::string(word.text), word.span});
    }
    return nothing;
  }
  Diagnostic error = expected("a statement");
  if (at("async")) error.suggest("write `await async do`, or `spawn async/isr`");
  fail(std::move(error));
}

// A parenthesis that holds a comma or a `_` of its own, as in `(a, b) = await E`.
bool Parser::at_target_list() {
  if (!at("(")) return false;
  int depth = 1;
  for (Token token = after(token_); token.kind != TokenKind::end_of_file; token = after(token)) {
    if (token.text == "{") return false;
    if (depth == 1 && (token.text == "," || token.text == "_")) return true;
    depth += static_cast<int>(token.text == "(") - static_cast<int>(token.text == ")");
    if (depth == 0) break;
  }
  return false;
}

std::vector<ExprId> Parser::target_list() {
  std::vector<ExprId> targets;
  expect("(");
  do {
    targets.push_back(at("_") ? value() : location());
  } while (accept(",") && !at(")"));
  expect(")");
  return targets;
}

StmtId Parser::expression_statement() {
  const Span start = token_.span;
  if (at_lua()) return add(start, {}, stmt::Evaluate{lua_text()});
  if (at_target_list()) {
    std::vector<ExprId> targets = target_list();
    expect("=");
    return source(start, std::move(targets));
  }
  if (at(TokenKind::external) || at(TokenKind::number) ||
      (at(TokenKind::mark) && !at("(") && !at("*") && !at("$") && !at("{"))) {
    fail(expected("a statement"));
  }
  ExprId first;
  if (at("{")) {
    first = native_text();
    if (!at("=") && !at(".") && !at(":")) return add(start, {}, stmt::Evaluate{first});
    first = postfix(first, true);
  } else {
    first = unary();
  }
  if (at("as")) first = cast(first);
  if (accept("=")) return source(start, {first});
  if (!tree_.is<expr::NativeCall>(first) && !tree_.is<expr::Invocation>(first)) {
    Diagnostic error = expected("`=`");
    if (at("!=")) error.suggest("to assign to an unwrapped option, write a space: `x! = 1`");
    if (at("+") || at("-")) error.suggest("Céu has no `++` or `+=`; write `x = x + 1`");
    if (source_.text(start) == "return") error.suggest("Céu's word is `escape`");
    if (source_.text(start) == "while" || source_.text(start) == "for")
      error.suggest(
          "Céu's loops are `loop do ... end`, left by `break`, and `loop i in [0 -> n[ do ... end`");
    fail(std::move(error));
  }
  return add(start, {}, stmt::Evaluate{first});
}

// What follows `=`.
StmtId Parser::source(Span start, std::vector<ExprId> targets) {
  const auto is_statement = [](const Token& token) {
    return token.text == "do" || token.text == "await" || token.text == "emit" || token.text == "watching" ||
           token.text == "spawn";
  };
  const bool parenthesized = at("(") && is_statement(after(token_)) && accept("(");
  if (!is_statement(token_)) return add(start, std::move(targets), stmt::Evaluate{value()});
  const Span keyword = token_.span;
  Stmt::Node node = keyword_statement();
  if (std::holds_alternative<stmt::Finalize>(node) || std::holds_alternative<stmt::SpawnBlock>(node)) {
    fail({DiagnosticKind::syntax, keyword, "this statement has no value to assign"});
  }
  if (parenthesized) expect(")");
  return add(start, std::move(targets), std::move(node));
}

Name Parser::optional_label() { return accept("/") ? expect_name(TokenKind::identifier) : Name{}; }

// `(a, b)`, unless that starts the block's first statement.
stmt::Visible Parser::visible_list() {
  if (!at("(")) return std::nullopt;
  Token token = after(token_);
  const bool empty = token.text == ")";
  while (token.kind == TokenKind::identifier || token.text == ",") token = after(token);
  if (token.text != ")") return std::nullopt;
  for (const std::string_view next : {"=", ".", ":", "!"}) {
    if (!empty && after(token).text == next) return std::nullopt;
  }
  advance();
  std::vector<ExprId> names = empty ? std::vector<ExprId>() : locations();
  expect(")");
  return names;
}

Stmt::Node Parser::do_statement() {
  const Token opener = advance();
  stmt::Do node;
  node.label = accept_modifier("_") ? Name{"_", previous_} : optional_label();
  node.visible = visible_list();
  node.body = block();
  if (!at("finalize")) {
    expect_end(opener);
    return node;
  }
  const Statements& actions = tree_[node.body].statements;
  if (actions.size() > 1 || node.visible || !node.label.text.empty() ||
      (actions.size() == 1 && !tree_.is<stmt::Evaluate>(actions[0]))) {
    const Span culprit = actions.empty() ? opener.span : tree_[actions.back()].span;
    fail(Diagnostic{DiagnosticKind::syntax, culprit,
                    "between `do` and `finalize` stands at most one assignment or call"}
             .note(token_.span, "the `finalize` is here"));
  }
  return finalize(actions.empty() ? StmtId{} : actions[0]);
}

stmt::Finalize Parser::finalize(StmtId action) {
  const Token opener = advance();
  if (action && !tree_.is<stmt::Evaluate>(action)) {
    fail({DiagnosticKind::syntax, opener.span, "`finalize` goes with a plain assignment or a call"});
  }
  stmt::Finalize node{.action = action, .keyword = opener.span};
  if (accept("(")) {
    node.resources = locations();
    expect(")");
  }
  const auto with_block = [&] {
    expect("with");
    return block();
  };
  node.body = with_block();
  if (accept("pause")) node.on_pause = with_block();
  if (accept("resume")) node.on_resume = with_block();
  expect_end(opener);
  return node;
}

stmt::If Parser::if_statement() {
  const Token opener = advance();
  stmt::If node;
  for (Nesting nesting(*this);; nesting.deepen()) {
    const ExprId condition = enclosed_expression("then");
    node.arms.push_back({condition, block()});
    if (!accept("else")) break;
    if (accept_modifier("if")) continue;
    node.otherwise = block();
    break;
  }
  expect_end(opener);
  return node;
}

stmt::Loop Parser::loop() {
  advance();
  stmt::Loop node;
  if (accept("/"))
    node.limit = dialect_.exported_aliases && at(TokenKind::number) && after(token_).text == "("
                     ? number()
                     : expression();
  if (at("(") || at("in")) {
    require(&Dialect::exported_aliases, token_.span, "pool iterators without a control variable",
            "write `loop instance in pool`");
    node.control = tree_.exprs.add({token_.span, expr::Blank{}});
    if (at("(")) node.exports = export_list(false);
    expect("in");
    node.pool = location();
  } else if (at("_") || at(TokenKind::identifier)) {
    node.control = at("_") ? value() : primary();
    if (accept("in")) {
      if (at("[") || at("]")) {
        node.range = range();
      } else {
        node.pool = location();
      }
    }
  }
  node.body = do_block();
  return node;
}

stmt::Loop::Range Parser::range() {
  const bool left_open = advance().text == "]";
  in_range_ = true;
  const ExprId left = accept("_") ? ExprId{} : expression();
  in_range_ = false;
  const bool ascending = left && accept("->");
  if (!ascending) {
    if (!at("<") || source_.text()[token_.span.end] != '-') fail(expected(left ? "`->` or `<-`" : "`<-`"));
    resume_at(token_.span.end + 1);
  }
  const ExprId right = ascending && accept("_") ? ExprId{} : expression();
  if (!at("[") && !at("]")) fail(expected("`]` or `[`"));
  const bool right_open = advance().text == "[";
  const ExprId step = accept(",") ? expression() : ExprId{};
  if (ascending) return {true, left, right, step, left_open, right_open};
  return {false, right, left, step, right_open, left_open};
}

StmtId Parser::every() {
  const Span start = advance().span;
  std::vector<ExprId> targets;
  Trigger event;
  if (at_target_list()) {
    targets = target_list();
    expect("in");
  } else {
    event = trigger();
    if (event.kind == Trigger::Kind::location && accept("in")) targets = {event.expr};
  }
  if (!targets.empty()) event = trigger();
  return add(start, std::move(targets), stmt::Every{event, do_block()});
}

stmt::Par Parser::par() {
  using Rejoin = stmt::Par::Rejoin;
  const Token opener = advance();
  stmt::Par node{accept_modifier("and") ? Rejoin::all : accept_modifier("or") ? Rejoin::any : Rejoin::never};
  expect("do");
  node.branches = {block()};
  if (!at("with"))
    fail(expected("a statement or `with`").note(opener.span, "a `par` needs at least two trails"));
  while (accept("with")) node.branches.push_back(block());
  expect_end(opener);
  return node;
}

stmt::Watching Parser::watching() {
  advance();
  stmt::Watching node;
  do {
    node.triggers.push_back(trigger());
  } while (accept(",") && !at("do"));
  node.body = do_block();
  return node;
}

// It stands for one `catch` inside another, for each variable.
stmt::Catch Parser::catch_statement() {
  stmt::Catch node{locations()};
  Nesting nesting(*this);
  for (std::size_t i = 1; i < node.variables.size(); ++i) nesting.deepen();
  node.body = do_block();
  return node;
}

Stmt::Node Parser::await() {
  advance();
  if (accept("async")) {
    const auto kind = accept_modifier("thread") ? stmt::Async::Kind::thread : stmt::Async::Kind::block;
    return stmt::Async{kind, {}, visible_list().value_or(std::vector<ExprId>()), do_block()};
  }
  stmt::Await node{trigger()};
  const bool is_event =
      node.trigger.kind == Trigger::Kind::external || node.trigger.kind == Trigger::Kind::location;
  if (is_event && accept("until")) node.until = expression();
  return node;
}

Stmt::Node Parser::spawn() {
  advance();
  if (accept("async")) {
    if (!accept_modifier("isr")) fail(expected("`/isr`"));
    expect("[");
    if (at("]")) fail(expected("an expression"));
    return stmt::Async{stmt::Async::Kind::interrupt, arguments("]"),
                       visible_list().value_or(std::vector<ExprId>()), do_block()};
  }
  if (stmt::Visible visible = visible_list(); visible || at("do"))
    return stmt::SpawnBlock{std::move(visible), do_block()};
  return stmt::Spawn{invocation(Keyword::none), accept("in") ? location() : ExprId{}};
}

stmt::Emit Parser::emit() {
  advance();
  stmt::Emit node{trigger()};
  if (node.trigger.kind != Trigger::Kind::time && accept("(")) node.arguments = arguments(")");
  return node;
}

Trigger Parser::event_trigger() {
  const Span start = token_.span;
  if (at(TokenKind::external)) return {Trigger::Kind::external, start, std::string(advance().text)};
  const ExprId event = at("/") ? invocation(Keyword::none) : location();
  return {tree_.is<expr::Invocation>(event) ? Trigger::Kind::code : Trigger::Kind::location, since(start), "",
          event};
}

Trigger Parser::trigger() {
  const Span start = token_.span;
  if (accept("FOREVER")) return {Trigger::Kind::forever, start};
  if (accept("pause")) return {Trigger::Kind::pause, start};
  if (accept("resume")) return {Trigger::Kind::resume, start};
  Trigger time{Trigger::Kind::time};
  if (at(TokenKind::number)) {
    std::string_view rest = std::string_view(source_.text()).substr(start.begin);
    const std::optional<std::uint64_t> microseconds = take_time(rest);
    if (!microseconds) {
      fail({DiagnosticKind::syntax,
            start,
            "this is not a time",
            {},
            "give whole numbers of `h`, `min`, `s`, `ms` and `us`, in that order, as in `1s500ms`"});
    }
    resume_at(source_.text().size() - rest.size());
    time.microseconds = *microseconds;
  } else {
    const bool parenthesized = at("(");
    Trigger event = event_trigger();
    if (!parenthesized || !microseconds_in(token_.text)) return event;
    time.expr = event.expr;
    time.microseconds = *microseconds_in(advance().text);
  }
  time.span = since(start);
  accept_modifier("_");  // 0.30 accepts it and gives it no meaning.
  return time;
}

}  // namespace ceu::syntax
