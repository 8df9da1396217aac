// Runs a system on numbers. The states that it meets suggest invariants, and may break a goal.
#pragma once

#include <functional>
#include <random>

#include "checker/system/system.hpp"

namespace ceu::verify {

class Simulator {
 public:
  // Unless it `keeps_time`, timers expire in any order.
  explicit Simulator(const System& system, std::uint64_t seed = 0, bool keeps_time = true);

  // Each picks a reaction at random. It gives the state after it, unless the run cannot go on.
  std::optional<Sample> boot();
  std::optional<Sample> step(const Sample& state);
  // Many runs, of about so many evaluations in all. A step that gives no state is undone.
  void walk(std::size_t terms, const std::function<void()>& on_boot,
            const std::function<void(const std::optional<Sample>&)>& on_step);
  // Different states of such runs.
  std::vector<Sample> samples(std::size_t terms);

  // Until the next call, favours a few of the stimuli, so that runs go far in one direction.
  void change_distribution();

  // In the last reaction.
  Int value(Term term) const { return values_[term.index]; }
  // How many reactions evaluate about so many terms.
  std::size_t reactions_in(std::size_t terms) const { return terms / nodes_.size() + 1; }

 private:
  Int pick(Interval range);
  void evaluate(const Sample* state);
  std::optional<Sample> state_after(Term encode::StateVariable::* value) const;
  void choose_time(const Sample& state);

  const System& system_;
  std::vector<Int> constants_;
  std::vector<smt::Node> nodes_;
  std::vector<Term> inputs_;
  std::vector<Int> values_;
  std::vector<std::size_t> favoured_;
  bool keeps_time_;
  bool steady_ = false;  // Payloads stay as they were.
  std::mt19937_64 random_;
};

}  // namespace ceu::verify
