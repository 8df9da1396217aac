// A recursive-descent parser. Its parts are in parser.cpp (tokens and errors) and parse_*.cpp.
#pragma once

#include <string>
#include <vector>

#include "semantics/syntax/lexer.hpp"
#include "semantics/syntax/parse.hpp"

namespace ceu::syntax {

class Parser {
 public:
  Parser(const Source& source, const Dialect& dialect, Diagnostics& diagnostics)
      : source_(source), dialect_(dialect), diagnostics_(diagnostics), lexer_(source.text(), dialect) {}

  Tree parse_program();

 private:
  using Statements = std::vector<StmtId>;

  // Counts levels of the tree toward the limit on nesting, for as long as it lives.
  class Nesting {
   public:
    explicit Nesting(Parser& parser) : parser_(parser), outer_(parser.depth_) {}
    ~Nesting() { parser_.depth_ = outer_; }
    Nesting(const Nesting&) = delete;
    Nesting& operator=(const Nesting&) = delete;
    void deepen();

   private:
    Parser& parser_;
    int outer_;
  };

  // Tokens and errors.
  bool at(std::string_view text) const { return token_.text == text; }
  bool at(TokenKind kind) const { return token_.kind == kind; }
  Token after(const Token& token) { return lexer_.token_at(token.span.end); }
  Token advance();
  void resume_at(std::uint32_t offset);
  bool accept(std::string_view text);
  bool accept_modifier(std::string_view word);
  void expect(std::string_view text);
  void expect_end(const Token& opener);
  Name expect_name(TokenKind kind);
  Span since(Span start) const { return {start.begin, previous_.end}; }
  bool on_new_line() const;
  Diagnostic expected(std::string_view what) const;
  [[noreturn]] static void fail(Diagnostic diagnostic) { throw SyntaxError{std::move(diagnostic)}; }
  void report(Diagnostic diagnostic);
  void limit_nesting(int levels, Span span) const;
  void require(bool Dialect::* feature, Span span, std::string_view what, std::string_view instead);
  bool skip_statement(std::uint32_t from);

  // Statements.
  BlockId block();
  BlockId do_block();
  void statement_into(Statements& statements);
  void end_statement(bool semicolon_optional);
  void check_reachable(const Statements& statements, std::size_t first_new);
  StmtId add(Span start, std::vector<ExprId> targets, Stmt::Node node);
  Stmt::Node keyword_statement();
  StmtId expression_statement();
  StmtId source(Span start, std::vector<ExprId> targets);
  std::vector<ExprId> target_list();
  bool at_target_list();
  Stmt::Node do_statement();
  stmt::Finalize finalize(StmtId action);
  stmt::Visible visible_list();
  stmt::If if_statement();
  stmt::Loop loop();
  stmt::Loop::Range range();
  StmtId every();
  stmt::Par par();
  stmt::Watching watching();
  stmt::Catch catch_statement();
  Stmt::Node await();
  Stmt::Node spawn();
  stmt::Emit emit();
  Trigger trigger();
  Trigger event_trigger();
  Name optional_label();

  // Declarations.
  bool at_declaration();
  bool accept_another_name();
  Declaration declaration_head();
  void local_declarations(Statements& statements);
  void member_declarations(std::vector<DeclarationId>& members, bool in_data);
  std::vector<DeclarationId> parameters();
  void external_declarations(Statements& statements);
  Stmt::Node native_declaration();
  stmt::DeclareData data_declaration();
  stmt::DeclareCode code_declaration();
  void expect_arrow();
  bool starts_type(const Token& token) const;
  TypeName type();
  std::string base_type_name();

  // Expressions.
  ExprId add(Span start, Expr::Node node);
  ExprId expression();
  ExprId cast(ExprId operand);
  ExprId binary(ExprId left, int least_precedence);
  std::optional<BinaryOp> binary_operator();
  ExprId unary(bool calls = true);
  ExprId location() { return unary(false); }
  std::vector<ExprId> locations();
  ExprId postfix(ExprId base, bool calls);
  ExprId primary();
  ExprId enclosed_expression(std::string_view closer);
  ExprId number();
  ExprId size_of();
  ExprId invocation(expr::Invocation::Keyword keyword);
  ExprId finish_invocation(Span start, expr::Invocation invocation);
  std::vector<ExprId> export_list(bool with_ampersands);
  std::vector<ExprId> arguments(std::string_view closer);
  ExprId value();
  ExprId concatenated_part();

  // C and Lua.
  std::string native_block_text(Span opener);
  ExprId native_text();
  bool at_lua() const;
  ExprId lua_text();
  ExprId longest_expression();
  std::vector<std::uint32_t> outer_boundaries(std::uint32_t begin, std::uint32_t end);
  std::uint32_t splice(std::uint32_t offset, Spliced& text);

  const Source& source_;
  const Dialect& dialect_;
  Diagnostics& diagnostics_;
  Lexer lexer_;
  Token token_;
  Span previous_;
  Tree tree_;
  Statements prelude_;  // Of `pre do`.
  int depth_ = 0;
  std::vector<int> heights_;  // Of each expression.
  int tokens_ = 0;
  int abandoned_ = 0;      // Statements that had an error.
  bool in_range_ = false;  // `<-` is an arrow, not `<` and `-`.
  bool in_splice_ = false;
  bool gave_up_ = false;
};

}  // namespace ceu::syntax
