// A system's reactions laid end to end, for questions on runs of a given length.
#pragma once

#include "checker/smt/solver.hpp"
#include "checker/system/system.hpp"

namespace ceu::verify {

class Unrolling {
 public:
  enum class Start { after_boot, anywhere };

  // Every state on the way satisfies the invariant.
  Unrolling(const System& system, Start start, Term invariant, smt::Session& session, std::uint64_t steps,
            smt::Arithmetic arithmetic = smt::Arithmetic::exact);

  // How many steps come before the last reaction.
  std::size_t depth() const { return steps_.size() - 1; }
  // Lets the last reaction pass, and adds another.
  void extend();

  // Whether, in the last reaction, a quantity of the system can pass the limit; and if `exact`, on a run that
  // the machine can follow.
  smt::Answer can_exceed(Term quantity, Int limit, bool exact = false);
  void assume_at_most(Term quantity, Int limit);

  // In the run that was found.
  Int value_at_boot(Term term) { return solver_.value(terms_.import(system_.terms, term, boot_)); }
  Int value(Term term, std::size_t step) {
    return solver_.value(terms_.import(system_.terms, term, steps_[step]));
  }

 private:
  Term last(Term term) { return terms_.import(system_.terms, term, steps_.back()); }
  void enter(Term encode::StateVariable::* value, smt::Substitution& before);

  const System& system_;
  Term invariant_;
  Terms terms_;
  smt::Solver solver_;
  smt::Substitution boot_;
  std::vector<smt::Substitution> steps_;
  Term exact_ = Terms::yes;
};

}  // namespace ceu::verify
