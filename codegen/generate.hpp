// The C generator: a core program in, one self-contained C99 file out. docs/embedding.md gives its API.
#pragma once

#include <string>

#include "codegen/options.hpp"
#include "semantics/core/program.hpp"

namespace ceu::codegen {

// The C is for the target of `program.types`. The same arguments always give the same bytes.
std::string generate(const core::Program& program, const Options& options = {});

}  // namespace ceu::codegen
