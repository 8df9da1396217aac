#include "toolchain/footprint.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <ranges>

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

// All that is known to need room: the static data, and the stack if it has a bound.
std::uint64_t known_bytes(const Footprint& footprint) {
  return std::max(footprint.total.value_or(0), footprint.board->static_bytes.value_or(0)) +
         footprint.board->stack.bytes.value_or(0);
}

std::string what_must_fit(const core::Target& target, const Footprint& footprint) {
  const std::string room =
      fmt::format("the {} bytes of RAM that are left{}", *target.ram_bytes - known_bytes(footprint),
                  footprint.total == footprint.state ? "" : " under `compile --verified`");
  return footprint.board->stack.bytes
             ? fmt::format("the C is built with `{} -Os`, and the environment's own data and stack fit in {}",
                           target.compiler, room)
             : fmt::format("the C stack and the environment's own data fit in {}", room);
}

std::string why_it_may_not_fit(const core::Target& target, const Footprint& footprint) {
  if (!footprint.state) return "only the C compiler knows the size of a native type";
  if (!footprint.total) return "part of its memory is on the heap, with no bound in bytes";
  if (*footprint.total > *target.ram_bytes)
    return fmt::format("its vectors and pools, if all were full at once, would bring it to {} bytes",
                       *footprint.total);
  if (footprint.board->stack.may_grow)
    return "its stack has no known bound: " + footprint.board->stack.reason;
  return fmt::format("its static data{} come to {} bytes",
                     footprint.board->stack.bytes ? " and the bound on its stack" : "",
                     known_bytes(footprint));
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
  if (!program.types.target().ram_bytes) return footprint;
  const codegen::Options measured{
      .proved_bounds = is_static ? proofs.proved_bounds : codegen::Options().proved_bounds,
      .native_sizes = loaded.model().native_sizes};
  footprint.parts = codegen::state_parts(program, measured);
  footprint.board = footprint.state > program.types.target().ram_bytes
                        ? BoardMemory{.stack = {.reason = "the state alone does not fit the board"}}
                        : measure_on_board(loaded, result.memory, measured);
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
  if (footprint.total && known_bytes(footprint) <= ram && !footprint.board->stack.may_grow) {
    obligation.status = Status::proved;
    result.assumptions.push_back(what_must_fit(target, footprint));
  } else if (const std::uint64_t least = footprint.state ? least_bytes(loaded, result, *footprint.state) : 0;
             least > ram) {
    obligation.status = Status::violated;
    obligation.message =
        fmt::format("the program needs {} bytes, and {} has {} bytes of RAM", least, target.name, ram);
  } else {
    obligation.reason = why_it_may_not_fit(target, footprint);
  }
  result.obligations.push_back(std::move(obligation));
}

std::string ram_table(const core::Program& program, const Footprint& footprint) {
  constexpr std::size_t max_parts = 5;
  const std::optional<std::uint64_t> state = footprint.total ? footprint.total : footprint.state;
  if (!footprint.board || !state) return {};
  std::string text;
  const auto row = [&](const auto& bytes, std::string_view what) {
    text += fmt::format("  {:>7}  {}\n", bytes, what);
  };
  // Parts may share their bytes, so those that are shown may cover the state more than once.
  std::uint64_t rest = *state;
  for (const codegen::StatePart& part : footprint.parts | std::views::take(max_parts)) {
    const Place place = program.source->locate(part.span);
    row(part.bytes, fmt::format("`{}` ({}:{})", part.name, place.file, place.line));
    rest -= std::min(rest, part.bytes);
  }
  if (rest > 0)
    row(rest, footprint.parts.size() > max_parts ? "other declarations, trails and timers"
                                                 : "trails, timers and the runtime's state");
  const auto& [stack, static_bytes] = *footprint.board;
  if (static_bytes > state) row(*static_bytes - *state, "other static data");
  stack.bytes ? row(*stack.bytes, "stack, at most") : row("?", "stack: " + stack.reason);
  const std::uint64_t ram = *program.types.target().ram_bytes;
  if (footprint.total && stack.bytes && known_bytes(footprint) <= ram)
    row(ram - known_bytes(footprint), fmt::format("to spare, of {}", ram));
  return text;
}

}  // namespace ceu::toolchain
