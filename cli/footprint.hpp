// How much RAM a verified program takes.
#pragma once

#include "checker/verify/verify.hpp"

namespace ceu::cli {

// In bytes, on the target.
struct Footprint {
  std::optional<std::uint64_t> state;  // As `compile` lays it out.
  std::optional<std::uint64_t> total;  // As `compile --verified` does, if that leaves nothing to the heap.
};

Footprint footprint_of(const core::Program& program, const verify::Result& result);

// `--max-ram` is one more obligation, on the program as a whole.
verify::Obligation fits_in(std::uint64_t limit, const Footprint& footprint);

}  // namespace ceu::cli
