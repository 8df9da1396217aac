// C's `printf`, at the target's widths.
#pragma once

#include <string>

#include "semantics/machine/evaluator.hpp"

namespace ceu::machine {

// What the call prints. Throws Unsupported where C leaves that undefined.
std::string format_printf(const core::Program& program, Evaluator& evaluator,
                          const std::vector<core::ExprId>& arguments);

}  // namespace ceu::machine
