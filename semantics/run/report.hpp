// What a run did. Every engine gives one, and the differential tests compare them.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "semantics/core/fault.hpp"
#include "semantics/run/events.hpp"

namespace ceu::run {

enum class Verdict {
  idle,         // The inputs ended first. No finalizer has run for that.
  exited,       // The program ended.
  trapped,      // It met a fault.
  unsupported,  // This engine cannot run it.
};

std::string_view name(Verdict verdict);

struct Output {
  int input = 0;  // The `Input::number` that it answered; 0 is the boot reaction.
  std::string event;
  std::vector<Datum> values;
  // Microseconds since the boot. Generated C does not tell it in a program that emits time itself.
  std::optional<std::uint64_t> time;

  friend bool operator==(const Output& a, const Output& b) {
    return a.input == b.input && a.event == b.event && a.values == b.values &&
           (!a.time || !b.time || a.time == b.time);
  }
};

std::string to_string(const Output& output);  // "LED(3, true)"

struct Report {
  Verdict verdict = Verdict::idle;
  std::int64_t value = 0;            // When exited.
  std::optional<core::Fault> fault;  // When trapped.
  std::string reason;                // When unsupported,
  std::optional<Span> reason_span;   // and where, if at one place.
  std::vector<Output> outputs;
  std::string printed;  // The program's standard output.
};

}  // namespace ceu::run
