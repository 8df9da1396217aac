// From the verifier's answer to a verdict, and to the options of the generator, which does not know the
// verifier.
#pragma once

#include "checker/verify/verify.hpp"
#include "codegen/options.hpp"

namespace ceu::conformance {

std::string_view verdict_of(const verify::Result& result);  // "safe"

codegen::Options proofs_for_generator(const core::Program& program, const verify::Result& result);

// An obligation that is not proved, and whose fault the program's generated C would not stop at; or null.
// With one, the generator gets no proofs.
const verify::Obligation* undetected_fault(const core::Program& program, const verify::Result& result);

}  // namespace ceu::conformance
