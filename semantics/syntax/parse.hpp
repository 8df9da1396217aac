// From text to the syntax tree, and back.
#pragma once

#include <string>

#include "semantics/source/diagnostic.hpp"
#include "semantics/source/dialect.hpp"
#include "semantics/syntax/tree.hpp"

namespace ceu::syntax {

// After an error, the tree is incomplete. Past a limit on nesting, on tokens or on the length of a name, it
// throws a UserError.
Tree parse(const Source& source, const Dialect& dialect, Diagnostics& diagnostics);

// The program in a canonical spelling. Parsing it gives the same tree.
std::string print(const Tree& tree, const Dialect& dialect);
std::string print(const Tree& tree, ExprId expr);

}  // namespace ceu::syntax
