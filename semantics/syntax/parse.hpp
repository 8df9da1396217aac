// From text to the syntax tree, and back.
#pragma once

#include <string>

#include "semantics/source/diagnostic.hpp"
#include "semantics/source/dialect.hpp"
#include "semantics/syntax/tree.hpp"

namespace ceu::syntax {

// How deep blocks, expressions and `else/if` chains may nest. Past it, `parse` throws a UserError.
constexpr int max_nesting = 1000;

// After an error, the tree is incomplete.
Tree parse(const Source& source, const Dialect& dialect, Diagnostics& diagnostics);

// The program in a canonical spelling. Parsing it gives the same tree.
std::string print(const Tree& tree, const Dialect& dialect);
std::string print(const Tree& tree, ExprId expr);

}  // namespace ceu::syntax
