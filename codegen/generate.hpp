// The C generator: a core program in, one self-contained C99 file out. docs/embedding.md gives its API.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <string_view>
#include "codegen/options.hpp"
#include "semantics/core/program.hpp"

namespace ceu::codegen {

// In a file with the API of 0.40, the line in whose place the environment's main file goes.
constexpr std::string_view main_file_marker = "/* The environment's main file goes here. */";

struct Translation {
  std::string text;
  // The checks that the C has, by the number that CEU_CALLBACK_ABORT gives for each.
  std::vector<core::Fault> faults;
  std::optional<std::uint64_t> state_bytes;  // As layout.hpp defines it.
  bool uses_lua = false;
  bool uses_threads = false;
};

// The C is for the target of `program.types`. The same arguments always give the same bytes.
// Past a limit on the size of the C or of its state, they throw a UserError.
std::string generate(const core::Program& program, const Options& options = {});
Translation translate(const core::Program& program, const Options& options = {});

}  // namespace ceu::codegen
