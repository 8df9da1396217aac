// How much RAM a verified program takes, and whether it has that much.
#pragma once

#include "checker/rules/load.hpp"
#include "checker/verify/verify.hpp"
#include "codegen/layout.hpp"
#include "toolchain/stack.hpp"

namespace ceu::toolchain {

// In bytes, on the target.
struct Footprint {
  std::optional<std::uint64_t> state;  // As `compile` lays it out.
  std::optional<std::uint64_t> total;  // As `compile --verified` does, if that leaves nothing to the heap.
  // On a board, of the C that `total` is about, or else of that of `state`.
  std::optional<BoardMemory> board;
  std::vector<codegen::StatePart> parts;
};

Footprint footprint_of(const Loaded& loaded, const verify::Result& result);

// `--max-ram` is one more obligation, on the program as a whole.
verify::Obligation fits_in(std::uint64_t limit, const Footprint& footprint);

// So is the RAM of a board. Adds that obligation, and what it assumes.
void require_board_ram(const Loaded& loaded, const Footprint& footprint, verify::Result& result);

// Where a board's RAM goes, in lines of a report. Empty for the host.
std::string ram_table(const core::Program& program, const Footprint& footprint);

}  // namespace ceu::toolchain
