#include "fuzz/edits.hpp"

#include "semantics/syntax/parse.hpp"

namespace ceu::fuzz {
namespace {

using namespace syntax;

// Replaces `count` statements of a block, from `at` on.
Edit splice(BlockId block, std::size_t at, std::size_t count, const std::vector<StmtId>& with = {}) {
  return [=](Tree& tree) {
    std::vector<StmtId>& statements = tree.blocks[block].statements;
    const auto first = statements.begin() + static_cast<std::ptrdiff_t>(at);
    statements.insert(statements.erase(first, first + static_cast<std::ptrdiff_t>(count)), with.begin(),
                      with.end());
  };
}

Edit replace(ExprId expression, const Expr::Node& with) {
  return [=](Tree& tree) { tree.exprs[expression].node = with; };
}

void shrink_block(const Tree& tree, BlockId block, std::vector<Edit>& edits) {
  const std::vector<StmtId>& statements = tree[block].statements;
  if (statements.size() > 2) edits.push_back(splice(block, 0, statements.size()));
  // From the end, so that uses go before their declarations. A declaration and its value are two statements.
  for (std::size_t at = statements.size(); at-- > 0;) {
    if (at > 0) edits.push_back(splice(block, at - 1, 2));
    edits.push_back(splice(block, at, 1));
    for_each_block(tree[statements[at]],
                   [&](BlockId part) { edits.push_back(splice(block, at, 1, tree[part].statements)); });
    const auto* par = tree.as<stmt::Par>(statements[at]);
    for (std::ptrdiff_t branch = 0;
         par != nullptr && par->branches.size() > 2 && branch < std::ssize(par->branches); ++branch) {
      edits.emplace_back([branch, id = statements[at]](Tree& edited) {
        std::vector<BlockId>& branches = std::get<stmt::Par>(edited.stmts[id].node).branches;
        branches.erase(branches.begin() + branch);
      });
    }
  }
}

void shrink_expression(const Tree& tree, ExprId id, std::vector<Edit>& edits) {
  if (tree.is<expr::Integer>(id) || tree.is<expr::Boolean>(id) || tree.is<expr::Blank>(id)) return;
  edits.push_back(replace(id, expr::Integer{1}));
  edits.push_back(replace(id, expr::Boolean{true}));
  for_each_operand(tree[id], [&](ExprId operand) { edits.push_back(replace(id, tree[operand].node)); });
}

}  // namespace

std::optional<Tree> parse_text(const std::string& text, const Dialect& dialect) {
  Diagnostics diagnostics;
  Tree tree = parse(Source::plain("fuzz.ceu", text), dialect, diagnostics);
  if (diagnostics.has_errors()) return std::nullopt;
  return tree;
}

Nodes::Nodes(const Tree& tree) : blocks{tree.program} {
  const auto add_expression = [&](ExprId id) { expressions.push_back(id); };
  // Breadth first: the lists grow while they are walked.
  for (std::size_t next = 0; next < blocks.size();) {
    for (const StmtId id : tree[blocks[next++]].statements) {
      statements.push_back(id);
      expressions.insert(expressions.end(), tree[id].targets.begin(), tree[id].targets.end());
      for_each_operand(tree, tree[id], add_expression);
      for_each_block(tree[id], [&](BlockId part) { blocks.push_back(part); });
    }
  }
  for (std::size_t next = 0; next < expressions.size();)
    for_each_operand(tree[expressions[next++]], add_expression);
}

std::vector<Edit> shrinking_edits(const Tree& tree) {
  const Nodes nodes(tree);
  std::vector<Edit> edits;
  for (const BlockId block : nodes.blocks) shrink_block(tree, block, edits);
  for (const ExprId expression : nodes.expressions) shrink_expression(tree, expression, edits);
  return edits;
}

void mutate(Tree& tree, Dice& dice) {
  const Nodes nodes(tree);
  if (nodes.expressions.empty()) return;
  const BlockId block = dice.pick(nodes.blocks);
  std::vector<StmtId>& statements = tree.blocks[block].statements;
  const std::size_t at = dice.below(statements.size() + 1);
  const StmtId other = dice.pick(nodes.statements);
  const ExprId target = dice.pick(nodes.expressions);
  const ExprId source = dice.pick(nodes.expressions);
  // Only leaves are copied, so the tree gets no cycle.
  bool is_simple = true;
  for_each_block(tree[other], [&](BlockId) { is_simple = false; });
  switch (dice.below(4)) {
    case 0: return is_simple ? splice(block, at, 0, {other})(tree) : void();
    case 1: return at < statements.size() ? splice(block, at, 1)(tree) : void();
    case 2: return at + 1 < statements.size() ? std::swap(statements[at], statements[at + 1]) : void();
    default: return tree.is<expr::Identifier>(source) ? replace(target, tree[source].node)(tree) : void();
  }
}

}  // namespace ceu::fuzz
