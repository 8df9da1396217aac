// From the verifier's answer to the options of the generator, which does not know the verifier.
#pragma once

#include "checker/verify/verify.hpp"
#include "codegen/options.hpp"

namespace ceu::toolchain {

codegen::Options proofs_for_generator(const core::Program& program, const verify::Result& result);

// Whether generated C stops at each fault that was not ruled out, so that the proofs cover all its runs.
bool stops_at_first_fault(const core::Program& program, const verify::Result& result);

// Why the generator keeps some checks. Empty if all were proved.
std::string why_checks_stay(const core::Program& program, const verify::Result& result);

}  // namespace ceu::toolchain
