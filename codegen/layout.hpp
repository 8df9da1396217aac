// How much memory a generated program's state takes.
#pragma once

#include <cstdint>
#include <optional>

#include "codegen/options.hpp"
#include "semantics/core/program.hpp"

namespace ceu::codegen {

// `sizeof(CEU_APP)` on the program's target: all of the state but the C stack and the heap. Absent if it
// depends on a native type or constant, which only the C compiler knows.
std::optional<std::uint64_t> state_bytes(const core::Program& program, const Options& options = {});

}  // namespace ceu::codegen
