// Which `#define` lines of a program go into its C.
#pragma once

#include "semantics/core/program.hpp"
#include "semantics/typing/model.hpp"

namespace ceu::lowering {

// Adds a native block for each macro that the program names as a native value and, with `all`, for each whose
// name is in capitals. Any other lower-case name could rewrite the generated C.
void export_macros(const syntax::Tree& tree, const typing::Model& model, bool all, core::Program& program);

}  // namespace ceu::lowering
