// Writes well-typed programs, and inputs for them, by the grammar of policy.hpp.
#pragma once

#include <string>
#include <vector>

#include "fuzz/dice.hpp"

namespace ceu::fuzz {

struct Language {
  std::string dialect = "reference";  // In any other, only portable features are used.
  std::vector<std::string> without;   // Features.
  bool is_open = false;               // Programs may have C, casts of pointers, threads and interrupts.
};

// `size` is RapidCheck's, from 0 to 100.
std::string write_program(Dice& dice, int size, const Language& language);
std::vector<std::string> write_inputs(Dice& dice, int size);

}  // namespace ceu::fuzz
