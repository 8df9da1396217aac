// The text of the C files in this folder.
#pragma once

#include <string_view>

namespace ceu::runtime {

// `name` is relative to the folder: "time.c", "drivers/host.c".
std::string_view file(std::string_view name);

}  // namespace ceu::runtime
