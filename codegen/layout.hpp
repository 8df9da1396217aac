// How much memory a generated program takes, as far as the generator can tell without a C compiler.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "codegen/options.hpp"
#include "semantics/core/program.hpp"

namespace ceu::codegen {

// `sizeof(CEU_APP)` on the program's target: all of the state but the C stack and the heap. Absent if it
// depends on a native type or constant, which only the C compiler knows.
std::optional<std::uint64_t> state_bytes(const core::Program& program, const Options& options = {});

// A variable of the program's own code, or the frame of a code that it awaits or spawns.
struct StatePart {
  std::string name;
  Span span;
  std::uint64_t bytes;
};

// Largest first. Parts that are never active together share their bytes.
std::vector<StatePart> state_parts(const core::Program& program, const Options& options = {});

// How often each generated function can be on the C stack at once.
struct Activations {
  std::optional<std::uint64_t> most;  // Of any function that is not named below.
  std::string reason;                 // Why there is no such bound, with `span`.
  Span span;
  std::vector<std::string> single;  // The starts of the names of those that are there only once.
  std::map<std::string, core::CodeId> of_tight_code;  // These are there as often as their code recurs.
};

Activations count_activations(const core::Program& program, const Options& options,
                              std::optional<std::uint64_t> emit_depth);

}  // namespace ceu::codegen
