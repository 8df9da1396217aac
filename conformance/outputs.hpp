// Outputs as cases spell them, compared by value.
#pragma once

#include <string_view>

namespace ceu::conformance {

// Whether two spellings, such as `O(0x1, on)` and `O(1, true)`, are of one output. `<data>` on either side
// stands for any `data`.
bool same_output(std::string_view expected, std::string_view actual);

}  // namespace ceu::conformance
