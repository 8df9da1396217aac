// Decides, for every run of a program, whether it can meet a fault. docs/verifier.md says what is promised.
#pragma once

#include "checker/obligations/answer.hpp"

namespace ceu::verify {

// Calls may run in several threads at once.
Result verify(const core::Program& program, const Options& options = {});

}  // namespace ceu::verify
