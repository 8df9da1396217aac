// The properties that hold the verifier against the machine, against generated C, and against itself.
#pragma once

#include "fuzz/properties.hpp"

namespace ceu::fuzz {

// It counts what it tests in the judgement.
std::optional<Failure> judge_verifier(const Trial& trial, const Subject& subject, const LoadOptions& load,
                                      Judgement& judgement);

}  // namespace ceu::fuzz
