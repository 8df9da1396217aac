// Bounds on the bytes that a value takes in the generated C, whatever the C compiler's layout.
#pragma once

#include "checker/smt/term.hpp"
#include "semantics/core/program.hpp"

namespace ceu::graph {

// The upper bound of a size that only the C compiler knows.
constexpr smt::Int any_size = smt::Int{1} << 64;

smt::Interval size_in_bytes(const core::Program& program, core::TypeId type);

}  // namespace ceu::graph
