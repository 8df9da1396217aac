#include "semantics/machine/accesses.hpp"

namespace ceu::machine {

using namespace core;

namespace {

class AccessFinder {
 public:
  AccessFinder(const Program& program, Evaluator& evaluator) : program_(program), evaluator_(evaluator) {}

  void touch(ExprId place, bool writes, bool is_whole) {
    if (!is_place(program_[place])) return read(place);
    locate(place);
    found.push_back({evaluator_.place(place), writes, is_whole});
  }

  void read(ExprId id) {
    const Expr& expression = program_[id];
    const auto* unary = std::get_if<expr::Unary>(&expression.node);
    const auto* binary = std::get_if<expr::Binary>(&expression.node);
    if (is_place(expression)) return touch(id, false, true);
    if (const auto* tag = std::get_if<expr::Tag>(&expression.node)) return touch(tag->record, false, false);
    if (const auto* select = std::get_if<expr::Select>(&expression.node)) return read(select->condition);
    if (std::holds_alternative<expr::SizeOf>(expression.node)) return;
    if (unary != nullptr && (unary->op == UnaryOp::address_of || unary->op == UnaryOp::capacity))
      return locate(unary->operand);
    if (unary != nullptr && (unary->op == UnaryOp::length || unary->op == UnaryOp::is_set))
      return touch(unary->operand, false, false);
    if (binary != nullptr && (binary->op == BinaryOp::fits || binary->op == BinaryOp::unjammed)) {
      touch(binary->left, false, false);
      return read(binary->right);
    }
    if (binary != nullptr && (binary->op == BinaryOp::logical_and || binary->op == BinaryOp::logical_or)) {
      read(binary->left);
      if ((evaluator_.number(binary->left) != 0) == (binary->op == BinaryOp::logical_and))
        read(binary->right);
      return;
    }
    for_each_operand(expression, [&](ExprId operand) { read(operand); });
  }

  std::vector<Access> found;

 private:
  // Reads the indices and references that tell where a place is.
  void locate(ExprId place) {
    const Expr& expression = program_[place];
    const bool follows = std::holds_alternative<expr::Referent>(expression.node) ||
                         std::holds_alternative<expr::Member>(expression.node);
    bool is_base = !follows;
    for_each_operand(
        expression, [&](ExprId operand) { std::exchange(is_base, false) ? locate(operand) : read(operand); });
  }

  const Program& program_;
  Evaluator& evaluator_;
};

bool covers(const Store& store, const Access& outer, CellId cell) {
  while (outer.is_whole && cell && cell != outer.cell) cell = store[cell].parent;
  return cell == outer.cell;
}

}  // namespace

std::vector<Access> accesses_of(const Program& program, StmtId statement, Evaluator& evaluator) {
  const Stmt::Node& node = program[statement].node;
  ExprId written;
  if (const auto* assign = std::get_if<stmt::Assign>(&node)) written = assign->place;
  if (const auto* append = std::get_if<stmt::Append>(&node)) written = append->vector;
  if (const auto* shrink = std::get_if<stmt::Shrink>(&node)) written = shrink->vector;
  AccessFinder finder(program, evaluator);
  for_each_operand(program[statement], [&](ExprId operand) {
    try {
      operand == std::exchange(written, {})
          ? finder.touch(operand, true, std::holds_alternative<stmt::Assign>(node))
          : finder.read(operand);
    } catch (const Unsupported&) {
      return;  // What C touches is no cell of the machine's.
    }
  });
  return std::move(finder.found);
}

bool conflict(const Store& store, const Access& one, const Access& other) {
  return (one.writes || other.writes) && (covers(store, one, other.cell) || covers(store, other, one.cell));
}

}  // namespace ceu::machine
