// How deep the broadcasts and spawns of one call of the API can nest in each other.
//
// Between two such levels, no generated function is on the C stack twice, unless it is a recursive tight
// code.
#pragma once

#include <optional>
#include <string>

#include "codegen/plan/plan.hpp"

namespace ceu::codegen {

struct Nesting {
  std::optional<std::uint64_t> levels;  // Besides the outermost broadcast.
  // Without a bound: what can run again before it has returned, and where.
  std::string reason;
  Span span;
};

// Where emits can wake each other, the bound rests on `emit_depth`, which the verifier may have proved.
Nesting find_nesting(const Plan& plan, std::optional<std::uint64_t> emit_depth);

}  // namespace ceu::codegen
