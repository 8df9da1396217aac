// The one vocabulary of faults for the machine, the generated C and the verifier.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "semantics/source/source.hpp"

namespace ceu::core {

enum class FaultKind {
  out_of_bounds,
  unset_option,
  null_pointer,
  dangling_reference,
  jammed_vector,
  division_by_zero,
  bad_shift,
  bad_cast,
  assertion,
  loop_limit,
  no_escape,
  pool_full,
  uncaught_exception,
  endless_reaction,
  unbounded_memory,
  overflow,
  race,
  shared_alias,
  out_of_memory,
};

std::span<const FaultKind> fault_kinds();
std::string_view name(FaultKind kind);  // "out-of-bounds"
std::optional<FaultKind> find_fault_kind(std::string_view name);

struct Fault {
  FaultKind kind;
  Span span;
  std::string message;

  friend bool operator==(const Fault&, const Fault&) = default;
};

}  // namespace ceu::core
