#include "checker/rules/unit.hpp"

#include "checker/rules/rules.hpp"
#include "semantics/syntax/parse.hpp"

namespace ceu {

Source preprocess(const std::string& name, std::string text, const LoadOptions& options,
                  Diagnostics& diagnostics) {
  PreprocessorOptions preprocessor = options.preprocessor;
  if (options.target.name != core::host_target().name) {
    preprocessor.cross_compiler = options.target.compiler;
    preprocessor.cross_packages = options.target.packages;
  }
  return preprocess(name, std::move(text), preprocessor, diagnostics);
}

// Each phase runs only if those before it found no error, so that one mistake gives one message.
Unit check_unit(const std::string& name, std::string text, const LoadOptions& options,
                Diagnostics& diagnostics) {
  Unit unit{.source = std::make_shared<const Source>(preprocess(name, std::move(text), options, diagnostics)),
            .model = {.types = core::Types(options.target)}};
  if (diagnostics.has_errors()) return unit;
  unit.tree = syntax::parse(*unit.source, options.dialect, diagnostics);
  if (diagnostics.has_errors()) return unit;
  unit.model = typing::check_types(*unit.source, unit.tree, options.dialect, options.target, diagnostics);
  if (diagnostics.has_errors()) return unit;

  const rules::Subject subject{*unit.source, unit.tree, unit.model, options.dialect, diagnostics};
  rules::check_contexts(subject);
  if (diagnostics.has_errors()) return unit;
  rules::check_recursion(subject);
  rules::check_initialization(subject);
  rules::check_lifetimes(subject);
  rules::check_pointers(subject);
  if (diagnostics.has_errors()) return unit;
  rules::warn_of_tight_loops(subject);
  rules::warn_of_unsupported_formats(subject);
  rules::warn_of_unused_names(subject);
  if (options.warn_unspecified) rules::warn_of_unspecified_values(subject);
  return unit;
}

}  // namespace ceu
