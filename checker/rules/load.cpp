#include "checker/rules/load.hpp"

#include <fmt/core.h>

#include "checker/rules/link.hpp"
#include "checker/rules/unit.hpp"
#include "semantics/lowering/lower.hpp"
#include "semantics/support/files.hpp"

namespace ceu {
namespace {

void lower_and_link(const Unit& unit, const LoadOptions& options, Diagnostics& diagnostics, Loaded& loaded) {
  lowering::Options lowering{options.dialect.element_aliases, options.check_overflow,
                             options.dialect.packed_records};
  lowering.check_lossless = options.check_lossless;
  if (options.lower || options.link)
    loaded.program = lowering::lower(unit.source, unit.tree, unit.model, lowering);
  if (!options.link || (options.environments.empty() && !has_native_code(*loaded.program))) return;
  loaded.linked = link(unit, options, lowering, diagnostics, loaded);
  loaded.accepted = loaded.linked.has_value();
}

// A header that is read as Céu is one mistake, however many errors it gives.
void blame_c_header(Loaded& loaded) {
  if (loaded.accepted || info(loaded.diagnostics.front().kind).phase != Phase::syntax ||
      !loaded.source->file_of(loaded.diagnostics.front().span).ends_with(".h"))
    return;
  loaded.diagnostics.erase(loaded.diagnostics.begin() + 1, loaded.diagnostics.end());
  loaded.diagnostics.front().suggest(
      "if this is C, include it with `##include`, inside `native/pre do ... end`");
}

// Nobody reads more, and each takes time to locate.
void keep_first(std::vector<Diagnostic>& diagnostics) {
  constexpr std::ptrdiff_t max_diagnostics = 1000;
  if (std::ssize(diagnostics) <= max_diagnostics) return;
  const auto excess = diagnostics.begin() + max_diagnostics;
  std::prev(excess)->note(excess->span,
                          fmt::format("past the limit of {} diagnostics, this one and {} more are left out",
                                      max_diagnostics, diagnostics.end() - excess - 1));
  diagnostics.erase(excess, diagnostics.end());
}

}  // namespace

Loaded load_file(const std::filesystem::path& path, const LoadOptions& options) {
  return load_text(input_name(path), read_text(path), options);
}

Loaded load_text(const std::string& name, std::string text, const LoadOptions& options) {
  Diagnostics diagnostics;
  const Unit unit = check_unit(name, std::move(text), options, diagnostics);
  Loaded loaded{.source = unit.source, .accepted = !diagnostics.has_errors()};
  if (loaded.accepted) lower_and_link(unit, options, diagnostics, loaded);
  loaded.diagnostics = diagnostics.sorted();
  blame_c_header(loaded);
  keep_first(loaded.diagnostics);
  return loaded;
}

}  // namespace ceu
