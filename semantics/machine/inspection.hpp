// What a debugger would show of a configuration. No rule depends on any of it.
#pragma once

#include <string>
#include <vector>

#include "semantics/machine/machine.hpp"
#include "semantics/source/diagnostic.hpp"

namespace ceu::machine {

struct Binding {
  std::string name;  // "count", or "Blink.count" in a code. Further instances are "Blink#2.count".
  std::string value;
};

// The variables that the text declares, where they are alive. A long value is cut short.
std::vector<Binding> live_variables(const core::Program& program, const Machine& machine);

// Where the trails are halted, in the order of the text.
std::vector<Span> active_awaits(const core::Program& program, const Machine& machine);

struct FaultContext {
  std::string values;       // "the index is 4, and the length is 4"; empty if the message says it all.
  std::vector<Note> calls;  // The calls, spawns and emits that led to the fault, from the innermost.
};

// Empty unless the machine has trapped at a check.
FaultContext context_of_fault(const core::Program& program, const Machine& machine);

}  // namespace ceu::machine
