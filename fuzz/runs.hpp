// Runs of the machine, with limits that suit small random programs.
#pragma once

#include "semantics/machine/machine.hpp"

namespace ceu::fuzz {

// Those of the lines that are inputs of the program.
std::vector<std::string> declared_inputs(const core::Program& program, const std::vector<std::string>& lines);

// It has booted.
machine::Machine new_machine(const core::Program& program, machine::Options options);

// False if it gave up on an `async` that does not end.
bool feed(machine::Machine& machine, const std::vector<run::Input>& inputs);

}  // namespace ceu::fuzz
