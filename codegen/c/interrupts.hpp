// How the environment gets to run an `async/isr`: it is told of the routine, or the routine is a vector's
// own.
#pragma once

#include <string>
#include <vector>

#include "codegen/c/unit.hpp"

namespace ceu::codegen {

std::vector<StmtId> interrupts_of(const Plan& plan);

// As the `Interrupt` starts, or as its block ends.
void write_interrupt_switch(Unit& unit, Writer& out, StmtId interrupt, bool attaches);

// The number under which the environment queues what the routine emits.
std::string interrupt_number(Unit& unit, StmtId interrupt);

// The functions of the vectors, if interrupts are static. The unit's own functions must have been written.
void write_static_interrupts(Unit& unit, Writer& out);

}  // namespace ceu::codegen
