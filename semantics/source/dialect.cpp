#include "semantics/source/dialect.hpp"

#include <fmt/format.h>

#include <array>
#include <vector>

namespace ceu {
namespace {

constexpr std::array<Dialect, 3> all_dialects{{
    {.name = "reference",
     .early_spellings = true,
     .code_tight = true,
     .code_call = true,
     .high_low = true,
     .implicit_control = true,
     .implicit_resources = true,
     .tracking_aliases = true,
     .element_aliases = true},
    {.name = "0.30",
     .code_tight = true,
     .loose_aliases = true,
     .vector_pointers = true,
     .instance_pointers = true,
     .option_arguments = true,
     .recursive_callers = true,
     .packed_records = true},
    {.name = "0.40",
     .code_call = true,
     .high_low = true,
     .loose_aliases = true,
     .pointer_indexing = true,
     .vector_pointers = true,
     .instance_pointers = true,
     .option_arguments = true,
     .recursive_callers = true,
     .packed_records = true},
}};

}  // namespace

std::span<const Dialect> dialects() { return all_dialects; }

const Dialect& default_dialect() { return all_dialects[0]; }

const Dialect* find_dialect(std::string_view name) {
  for (const Dialect& dialect : all_dialects) {
    if (dialect.name == name) return &dialect;
  }
  return nullptr;
}

std::string dialects_that_accept(bool Dialect::* feature) {
  std::vector<std::string> options;
  for (const Dialect& dialect : all_dialects) {
    if (dialect.*feature) options.push_back(fmt::format("`--dialect {}`", dialect.name));
  }
  return fmt::format("{} {} this", fmt::join(options, " and "), options.size() == 1 ? "accepts" : "accept");
}

}  // namespace ceu
