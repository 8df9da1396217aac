// Contradictory assumptions would prove anything. This finds a contract that can be called but can never
// return, an input that can never come, and an environment that does not let the program boot.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "checker/verify/verify.hpp"

namespace ceu::verify {

struct Vacuity {
  std::vector<Obligation> contradictions;
  std::vector<std::string> doubts;  // Assumptions that were neither seen to hold nor proved not to.

  // With a contradiction, nothing stays proved.
  void add_to(Result& result) const;
};

// Asks `decide` whether the places before and after each group of assumptions can be reached.
Vacuity check_vacuity(const core::Program& program, Options options,
                      const std::function<Result(const core::Program&, const Options&)>& decide);

}  // namespace ceu::verify
