#include "semantics/source/dialect.hpp"

#include <fmt/format.h>

#include <array>
#include <vector>

namespace ceu {
namespace {

constexpr std::array<Dialect, 4> all_dialects{{
    {.name = "reference",
     .early_spellings = true,
     .late_spellings = true,
     .code_tight = true,
     .code_call = true,
     .high_low = true,
     .implicit_control = true,
     .implicit_resources = true,
     .tracking_aliases = true,
     .writable_options = true,
     .plain_resources = true,
     .element_aliases = true,
     .exported_aliases = true,
     .instances = true},
    {.name = "0.20",
     .early_spellings = true,
     .code_tight = true,
     .early_initialization = true,
     .tracking_aliases = true,
     .vector_pointers = true,
     .exported_aliases = true,
     .tight_vectors = true,
     .recursive_callers = true,
     .packed_records = true,
     .official_restrictions = true},
    {.name = "0.30",
     .late_spellings = true,
     .code_tight = true,
     .loose_aliases = true,
     .plain_resources = true,
     .vector_pointers = true,
     .instance_pointers = true,
     .option_arguments = true,
     .instances = true,
     .recursive_callers = true,
     .packed_records = true,
     .official_restrictions = true},
    {.name = "0.40",
     .late_spellings = true,
     .code_call = true,
     .high_low = true,
     .loose_aliases = true,
     .plain_resources = true,
     .pointer_indexing = true,
     .vector_pointers = true,
     .instance_pointers = true,
     .option_arguments = true,
     .instances = true,
     .recursive_callers = true,
     .packed_records = true,
     .official_restrictions = true},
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
  const std::string last = options.back();
  options.pop_back();
  return options.empty() ? last + " accepts this"
                         : fmt::format("{} and {} accept this", fmt::join(options, ", "), last);
}

}  // namespace ceu
