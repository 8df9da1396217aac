// Tells the text that comes with ceu-check from the user's.
#pragma once

#include "semantics/source/source.hpp"

namespace ceu {

// A shipped environment has a name such as `<arduino>`.
inline bool is_built_in(const Source& source, const std::string& file) {
  return file.starts_with('<') && file.ends_with('>') && file != source.name();
}

}  // namespace ceu
