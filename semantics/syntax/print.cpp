// The syntax tree as text.
#include <fmt/format.h>

#include "semantics/support/match.hpp"
#include "semantics/support/text.hpp"
#include "semantics/syntax/lexer.hpp"
#include "semantics/syntax/parse.hpp"

namespace ceu::syntax {
namespace {

std::string when(bool condition, std::string text) { return condition ? std::move(text) : ""; }

std::string show(const TypeName& type, const Dialect& dialect) {
  std::string text(dialect.late_spellings ? type.base.text : early_spelling(type.base.text));
  for (int i = 0; i < type.pointers; ++i) text += "&&";
  return text + when(type.option, "?");
}

std::string label(const Name& name) { return when(!name.text.empty(), "/" + name.text); }

// Doubles the `#` that starts a line, so that it is left for the C compiler.
std::string quote_directives(std::string_view text) {
  std::string result;
  bool line_start = true;
  for (const char c : text) {
    if (line_start && c == '#') result += '#';
    line_start = c == '\n' || (line_start && (c == ' ' || c == '\t'));
    result += c;
  }
  return result;
}

class ExpressionPrinter {
 public:
  ExpressionPrinter(const Tree& tree, const Dialect& dialect) : tree_(tree), dialect_(dialect) {}

  std::string operator()(ExprId id) const {
    return id ? std::visit([this](const auto& node) { return this->text(node); }, tree_[id].node) : "";
  }
  std::string operator()(const std::vector<ExprId>& ids, std::string_view separator = ", ") const {
    std::vector<std::string> texts;
    texts.reserve(ids.size());
    for (const ExprId id : ids) texts.push_back((*this)(id));
    return fmt::to_string(fmt::join(texts, separator));
  }

  // With parentheses, unless it binds as tightly as a postfix operator.
  std::string operand(ExprId id) const {
    const auto* unary = tree_.as<expr::Unary>(id);
    const bool loose = (unary != nullptr && unary->op < UnaryOp::is_set) || tree_.is<expr::Binary>(id) ||
                       tree_.is<expr::Is>(id) || tree_.is<expr::As>(id) || tree_.is<expr::Modified>(id) ||
                       tree_.is<expr::Invocation>(id) || tree_.is<expr::Integer>(id) ||
                       tree_.is<expr::Real>(id);
    return loose ? "(" + (*this)(id) + ")" : (*this)(id);
  }

  // The same, where no `.` can follow, so that a number needs none.
  std::string term(ExprId id) const {
    return tree_.is<expr::Integer>(id) || tree_.is<expr::Real>(id) ? (*this)(id) : operand(id);
  }

 private:
  std::string spliced(const Spliced& pieces, bool is_c) const {
    std::string result;
    for (const auto& piece : pieces) {
      match(
          piece, [&](ExprId id) { result += "@(" + (*this)(id) + ")"; },
          [&](const std::string& code) {
            for (const char c : is_c ? quote_directives(code) : code) result.append(c == '@' ? 2 : 1, c);
          });
    }
    return result;
  }

