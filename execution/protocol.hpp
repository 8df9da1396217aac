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

// With the mark of its end.
std::string finished(Script script);
std::string script(const core::Program& program, std::span<const run::Input> inputs);

// Reads the driver's lines, one by one.
class Transcript {
 public:
  Transcript(const core::Program& program, const codegen::Translation& translation, const OutputSink& sink);

  void read(std::string_view line);

  Outcome outcome;
  bool complete = false;  // The driver said how the run ended.

 private:
  const core::Program& program_;
  const codegen::Translation& translation_;
  const OutputSink& sink_;
  int inputs_ = 0;
  std::optional<std::uint64_t> clock_;
};

}  // namespace ceu::engines
