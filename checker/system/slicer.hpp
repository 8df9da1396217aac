// Cuts a model of the reactions down to the cone of influence of some goals.
#pragma once

#include <memory>

#include "checker/system/system.hpp"

namespace ceu::verify {

// What is proved of the loops and vectors that a model has summarized.
class Summaries {
 public:
  virtual ~Summaries() = default;

  virtual std::vector<Term> facts_about(Term variable) = 0;
  // The part of a spin's condition under which its loop may go on for ever.
  virtual Term unranked(const Hazard& spin) = 0;
};

class Slicer {
 public:
  using Cone = std::set<std::size_t>;  // State variables, by position.

  Slicer(ReactionModel& model, Summaries& summaries, const smt::Deadline& deadline);

  Cone cone(const GoalId& goal);
  // With what the assertions on its variables depend on, so that they can serve as lemmas.
  Cone with_lemmas(const Cone& cone);
  Cone everything() const;

  std::unique_ptr<System> cut(const Cone& cone, const std::vector<GoalId>& goals);

 private:
  struct Closure {
    Cone state;
    std::vector<Term> boot_facts, step_facts;
  };

  Term subject(std::size_t hazard);
  Closure close(std::vector<Term> at_boot, std::vector<Term> in_step);
  const std::vector<std::size_t>& support(Term term);

  const ReactionModel& model_;
  encode::Encoding& encoding_;
  const encode::Reactions& reactions_;
  Summaries& summaries_;
  smt::Deadline deadline_;
  std::unordered_map<Term, std::size_t> positions_;  // Of the state variables.
  std::map<std::size_t, Term> spins_;
  std::unordered_map<Term, std::vector<std::size_t>> supports_;
};

}  // namespace ceu::verify
