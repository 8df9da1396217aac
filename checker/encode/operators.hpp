// The core's operators on integers, as terms.
#pragma once

#include "checker/smt/term.hpp"
#include "semantics/core/expression.hpp"

namespace ceu::encode {

// The result before it is wrapped to so many bits; or, where even `Int` is too narrow, one that wraps to the
// same.
smt::Term exact_result(smt::Terms& terms, core::BinaryOp op, smt::Term left, smt::Term right, int bits);

}  // namespace ceu::encode