  static std::string text(const expr::Integer& e) { return std::to_string(e.value); }
  static std::string text(const expr::Real& e) { return real_literal(e.value); }
  static std::string text(const expr::String& e) { return string_literal(e.bytes); }
  static std::string text(const expr::Boolean& e) { return e.value ? "true" : "false"; }
  static std::string text(const expr::Null&) { return "null"; }
  static std::string text(const expr::Blank&) { return "_"; }
  static std::string text(const expr::Identifier& e) { return when(e.outer, "outer.") + e.name; }
  static std::string text(const expr::NativeName& e) { return e.name; }
  std::string text(const expr::NativeText& e) const { return "{" + spliced(e.text, true) + "}"; }
  std::string text(const expr::LuaText& e) const {
    const std::string code = spliced(e.text, false);
    std::string level;
    while ((code + "]").find("]" + level + "]") != std::string::npos) level += '=';
    return fmt::format("[{0}[{1}]{0}]", level, code);
  }
  std::string text(const expr::Unary& e) const {
    if (e.op >= UnaryOp::is_set) return fmt::format("{}{}", operand(e.operand), spelling(e.op));
    return fmt::format("{}{}{}", spelling(e.op), when(e.op == UnaryOp::logical_not, " "), term(e.operand));
  }
  std::string text(const expr::Binary& e) const {
    const auto* left = tree_.as<expr::Binary>(e.left);
    const bool chained = left != nullptr && precedence(left->op) >= precedence(e.op);
    return fmt::format("{} {} {}", chained ? (*this)(e.left) : term(e.left), spelling(e.op), term(e.right));
  }
  std::string text(const expr::Field& e) const { return operand(e.base) + "." + e.name.text; }
  std::string text(const expr::Index& e) const {
    return fmt::format("{}[{}]", operand(e.base), (*this)(e.index));
  }
  std::string text(const expr::NativeCall& e) const {
    return fmt::format("{}({})", operand(e.callee), (*this)(e.arguments));
  }
  std::string text(const expr::Is& e) const { return term(e.operand) + " is " + show(e.type, dialect_); }
  std::string text(const expr::As& e) const { return term(e.operand) + " as " + show(e.type, dialect_); }
  std::string text(const expr::Modified& e) const {
    return fmt::format("{} as /{}", term(e.operand), spelling(e.modifier));
  }
  std::string text(const expr::SizeOf& e) const {
    return fmt::format("sizeof({})",
                       match(
                           e.operand, [&](const TypeName& type) { return show(type, dialect_); },
                           [&](ExprId id) { return term(id); }));
  }
  std::string text(const expr::Invocation& e) const {
    const std::string head = when(e.keyword == expr::Invocation::Keyword::call, "call") +
                             when(e.keyword == expr::Invocation::Keyword::val, "val") +
                             when(e.dispatch == Dispatch::dynamic, "/dynamic") +
                             when(e.dispatch == Dispatch::fixed, "/static") + when(e.recursive, "/recursive");
    std::string exports;
    for (const ExprId alias : e.exports)
      exports += when(!exports.empty(), ", ") + when(!tree_.is<expr::Blank>(alias), "&") + (*this)(alias);
    return fmt::format("{}{}{}({}){}", when(!head.empty(), head + " "),
                       e.receiver ? operand(e.receiver) + "." : "", e.name.text, (*this)(e.arguments),
                       when(!exports.empty(), " -> (" + exports + ")"));
  }
  std::string text(const expr::List& e) const {
    const std::string items = (*this)(e.items);
    return "[" + when(items.starts_with('['), " ") + items + "]";
  }
  std::string text(const expr::Concatenation& e) const { return (*this)(e.parts, " .. "); }

  const Tree& tree_;
  const Dialect& dialect_;
};

class StatementPrinter {
 public:
  StatementPrinter(const Tree& tree, const Dialect& dialect)
      : tree_(tree), dialect_(dialect), print_(tree, dialect) {}

  std::string block(BlockId id) {
    std::string result;
    const std::vector<StmtId>& statements = tree_[id].statements;
    for (std::size_t i = 0; i < statements.size(); ++i) {
      std::string line = whole(statements[i]);
      if (i + 1 < statements.size() && initializes(statements[i + 1], statements[i])) {
        const std::string assignment = whole(statements[++i]);
        line.replace(line.size() - 1, 1, assignment.substr(assignment.find(' ')));
      }
      result += indent_ + line + "\n";
    }
    return result;
  }

 private:
  bool initializes(StmtId next, StmtId declaration) const {
    const auto* declare = tree_.as<stmt::Declare>(declaration);
    const std::vector<ExprId>& targets = tree_[next].targets;
    return declare != nullptr && targets.size() == 1 && !tree_.is<stmt::Every>(next) &&
           print_(targets[0]) == tree_[declare->declaration].name.text;
  }

  std::string whole(StmtId id) {
    const Stmt& statement = tree_[id];
    std::string targets = print_(statement.targets);
    if (statement.targets.size() > 1 || targets == "_") targets = "(" + targets + ")";
    if (const auto* every = tree_.as<stmt::Every>(id))
      return "every " + when(!targets.empty(), targets + " in ") + text(*every);
    const std::string body =
        std::visit([this](const auto& node) { return this->text(node); }, statement.node);
    if (targets.empty()) return body + when(!body.ends_with(" end") && !body.ends_with("\nend"), ";");
    return (targets.starts_with('{') ? "(" + targets + ")" : targets) + " = " + body + ";";
  }

  std::string nested(BlockId id) {
    indent_ += "    ";
    const std::string inner = block(id);
    indent_.resize(indent_.size() - 4);
    return "\n" + inner + indent_;
  }
  std::string body(BlockId id) { return id ? " do" + nested(id) + "end" : ""; }
  std::string location(ExprId id) const {
    return tree_.is<expr::Invocation>(id) ? print_(id) : print_.operand(id);
  }
  std::string visible(const stmt::Visible& names) const { return names ? " (" + print_(*names) + ")" : ""; }

