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

// The tree spells types as 0.30 does. This gives "void" for "none", and any name that did not change as it
// is.
std::string_view early_spelling(std::string_view type);

}  // namespace ceu::syntax
