// Makes a counterexample short, and its values small.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "semantics/run/moves.hpp"

namespace ceu::verify {

// Drops moves and lessens their values, as long as `shows` still holds and the steps last.
void simplify(std::vector<run::Move>& moves,
              const std::function<bool(const std::vector<run::Move>&, std::int64_t& steps)>& shows);

}  // namespace ceu::verify
