// Holds the verifier's answers against runs of the machine.
#pragma once

#include "checker/verify/verify.hpp"
#include "fuzz/properties.hpp"

namespace ceu::fuzz {

// Whether the answer says that the fault cannot happen.
bool rules_out(const verify::Result& result, const core::Fault& fault);

// Replays each counterexample, and looks for a run that breaks a proof: on `inputs`, then on further inputs
// that are the same for every program.
std::optional<Failure> refute(const core::Program& program, const std::vector<const verify::Result*>& results,
                              const std::vector<run::Input>& inputs);

}  // namespace ceu::fuzz
