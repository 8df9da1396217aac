// Words for a run that rests on a guess: what C must do for it to happen, and a contract that says C does
// not.
#pragma once

#include <string>
#include <vector>

#include "checker/obligations/ledger.hpp"
#include "checker/witness/guesses.hpp"

namespace ceu::verify {

// "the native `_read` at a.ceu:3"
std::string describe(const core::Program& program, const Guess& guess);

Condition condition_of(const core::Program& program, const Guess& guess, const std::vector<run::Move>& moves);

}  // namespace ceu::verify
