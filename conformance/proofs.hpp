// From the verifier's answer to the generator's options. Neither of the two knows the other.
#pragma once

#include "checker/verify/verify.hpp"
#include "codegen/options.hpp"

namespace ceu::conformance {

codegen::Options proofs_for_generator(const core::Program& program, const verify::Result& result);

}  // namespace ceu::conformance
