// Turns a file into a Source, through the system's `cpp` if it has directives.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "semantics/source/diagnostic.hpp"
#include "semantics/source/source.hpp"

namespace ceu {

struct PreprocessorOptions {
  bool enabled = true;
  std::vector<std::string> include_folders;
  std::vector<std::string> defines;  // NAME or NAME=VALUE.
  // The C compiler of a board, as in `core::Target`, whose macros and headers replace the host's.
  std::string_view cross_compiler;
  std::string_view cross_packages;
};

// `text` is the contents of the file `name`; includes are looked up beside it first. With the preprocessor
// off, the text may be what one has already made: its line markers then count.
Source preprocess(const std::string& name, std::string text, const PreprocessorOptions& options,
                  Diagnostics& diagnostics);

}  // namespace ceu
