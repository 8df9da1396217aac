#include "toolchain/footprint.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "codegen/layout.hpp"
#include "toolchain/proofs.hpp"

namespace ceu::toolchain {

using verify::Obligation;
using verify::Status;

namespace {

std::optional<std::uint64_t> bytes_with(const Loaded& loaded, codegen::Options options) {
  options.native_sizes = loaded.model().native_sizes;
  return codegen::state_bytes(*loaded.program, options);
}

// The most that some run is known to need. Containers need not be full together, so each counts alone.
std::uint64_t least_bytes(const Loaded& loaded, const verify::Result& result, std::uint64_t state) {
  const core::Program& program = *loaded.program;
  std::uint64_t least = state;
  for (const verify::Container& container : result.memory.containers) {
    for (const core::VarId variable : program.variables.ids()) {
      if (!container.reached || !container.max || program[variable].span != container.span) continue;
      // Each instance of a code has room for its own, but only one of them need be full.
      if (program[variable].owner == core::Program::root && !program[variable].temporary)
        least =
            std::max(least, bytes_with(loaded, {.proved_bounds = {{variable, *container.max}}}).value_or(0));
    }
  }
  return least;
}

}  // namespace

Footprint footprint_of(const Loaded& loaded, const verify::Result& result) {
  const core::Program& program = *loaded.program;
  const codegen::Options proofs = proofs_for_generator(program, result);
  Footprint footprint{bytes_with(loaded, {})};
  const bool is_static = std::ranges::all_of(result.obligations, [&](const Obligation& obligation) {
    const auto has_storage = [&](const auto& bound) { return program[bound.first].span == obligation.span; };
    return obligation.kind != core::FaultKind::unbounded_memory ||
           std::ranges::any_of(proofs.proved_bounds, has_storage);
  });
  if (is_static)
    footprint.total = proofs.proved_bounds.empty() ? footprint.state : bytes_with(loaded, proofs);
  return footprint;
}

Obligation fits_in(std::uint64_t limit, const Footprint& footprint) {
  Obligation obligation{.kind = core::FaultKind::unbounded_memory};
  const std::optional<std::uint64_t> least = footprint.total ? footprint.total : footprint.state;
  obligation.message = fmt::format("the program needs more than the {} bytes that `--max-ram` allows", limit);
  if (least > limit) {
    obligation.status = Status::violated;
    obligation.message = fmt::format("the program needs {} bytes, and `--max-ram` allows {}", *least, limit);
  } else if (footprint.total) {
    obligation.status = Status::proved;
  } else {
    obligation.reason = least ? "part of its memory is on the heap or the stack"
                              : "only the C compiler knows the size of a native type";
  }
  return obligation;
}

void require_board_ram(const Loaded& loaded, const Footprint& footprint, verify::Result& result) {
  const core::Target& target = loaded.program->types.target();
  if (!target.ram_bytes) return;
  Obligation obligation{.kind = core::FaultKind::out_of_memory};
  const std::uint64_t ram = *target.ram_bytes;
  obligation.message =
      fmt::format("the program needs more than the {} bytes of RAM that {} has", ram, target.name);
  if (footprint.total && *footprint.total <= ram) {
    obligation.status = Status::proved;
    result.assumptions.push_back(fmt::format(
        "the C stack and the program's own C fit in the {} bytes of RAM that are left{}",
        ram - *footprint.total, footprint.total == footprint.state ? "" : " under `compile --verified`"));
  } else if (const std::uint64_t least = footprint.state ? least_bytes(loaded, result, *footprint.state) : 0;
             least > ram) {
    obligation.status = Status::violated;
    obligation.message =
        fmt::format("the program needs {} bytes, and {} has {} bytes of RAM", least, target.name, ram);
  } else {
    obligation.reason =
        !footprint.state ? "only the C compiler knows the size of a native type"
        : footprint.total
            ? fmt::format("its vectors and pools, if all were full at once, would bring it to {} bytes",
                          *footprint.total)
            : "part of its memory is on the heap, with no bound in bytes";
  }
  result.obligations.push_back(std::move(obligation));
}

}  // namespace ceu::toolchain
