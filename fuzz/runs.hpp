// Runs of the machine, with limits that suit small random programs.
#pragma once

#include "fuzz/dice.hpp"
#include "semantics/machine/machine.hpp"

namespace ceu::fuzz {

// Those of the lines that are inputs of the program.
std::vector<std::string> declared_inputs(const core::Program& program, const std::vector<std::string>& lines);

// It has booted.
machine::Machine new_machine(const core::Program& program, machine::Options options);

// False if it gave up on an `async` that does not end.
bool feed(machine::Machine& machine, const std::vector<run::Input>& inputs);

// False if the machine, passing over C, meets a reaction or an `async` that does not end.
bool settles(const core::Program& program, const std::vector<run::Input>& inputs);

// Feeds the inputs, and leaves the values of C and the turns of routines to the dice. The machine is only to
// be read.
machine::Machine run_at_random(
    const core::Program& program, const std::vector<run::Input>& inputs, Dice& dice,
    const std::function<void(const machine::Machine&, core::StmtId)>& on_statement = {});

}  // namespace ceu::fuzz
