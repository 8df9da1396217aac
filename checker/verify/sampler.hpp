// Runs a system on numbers. The states that it meets suggest invariants, and may break a goal.
#pragma once

#include <functional>
#include <random>

#include "checker/verify/system.hpp"

namespace ceu::verify {

// The values of a system's state variables.
using Sample = std::vector<Int>;

class Sampler {
 public:
  explicit Sampler(const System& system);

  // Each picks a reaction at random. It gives the state after it, unless the run cannot go on.
  std::optional<Sample> boot();
  std::optional<Sample> step(const Sample& state);
  // Until the next call, favours a few of the stimuli, so that runs go far in one direction.
  void change_habits();

  // In the last reaction.
  Int value(Term term) const { return values_[term.index]; }
  // How many reactions take about as long as a million operations.
  std::size_t reactions_per_million() const { return 1'000'000 / nodes_.size() + 1; }

 private:
  Int pick(Interval range);
  void evaluate(const Sample* state);
  Sample state_after(Term encode::StateVariable::* value) const;
  void choose_time(const Sample& state);

  const System& system_;
  std::vector<smt::Node> nodes_;
  std::vector<Term> inputs_;
  std::vector<Int> values_;
  std::vector<std::size_t> habits_;
  bool steady_ = false;  // Payloads stay as they were.
  std::mt19937_64 random_;
};

}  // namespace ceu::verify
