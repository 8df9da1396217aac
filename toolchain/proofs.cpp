#include "toolchain/proofs.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <map>

namespace ceu::toolchain {

namespace {

// Past this, a bound is true but the heap is the better place.
constexpr std::uint64_t max_static_size = 65'536;

using Checks = std::multimap<std::pair<core::FaultKind, Span>, core::StmtId>;

Checks checks_of(const core::Program& program) {
  Checks checks;
  for (const core::StmtId id : program.stmts.ids()) {
    if (const auto* check = std::get_if<core::stmt::Check>(&program[id].node))
      checks.insert({{check->kind, program[id].span}, id});
  }
  return checks;
}

// An obligation that is not proved, and whose fault the generated C would not stop at; or null.
// A proof covers the runs up to their first fault. If the C does not stop there, the proof says nothing of
// the rest.
const verify::Obligation* undetected_fault(const core::Program& program, const verify::Result& result) {
  const Checks checks = checks_of(program);
  const auto found = std::ranges::find_if(result.obligations, [&](const verify::Obligation& obligation) {
    using core::FaultKind;
    if (obligation.status == verify::Status::proved) return false;
    // An endless reaction has no rest, and the C stops when the heap runs out.
    if (obligation.kind == FaultKind::endless_reaction || obligation.kind == FaultKind::unbounded_memory ||
        obligation.kind == FaultKind::out_of_memory)
      return false;
    const auto [first, last] = checks.equal_range({obligation.kind, obligation.span});
    return obligation.kind == FaultKind::dangling_reference || first == last;
  });
  return found == result.obligations.end() ? nullptr : &*found;
}

}  // namespace

bool stops_at_first_fault(const core::Program& program, const verify::Result& result) {
  return undetected_fault(program, result) == nullptr;
}

std::string why_checks_stay(const core::Program& program, const verify::Result& result) {
  if (result.status() == verify::Status::proved) return {};
  const verify::Obligation* undetected = undetected_fault(program, result);
  if (undetected == nullptr)
    return "not everything was proved, so some checks stay; `ceu-check verify` shows which";
  return fmt::format(
      "every check stays, since `{}` was not ruled out and the generated C would run on past it",
      name(undetected->kind));
}

// The verifier has seen the program as it was linked, so obligations and containers are matched by their
// places.
codegen::Options proofs_for_generator(const core::Program& program, const verify::Result& result) {
  codegen::Options options;
  if (undetected_fault(program, result) != nullptr) return options;
  const Checks checks = checks_of(program);
  for (const verify::Obligation& obligation : result.obligations) {
    if (obligation.status != verify::Status::proved) continue;
    for (auto [check, end] = checks.equal_range({obligation.kind, obligation.span}); check != end; ++check)
      options.proved_checks.insert(check->second);
  }
  std::map<Span, std::uint64_t> bounds;
  for (const verify::Container& container : result.memory.containers) {
    if (container.variable && container.max && *container.max <= max_static_size)
      bounds.emplace(container.span, *container.max);
  }
  for (const core::VarId variable : program.variables.ids()) {
    const auto bound = bounds.find(program[variable].span);
    if (bound == bounds.end() || program[variable].temporary) continue;
    const core::TypeId type = program[variable].type;
    const auto* vector = program.types.as<core::type::Vector>(type);
    const auto* pool = program.types.as<core::type::Pool>(type);
    const core::Extent* extent = vector != nullptr ? &vector->extent
                                 : pool != nullptr ? &pool->extent
                                                   : nullptr;
    if (extent != nullptr && extent->kind == core::Extent::Kind::unbounded)
      options.proved_bounds.emplace(variable, bound->second);
  }
  return options;
}

}  // namespace ceu::toolchain
