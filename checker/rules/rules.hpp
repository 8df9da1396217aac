// The static rules beyond types. Each is one walk over a well-typed tree, and needs no solver.
#pragma once

#include "semantics/typing/model.hpp"

namespace ceu::rules {

struct Subject {
  const Source& source;
  const syntax::Tree& tree;
  const typing::Model& model;
  const Dialect& dialect;
  Diagnostics& diagnostics;
};

// Statements that a finalizer, an `every`, an `async` or a tight code may not hold; uncaught exceptions.
void check_contexts(const Subject& subject);
// A code that runs before its definition is complete says so with `/recursive`.
void check_recursion(const Subject& subject);
// A variable is assigned, and an alias is bound, before its first use; an alias is bound once and early.
void check_initialization(const Subject& subject);
// A reference does not outlive its referent, unless a finalizer takes care of it.
void check_lifetimes(const Subject& subject);
// A pointer is not used after a yield.
void check_pointers(const Subject& subject);

void warn_of_tight_loops(const Subject& subject);
void warn_of_unsupported_formats(const Subject& subject);
void warn_of_unused_names(const Subject& subject);
void warn_of_unspecified_values(const Subject& subject);

}  // namespace ceu::rules
