// The inputs of a run, and the events files that hold them.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "semantics/core/time.hpp"
#include "semantics/run/datum.hpp"

namespace ceu::run {

struct Input {
  int number = 0;          // Its position in the file, from 1.
  core::ExternalId event;  // Absent for a time.
  std::vector<Datum> values;
  core::Microseconds microseconds = 0;

  friend bool operator==(const Input&, const Input&) = default;
};

// After the boot reaction and after each input, the asynchronous blocks get turns until none is left, or
// until they have had this many.
constexpr std::int64_t max_async_turns = 10'000'000;

// For where inputs are the only moves. Throws a UserError with the file, line and column of a bad one.
std::vector<Input> parse_events(const core::Program& program, std::string_view text, const std::string& file);

// One line of an events file: "MOVE(3, true)" or "1s500ms".
std::string to_string(const core::Program& program, const Input& input);

}  // namespace ceu::run
