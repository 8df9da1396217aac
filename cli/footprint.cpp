#include "cli/footprint.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "codegen/layout.hpp"
#include "conformance/proofs.hpp"

namespace ceu::cli {

using verify::Obligation;
using verify::Status;

Footprint footprint_of(const core::Program& program, const verify::Result& result) {
  const codegen::Options proofs = conformance::proofs_for_generator(program, result);
  Footprint footprint{codegen::state_bytes(program)};
  const bool is_static = std::ranges::all_of(result.obligations, [&](const Obligation& obligation) {
    const auto has_storage = [&](const auto& bound) { return program[bound.first].span == obligation.span; };
    return obligation.kind != core::FaultKind::unbounded_memory ||
           std::ranges::any_of(proofs.proved_bounds, has_storage);
  });
  if (is_static)
    footprint.total = proofs.proved_bounds.empty() ? footprint.state : codegen::state_bytes(program, proofs);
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

}  // namespace ceu::cli
