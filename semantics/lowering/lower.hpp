// From the typed tree to the core. This is where sugar goes, and where every run-time check is made explicit.
#pragma once

#include <memory>

#include "semantics/core/program.hpp"
#include "semantics/typing/model.hpp"

namespace ceu::lowering {

struct Linkage;

struct Options {
  bool jamming = true;
  bool check_overflow = false;
  bool packs_records = false;
  bool exports_all_macros = true;  // Otherwise only those that the program names as native values reach C.
  const Linkage* linkage =
      nullptr;  // Without one, native names stay as they are, as the generator needs them.
  Diagnostics* environment_errors = nullptr;  // Present if the tree is that of an environment.
  // Checks that each range of `_any` has a value. An empty one would hide the rest of its run from a proof.
  bool check_ranges = false;
  bool check_lossless = false;  // Of unsigned arithmetic, and of conversions between integers.
};

// The program must have passed the type checker and the static rules.
core::Program lower(std::shared_ptr<const Source> source, const syntax::Tree& tree,
                    const typing::Model& model, Options options);

}  // namespace ceu::lowering
