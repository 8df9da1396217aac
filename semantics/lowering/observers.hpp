// An environment hears an output of the program by declaring an input of that name. Each `emit` of the output
// is then followed by that of an internal event, so the machine and the verifier need no rule for it.
#pragma once

#include <functional>
#include <string_view>
#include <vector>

#include "semantics/core/program.hpp"
#include "semantics/source/diagnostic.hpp"

namespace ceu::lowering {

// A code whose name starts so is a requirement: an observer that runs from the boot, and asserts what must
// hold.
constexpr std::string_view requirement_prefix = "Requirement_";

bool is_requirement(const core::Code& code);

// The statement, those inside it, and once each those of the codes that they call or spawn.
void for_each_reachable(const core::Program& program, core::StmtId id,
                        const std::function<void(core::StmtId)>& visit);

// What is wrong with a requirement of an environment that is not linked yet, or "".
std::string flaw_of_requirement(const core::Program& environment, const core::Code& code);

// Once the program is linked. A tight code that now emits is no longer tight, and an output that an interrupt
// routine or a thread emits cannot be heard.
void settle_observed_outputs(core::Program& program, Diagnostics& diagnostics);

}  // namespace ceu::lowering
