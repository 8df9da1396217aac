// Wall-clock time.
#pragma once

#include <cstdint>

namespace ceu::core {

struct Program;

using Microseconds = std::int64_t;

constexpr Microseconds longest_time = INT64_MAX;
// What an `s32` holds, which is all that most programs need.
constexpr Microseconds longest_short_time = INT32_MAX;

struct TimeLimits {
  Microseconds duration = longest_short_time;  // Of any timer, and of any time that the program emits.
  Microseconds residual = longest_short_time;  // A timer that is later than this gives this.

  bool are_short() const { return duration == longest_short_time && residual == longest_short_time; }
};

TimeLimits time_limits(const Program& program);

}  // namespace ceu::core
