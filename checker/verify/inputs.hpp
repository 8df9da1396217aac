// Random inputs for a program, drawn mostly from its own constants.
#pragma once

#include <random>

#include "checker/smt/term.hpp"
#include "semantics/run/events.hpp"

namespace ceu::verify {

class InputSource {
 public:
  explicit InputSource(const core::Program& program);

  // The kinds are the inputs that the program listens to, and time if it has timers.
  std::size_t kinds() const { return events_.size(); }
  run::Input draw(std::size_t kind);
  // Of the kinds that are in favour.
  run::Input draw() { return draw(favoured_[below(favoured_.size())]); }
  // Favours a few kinds, so that a run goes far in one direction.
  void change_habits();
  std::size_t below(std::size_t limit) { return random_() % limit; }

 private:
  smt::Int number(core::TypeId type);

  const core::Program& program_;
  std::vector<core::ExternalId> events_;  // An absent one is time.
  std::vector<smt::Int> numbers_;
  std::vector<std::int32_t> durations_;
  std::vector<std::size_t> favoured_;
  std::mt19937_64 random_;
};

}  // namespace ceu::verify
