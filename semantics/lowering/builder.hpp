// Makes core nodes, folding constants, and appends statements to the block under construction.
#pragma once

#include <algorithm>
#include <functional>
#include <optional>
#include <unordered_set>

#include "semantics/core/program.hpp"

namespace ceu::lowering {

class Builder {
 public:
  using Body = std::function<void()>;
  struct OpenBlock {
    std::vector<core::VarId> locals;
    std::vector<core::StmtId> body;
    bool reachable = true;  // At its end, as far as its shape tells.
    bool has_attachments = false;
  };

  explicit Builder(core::Program& program) : program_(program) {}

  // Types.
  static core::TypeId of(core::Primitive primitive) { return core::Types::of(primitive); }
  core::TypeId intern(const core::Type::Node& node) { return program_.types.intern(node); }
  core::TypeId type(core::ExprId id) const { return program_[id].type; }
  template <class Alternative>
  const Alternative* typed(core::ExprId id) const {
    return program_.types.as<Alternative>(type(id));
  }
  core::TypeId pointer_to(core::TypeId target);
  core::TypeId alias_to(core::TypeId target, bool optional = false);

  // Expressions.
  core::ExprId add(core::TypeId type, core::Expr::Node node);
  template <class Alternative>
  const Alternative* as(core::ExprId id) const {
    return std::get_if<Alternative>(&program_[id].node);
  }
  core::ExprId integer(core::TypeId type, std::int64_t value);
  core::ExprId real(core::TypeId type, double value);
  core::ExprId size(std::uint64_t value) {
    return integer(of(core::Primitive::usize), static_cast<std::int64_t>(value));
  }
  core::ExprId boolean(bool value) { return integer(of(core::Primitive::boolean), value ? 1 : 0); }
  core::ExprId zero(core::TypeId type);
  core::ExprId local(core::VarId variable) {
    return add(program_[variable].type, core::expr::Local{variable});
  }
  core::ExprId field(core::ExprId record, std::uint32_t index);
  core::ExprId tag(core::ExprId record) { return add(of(core::Primitive::integer), core::expr::Tag{record}); }
  core::ExprId payload(core::ExprId option) {
    return add(typed<core::type::Option>(option)->payload, core::expr::Payload{option});
  }
  core::ExprId referent(core::ExprId reference);
  core::ExprId address(core::TypeId reference, core::ExprId place);
  core::ExprId unary(core::UnaryOp op, core::TypeId type, core::ExprId operand);
  core::ExprId test(core::UnaryOp op, core::ExprId operand) {
    return unary(op, of(core::Primitive::boolean), operand);
  }
  core::ExprId measure(core::UnaryOp op, core::ExprId operand) {
    return unary(op, of(core::Primitive::usize), operand);
  }
  core::ExprId negation(core::ExprId condition) { return test(core::UnaryOp::logical_not, condition); }
  // The operands are converted as C converts them.
  core::ExprId binary(core::BinaryOp op, core::ExprId left, core::ExprId right);
  std::pair<core::ExprId, core::ExprId> balanced(core::BinaryOp op, core::ExprId left, core::ExprId right);
  core::ExprId select(core::ExprId condition, core::ExprId then, core::ExprId otherwise);
  // As on assignment; with `cast`, as by `as`.
  core::ExprId convert(core::TypeId to, core::ExprId value, bool cast = false);
  // Whether the tag is that of `data` or of a subtype.
  core::ExprId within(core::ExprId tag, core::DataId data);

  std::optional<std::int64_t> constant(core::ExprId id) const;
  bool is_native(core::ExprId id) const { return typed<core::type::Native>(id) != nullptr; }
  // Whether evaluating it runs C, so that it must be evaluated exactly once.
  bool runs_c(core::ExprId id) const { return runs_c_[id.index]; }
  // The value as it is now, whatever runs next.
  core::ExprId hold(core::ExprId value);
  // The value, in a form that can be evaluated twice: in a check and in its use.
  core::ExprId once(core::ExprId value);

  // Statements. They get the span that `at` set last.
  void at(Span span) { span_ = span; }
  Span span() const { return span_; }
  void enter_code(core::CodeId code) { code_ = code; }
  core::CodeId code() const { return code_; }
  core::VarId variable(std::string name, core::TypeId type, Span span, bool temporary = false);
  core::VarId declare(std::string name, core::TypeId type, Span span, bool temporary = false);
  core::VarId temporary(core::TypeId type, std::string name = "tmp") {
    return declare(std::move(name), type, span_, true);
  }
  core::LabelId label(std::string name) { return program_.labels.add({std::move(name)}); }
  const OpenBlock& current() const { return open_.back(); }

  void emit(core::Stmt::Node node) { emit(std::move(node), span_); }
  void emit(core::Stmt::Node node, Span span);
  // Makes a statement without emitting it.
  core::StmtId statement(Span span, core::Stmt::Node node);
  // Makes a variable one of the block's.
  void adopt(core::VarId variable) { open_.back().locals.push_back(variable); }
  // Marks the first statement that `body` emits as the beginning of one in the text.
  void source_statement(Span span, const Body& body);
  void assign(core::ExprId place, core::ExprId value) {
    emit(core::stmt::Assign{place, convert(type(place), value)});
  }
  void check(core::FaultKind kind, core::ExprId condition, Span span, std::string message);
  void escape(core::LabelId label);
  void when(core::ExprId condition, const Body& then, const Body& otherwise = {});
  // Builds a block, for some statement's body.
  core::StmtId block(const Body& body, core::LabelId label = {});
  // Emits a block, or just its statements if it would make no difference.
  void scope(const Body& body, core::LabelId label = {});
  // Collects statements without emitting them, and later goes on with them in a block.
  OpenBlock capture(const Body& body);
  void resume(OpenBlock captured) { open_.back() = std::move(captured); }

  // Goes on with them in the present block.
  void append(OpenBlock captured);
  // Emits them as the steps of an operand of inline C, and gives that operand: see `Program::operand_steps`.
  core::ExprId defer(OpenBlock captured, core::ExprId value);

  // Counts toward the limit on the size of the core, and throws a UserError past it.
  void charge(std::size_t operations);

 private:
  core::StmtId seal(OpenBlock block, core::LabelId label);
  core::ExprId convert_scalar(core::TypeId to, core::ExprId value);
  bool falls_through(const core::Stmt::Node& node) const;

  core::Program& program_;
  std::vector<bool> runs_c_;
  std::vector<std::uint32_t> weights_;  // The nodes of each expression; a shared one counts each time.
  std::size_t charged_ = 0;
  std::vector<OpenBlock> open_;
  std::unordered_set<core::LabelId> escaped_;
  std::unordered_set<core::StmtId> dead_ends_;  // Blocks that never end by themselves.
  core::CodeId code_ = core::Program::root;
  Span span_;
};

// Whether C text may have effects: it holds a call, an assignment or an increment.
bool may_act(std::string_view c_text);

template <class Operand>
bool may_act(const std::vector<std::variant<std::string, Operand>>& spliced) {
  return std::any_of(spliced.begin(), spliced.end(), [](const auto& piece) {
    return piece.index() == 0 && may_act(std::get<std::string>(piece));
  });
}

}  // namespace ceu::lowering
