// A system's reactions laid end to end, for questions on runs of a given length.
#pragma once

#include "checker/verify/sampler.hpp"
#include "checker/verify/trace.hpp"

namespace ceu::verify {

class Unrolling {
 public:
  // Starts after the boot reaction or, given an invariant, in any state that satisfies it.
  Unrolling(const System& system, smt::Session& session, Term invariant = {});

  // How many steps come before the last reaction.
  std::size_t depth() const { return steps_.size() - 1; }
  // Lets the last reaction pass, and adds another.
  void extend();

  // Whether, in the last reaction, a quantity of the system can pass the limit; and if `exact`, on a run that
  // the machine can follow.
  smt::Answer can_pass(Term quantity, Int limit, bool exact = false);
  void assume_at_most(Term quantity, Int limit);
  // In the run that was found.
  Int value(Term term) { return solver_.value(last(term)); }
  Trace trace();

 private:
  Term last(Term term) { return terms_.import(system_.terms, term, steps_.back()); }

  const System& system_;
  Term invariant_;
  Terms terms_;
  smt::Solver solver_;
  smt::Substitution boot_;
  std::vector<smt::Substitution> steps_;
  Term exact_ = Terms::yes;
};

}  // namespace ceu::verify
