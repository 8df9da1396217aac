// Checks that a program of the core is well formed. No back end has any check but the `Check`s that lowering
// makes, so one that lowering left out would be missing from all of them alike, and comparing them would not
// show it.
#pragma once

#include "semantics/core/program.hpp"

namespace ceu::core {

struct Flaw {
  Span span;
  std::string message;
};

// The first operation that can fail and has no check before it, in its statement of the text and since the
// trail last awaited; or the first condition or assignment of the wrong type, or escape from outside its
// block.
std::optional<Flaw> validate(const Program& program);

}  // namespace ceu::core
