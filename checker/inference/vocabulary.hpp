// What candidate invariants of a system speak of: conditions that split its states, and quantities to bound
// in each part. All are read off the system's own terms.
#pragma once

#include "checker/system/system.hpp"

namespace ceu::verify {

// How finely the states are split. Each is dearer than the one before.
struct Split {
  bool by_flag =
      false;  // Numbers too, and not only flags, while each await is active and each bool is set or clear.
  bool by_test = false;      // Also by the program's tests on its state, and by the values of small numbers.
  bool by_mode = false;      // Instead of each flag alone, each combination of them.
  bool with_timers = false;  // Otherwise nothing is said of the time that is left.
};

struct Quantity {
  Term term;
  Term relevant = Terms::yes;   // It is bounded only where this holds.
  std::vector<Int> thresholds;  // The constants that it is compared with, in order.
  bool has_stride = false;
};

struct Vocabulary {
  Vocabulary(System& system, Split split, const std::vector<Sample>& samples);

  // A condition, and the only quantities that are bounded under it.
  struct Case {
    Term condition;
    std::size_t first, count;
  };

  std::vector<Term> flags;
  bool has_tests = false;
  // The first `common` are bounded under every flag, and those before `global` in all states. The first
  // `flags.size()` are the flags.
  std::vector<Quantity> quantities;
  std::size_t common = 0;
  std::size_t global = 0;
  std::vector<std::size_t>
      variables;            // The quantity that each state variable is, relevant or not; or SIZE_MAX.
  std::vector<Case> cases;  // For the elements below an index, and for those from it on.
  // The variables of linear equations in all states, of those under a flag, and of congruences.
  std::vector<Term> related, numbers, counters;
  std::vector<Int> moduli;
};

}  // namespace ceu::verify
