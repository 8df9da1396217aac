// A file that is not UTF-8 is read as Latin-1, but firmware for a display may mean the very bytes that it
// has.
#pragma once

#include <string>

namespace ceu {

// Warns on standard error of the first literal in the file whose bytes would change.
void warn_of_legacy_literals(const std::string& file);

}  // namespace ceu