  std::string declaration(DeclarationId id) const {
    const Declaration& d = tree_[id];
    std::string head = d.entity == EntityClass::event                                ? "event"
                       : d.entity == EntityClass::pool                               ? "pool"
                       : d.entity == EntityClass::vector && !dialect_.late_spellings ? "vector"
                                                                                     : "var";
    if (d.dynamic && !dialect_.late_spellings) head.insert(0, "dynamic ");
    head += when(d.aliasing != Aliasing::none, "&") + when(d.aliasing == Aliasing::optional, "?");
    if (d.entity == EntityClass::vector || d.entity == EntityClass::pool) {
      head += "[" + print_(d.dimension) + when(d.ring, "*") + "]";
    }
    std::string types;
    for (const TypeName& type : d.types) types += when(!types.empty(), ", ") + show(type, dialect_);
    return fmt::format("{}{}{} {} {}{}", head, when(d.dynamic && dialect_.late_spellings, "/dynamic"),
                       when(d.nohold, "/nohold"), d.types.size() > 1 ? "(" + types + ")" : types, d.name.text,
                       d.default_value ? " = " + print_(d.default_value) : "");
  }
  std::string parameters(const std::vector<DeclarationId>& ids) const {
    std::string list;
    for (const DeclarationId id : ids) list += when(!list.empty(), ", ") + declaration(id);
    return "(" + (ids.empty() ? show({{"none"}}, dialect_) : list) + ")";
  }
  static std::string names(const std::vector<Name>& list) {
    std::string result;
    for (const Name& name : list) result += when(!result.empty(), ", ") + name.text;
    return result;
  }

  std::string trigger(const Trigger& t) const {
    switch (t.kind) {
      case Trigger::Kind::external: return t.external;
      case Trigger::Kind::location:
      case Trigger::Kind::code: return location(t.expr);
      case Trigger::Kind::time:
        return t.expr ? "(" + print_(t.expr) + ")" + format_time(t.microseconds).substr(1)
                      : format_time(t.microseconds);
      case Trigger::Kind::forever: return "FOREVER";
      case Trigger::Kind::pause: return "pause";
      case Trigger::Kind::resume: return "resume";
    }
    return "";
  }

