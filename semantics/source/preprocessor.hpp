// Turns a file into a Source, through the system's `cpp` if it has directives.
#pragma once

#include <string>
#include <vector>

#include "semantics/source/diagnostic.hpp"
#include "semantics/source/source.hpp"

namespace ceu {

struct PreprocessorOptions {
  bool enabled = true;
  std::vector<std::string> include_folders;
  std::vector<std::string> defines;  // NAME or NAME=VALUE.
};

// `text` is the contents of the file `name`; includes are looked up beside it first.
Source preprocess(const std::string& name, std::string text, const PreprocessorOptions& options,
                  Diagnostics& diagnostics);

}  // namespace ceu
