// Work that is shared out among threads.
#pragma once

#include <cstdint>
#include <functional>

namespace ceu {

// Calls `work` with 0, 1, 2 and so on, from `jobs` threads, until a call gives false. If one throws, no
// more calls start, and the exception is thrown here.
void in_parallel(int jobs, const std::function<bool(std::uint64_t)>& work);

}  // namespace ceu