  static std::string text(const stmt::Nothing&) { return "nothing"; }
  std::string text(const stmt::Declare& s) const { return declaration(s.declaration); }
  std::string text(const stmt::DeclareExternal& s) {
    std::string values;
    for (const DeclarationId id : s.values) {
      const Declaration& value = tree_[id];
      values += when(!values.empty(), ", ") + when(value.aliasing != Aliasing::none, "&") +
                show(value.types[0], dialect_) + when(!value.name.text.empty(), " " + value.name.text);
    }
    if (values.find(' ') != std::string::npos) values = "(" + values + ")";
    return fmt::format("{} {} {}{}", s.is_input ? "input" : "output", values, s.name.text, body(s.body));
  }
  static std::string text(const stmt::DeclareNatives& s) {
    return fmt::format("native{}{} {}", when(s.modifier != NativeModifier::none, "/"), spelling(s.modifier),
                       names(s.names));
  }
  static std::string text(const stmt::EndNatives&) { return "native/end"; }
  static std::string text(const stmt::NativeBlock& s) {
    return fmt::format("native/{} do{}end", s.before ? "pre" : "pos", quote_directives(s.text));
  }
  std::string text(const stmt::DeclareData& s) const {
    std::string result = "data " + s.name.text + when(s.abstract, " as nothing");
    if (s.enumeration) result += " as " + print_(s.enumeration);
    if (s.fields.empty()) return result;
    result += " with\n";
    for (const DeclarationId field : s.fields) result += indent_ + "    " + declaration(field) + ";\n";
    return result + indent_ + "end";
  }
  std::string text(const stmt::DeclareCode& s) {
    const std::string_view tight = dialect_.code_tight ? "tight" : "call";
    return fmt::format("code/{}{}{} {} {}{} -> {}{}{}", s.awaits ? "await" : tight,
                       when(s.dynamic, "/dynamic"), when(s.recursive, "/recursive"), s.name.text,
                       parameters(s.parameters), when(!s.fields.empty(), " -> " + parameters(s.fields)),
                       s.result                  ? show(*s.result, dialect_)
                       : dialect_.late_spellings ? "NEVER"
                                                 : "FOREVER",
                       when(!s.throws.empty(), " throws " + names(s.throws)), body(s.body));
  }
  std::string text(const stmt::Evaluate& s) const {
    const std::string value = print_(s.value);
    return when(tree_.is<expr::NativeCall>(s.value) && value.starts_with('{'), "call ") + value;
  }
  std::string text(const stmt::Do& s) {
    return "do" + label(s.label) + visible(s.visible) + nested(s.body) + "end";
  }
  std::string text(const stmt::Escape& s) const {
    return "escape" + label(s.label) + (s.value ? " " + print_(s.value) : "");
  }
  std::string text(const stmt::If& s) {
    std::string result;
    for (const auto& arm : s.arms)
      result += when(!result.empty(), "else/") + "if " + print_(arm.condition) + " then" + nested(arm.body);
    return result + (s.otherwise ? "else" + nested(s.otherwise) : "") + "end";
  }
  std::string range(const stmt::Loop::Range& r) const {
    const std::string start = print_(r.start);
    const std::string finish = r.finish ? print_(r.finish) : "_";
    return fmt::format("{}{} {} {}{}{}", (r.ascending ? r.start_open : r.finish_open) ? "]" : "[",
                       r.ascending ? start : finish, r.ascending ? "->" : "<-", r.ascending ? finish : start,
                       (r.ascending ? r.finish_open : r.start_open) ? "[" : "]",
                       r.step ? ", " + print_(r.step) : "");
  }
  std::string text(const stmt::Loop& s) {
    const std::string control = !s.pool || (dialect_.instances && s.exports.empty())
                                    ? print_(s.control)
                                    : when(!s.exports.empty(), "(" + print_(s.exports) + ")");
    return "loop" + (s.limit ? "/" + print_.term(s.limit) : "") + when(!control.empty(), " " + control) +
           (s.pool ? " in " + location(s.pool) : "") + (s.range.start ? " in " + range(s.range) : "") +
           body(s.body);
  }
  std::string text(const stmt::Every& s) { return trigger(s.trigger) + body(s.body); }
  static std::string text(const stmt::Break& s) {
    return (s.continues ? "continue" : "break") + label(s.label);
  }
  std::string text(const stmt::Par& s) {
    std::string result;
    for (const BlockId branch : s.branches) result += (result.empty() ? " do" : "with") + nested(branch);
    return "par" + when(s.rejoin == stmt::Par::Rejoin::all, "/and") +
           when(s.rejoin == stmt::Par::Rejoin::any, "/or") + result + "end";
  }
  std::string text(const stmt::SpawnBlock& s) { return "spawn" + visible(s.visible) + body(s.body); }
  std::string text(const stmt::Watching& s) {
    std::string list;
    for (const Trigger& watched : s.triggers) list += when(!list.empty(), ", ") + trigger(watched);
    return "watching " + list + body(s.body);
  }
  std::string text(const stmt::Await& s) const {
    return "await " + trigger(s.trigger) + (s.until ? " until " + print_(s.until) : "");
  }
  std::string text(const stmt::Emit& s) const {
    return "emit " + trigger(s.trigger) + when(!s.arguments.empty(), "(" + print_(s.arguments) + ")");
  }
  std::string text(const stmt::Spawn& s) const {
    return "spawn " + print_(s.invocation) + (s.pool ? " in " + location(s.pool) : "");
  }
  std::string text(const stmt::Kill& s) const {
    return "kill " + location(s.instance) + (s.result ? "(" + print_(s.result) + ")" : "");
  }
  std::string text(const stmt::Finalize& s) {
    std::string result = "do " + (s.action ? whole(s.action) + " " : "") + "finalize" + visible(s.resources) +
                         " with" + nested(s.body);
    if (s.on_pause) result += "pause with" + nested(s.on_pause);
    if (s.on_resume) result += "resume with" + nested(s.on_resume);
    return result + "end";
  }
  std::string text(const stmt::PauseIf& s) { return "pause/if " + trigger(s.trigger) + body(s.body); }
  std::string text(const stmt::Lock& s) { return "lock " + location(s.lock) + body(s.body); }
  std::string text(const stmt::Throw& s) const { return "throw " + print_(s.exception); }
  std::string text(const stmt::Catch& s) { return "catch " + print_(s.variables) + body(s.body); }
  std::string text(const stmt::Async& s) {
    const std::string head = s.kind == stmt::Async::Kind::interrupt
                                 ? "spawn async/isr [" + print_(s.arguments) + "]"
                                 : "await async" + when(s.kind == stmt::Async::Kind::thread, "/thread");
    return head + when(!s.visible.empty(), visible(s.visible)) + body(s.body);
  }
  std::string text(const stmt::Atomic& s) { return "atomic" + body(s.body); }
  std::string text(const stmt::LuaState& s) { return "lua[" + print_(s.dimension) + "]" + body(s.body); }

  const Tree& tree_;
  const Dialect& dialect_;
  ExpressionPrinter print_;
  std::string indent_;
};

}  // namespace

std::string print(const Tree& tree, const Dialect& dialect) {
  return StatementPrinter(tree, dialect).block(tree.program);
}

std::string print(const Tree& tree, ExprId expr) { return ExpressionPrinter(tree, default_dialect())(expr); }

}  // namespace ceu::syntax
