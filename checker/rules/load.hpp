// The front end, end to end: source, syntax, typing, rules, core.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "semantics/core/program.hpp"
#include "semantics/source/diagnostic.hpp"
#include "semantics/source/dialect.hpp"
#include "semantics/source/preprocessor.hpp"

namespace ceu {

struct LoadOptions {
  PreprocessorOptions preprocessor;
  Dialect dialect = default_dialect();
  core::Target target = core::host_target();
  bool check_overflow = false;            // Puts an `overflow` check before signed arithmetic.
  bool check_lossless = false;            // Also before unsigned arithmetic, and conversions that may lose.
  bool warn_unspecified = false;          // Warns of `= _` where other implementations may not give zero.
  bool lower = true;                      // `check` has no use for the core.
  bool link = false;                      // Whether the machine or the verifier will get the program.
  std::vector<std::string> environments;  // Names of shipped ones, or files. `c` always comes first.
};

// What a C compiler needs for the program's C, besides that C.
struct CSetup {
  std::vector<std::string> options;
  std::string prelude;  // The environments' native blocks.
  bool is_cpp = false;
};

struct Loaded {
  std::shared_ptr<const Source> source;
  std::vector<Diagnostic> diagnostics;
  bool accepted = false;
  std::optional<core::Program> program;  // If accepted and lowered. This is what the generator gets.
  std::optional<core::Program> linked;   // If asked for, and the program has native code or an environment.
  CSetup c_setup;                        // If linked.

  // What the machine and the verifier get.
  const core::Program& model() const { return linked ? *linked : *program; }
};

Loaded load_file(const std::filesystem::path& path, const LoadOptions& options = {});
Loaded load_text(const std::string& name, std::string text, const LoadOptions& options = {});

}  // namespace ceu
