// Changes to a program's syntax tree: those that shrink it, and those that make it nearly valid.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "fuzz/dice.hpp"
#include "semantics/source/dialect.hpp"
#include "semantics/syntax/tree.hpp"

namespace ceu::fuzz {

// Absent after a syntax error.
std::optional<syntax::Tree> parse_text(const std::string& text, const Dialect& dialect);

// The nodes that the program reaches, each before its parts.
struct Nodes {
  explicit Nodes(const syntax::Tree& tree);

  std::vector<syntax::BlockId> blocks;
  std::vector<syntax::StmtId> statements;
  std::vector<syntax::ExprId> expressions;
};

using Edit = std::function<void(syntax::Tree&)>;

// Each makes the tree smaller. The boldest come first.
std::vector<Edit> shrinking_edits(const syntax::Tree& tree);

// Moves, copies or drops a statement, or puts one expression in the place of another.
void mutate(syntax::Tree& tree, Dice& dice);

}  // namespace ceu::fuzz
