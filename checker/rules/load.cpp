#include "checker/rules/load.hpp"

#include <fmt/core.h>

#include "checker/rules/rules.hpp"
#include "semantics/lowering/lower.hpp"
#include "semantics/support/files.hpp"
#include "semantics/syntax/parse.hpp"

namespace ceu {
namespace {

// Each phase runs only if those before it found no error, so that one mistake gives one message.
void run_phases(const LoadOptions& options, Diagnostics& diagnostics, Loaded& loaded) {
  if (diagnostics.has_errors()) return;
  const syntax::Tree tree = syntax::parse(*loaded.source, options.dialect, diagnostics);
  if (diagnostics.has_errors()) return;
  const typing::Model model =
      typing::check_types(*loaded.source, tree, options.dialect, options.target, diagnostics);
  if (diagnostics.has_errors()) return;

  const rules::Subject subject{*loaded.source, tree, model, options.dialect, diagnostics};
  rules::check_contexts(subject);
  if (diagnostics.has_errors()) return;
  rules::check_recursion(subject);
  rules::check_initialization(subject);
  rules::check_lifetimes(subject);
  rules::check_pointers(subject);
  if (diagnostics.has_errors()) return;
  rules::warn_of_tight_loops(subject);
  rules::warn_of_unused_names(subject);
  if (options.warn_unspecified) rules::warn_of_unspecified_values(subject);

  loaded.accepted = true;
  if (options.lower) {
    loaded.program = lowering::lower(loaded.source, tree, model,
                                     {options.dialect.element_aliases, options.check_overflow});
  }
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
  Loaded loaded{
      std::make_shared<const Source>(preprocess(name, std::move(text), options.preprocessor, diagnostics))};
  run_phases(options, diagnostics, loaded);
  loaded.diagnostics = diagnostics.sorted();
  blame_c_header(loaded);
  keep_first(loaded.diagnostics);
  return loaded;
}

}  // namespace ceu
