// A guess at a system's reachable states: the tightest formula of a fixed form that holds in given samples.
//
// The form is a set of cases, each with ranges of variables and of their differences, and with equations.
#pragma once

#include <map>

#include "checker/verify/equations.hpp"
#include "checker/verify/sampler.hpp"

namespace ceu::verify {

class Invariant {
 public:
  // By default: what holds always, and what holds while each flag is set or clear.
  struct Cases {
    // Instead, each combination of the flags. That is more exact, but they may be many.
    bool by_mode = false;
    // The flags include the program's tests on its state, and the values of small numbers.
    bool by_test = false;
  };

  // Starts from the samples.
  Invariant(System& system, Cases cases, const std::vector<Sample>& samples);

  // Takes the state in, and tells whether it was outside. To `widen` moves a bound on to the next landmark.
  bool admit(const Sample& sample, bool widen);
  bool is_too_large() const;
  // Whether the cases are any finer for the tests.
  bool has_tests() const { return has_tests_; }
  // A condition on the state.
  Term condition();

 private:
  struct Bounds {
    Interval range;
    Int stride = 0;  // All values are `origin` plus a multiple of it.
    Int origin = 0;
    int widenings = 0;
  };
  struct Region {
    std::vector<Bounds> bounds;        // Of each quantity.
    std::vector<Equations> equations;  // The first are exact, and the others are congruences.
    Term condition;                    // Absent once it is out of date.
  };
  using Values = std::vector<Int>;

  void find_tests(const std::vector<Sample>& samples);
  void find_moduli();
  bool admit(Region& region, const Values& values, bool widen, bool relates);
  void stretch(Bounds& bounds, Int value, Interval all) const;
  Term describe(Region& region, const Region* wider);

  System& system_;
  Terms& terms_;
  Cases cases_;
  bool has_tests_ = false;
  std::vector<Term> flags_;
  std::vector<Term> quantities_;  // The state variables, then differences of them.
  std::vector<std::size_t> counters_;
  std::vector<std::size_t> details_;  // The variables that have only the range that holds always.
  std::vector<Int> moduli_;
  std::vector<std::pair<Term, smt::Node>> program_;  // Computes the flags and quantities from a sample.
  std::vector<Int> values_;
  Region always_;
  std::vector<Region> when_;  // For each flag, clear and set.
  std::map<std::vector<bool>, Region> modes_;
};

}  // namespace ceu::verify
