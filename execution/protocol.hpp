// How an engine talks to runtime/drivers/driver.c: a script of bytes in, lines of text out.
// All targets are little-endian.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "codegen/generate.hpp"
#include "execution/engine.hpp"

namespace ceu::engines {

// The driver's two functions that know the program's events.
std::string event_functions(const core::Program& program);

std::string script(const core::Program& program, std::span<const run::Input> inputs);

struct Transcript {
  Outcome outcome;
  bool complete = false;  // The driver said how the run ended.
};

Transcript read_transcript(const core::Program& program, const codegen::Translation& translation,
                           std::span<const run::Input> inputs, std::string_view lines);

}  // namespace ceu::engines
