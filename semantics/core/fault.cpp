#include "semantics/core/fault.hpp"

#include <array>

namespace ceu::core {
namespace {

constexpr std::array fault_names{
    "out-of-bounds",    "unset-option", "null-pointer",       "dangling-reference", "jammed-vector",
    "division-by-zero", "bad-shift",    "bad-cast",           "assertion",          "loop-limit",
    "no-escape",        "pool-full",    "uncaught-exception", "endless-reaction",   "unbounded-memory",
    "overflow",         "race",         "shared-alias",       "out-of-memory"};
static_assert(fault_names.size() == static_cast<std::size_t>(FaultKind::out_of_memory) + 1);

constexpr auto all_kinds = [] {
  std::array<FaultKind, fault_names.size()> all{};
  for (std::size_t i = 0; i < all.size(); ++i) all[i] = static_cast<FaultKind>(i);
  return all;
}();

}  // namespace

std::span<const FaultKind> fault_kinds() { return all_kinds; }

std::string_view name(FaultKind kind) { return fault_names[static_cast<std::size_t>(kind)]; }

std::optional<FaultKind> find_fault_kind(std::string_view name) {
  for (const FaultKind kind : all_kinds) {
    if (core::name(kind) == name) return kind;
  }
  return std::nullopt;
}

}  // namespace ceu::core
