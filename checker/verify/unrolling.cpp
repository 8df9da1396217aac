#include "checker/verify/unrolling.hpp"

#include <array>

namespace ceu::verify {

Unrolling::Unrolling(const System& system, smt::Session& session, Term invariant)
    : system_(system),
      invariant_(invariant),
      terms_(session.deadline()),
      solver_(session, terms_),
      steps_(1) {
  if (invariant) {
    solver_.assume(last(invariant));
    return;
  }
  for (const encode::StateVariable& variable : system.state) {
    steps_.back().emplace(variable.present, terms_.import(system.terms, variable.initial, boot_));
  }
  solver_.assume(terms_.import(system.terms, system.boot.passes, boot_));
  exact_ = terms_.import(system.terms, system.boot.exact, boot_);
}

void Unrolling::extend() {
  solver_.assume(last(system_.step.passes));
  exact_ = terms_.both(exact_, last(system_.step.exact));
  smt::Substitution next;
  for (const encode::StateVariable& variable : system_.state)
    next.emplace(variable.present, last(variable.next));
  steps_.push_back(std::move(next));
  if (invariant_) solver_.assume(last(invariant_));
}

smt::Answer Unrolling::can_pass(Term quantity, Int limit, bool exact) {
  const Term passes = terms_.less(terms_.constant(limit), last(quantity));
  return solver_.check(
      std::array{passes, exact ? terms_.both(exact_, last(system_.step.exact)) : Terms::yes});
}

void Unrolling::assume_at_most(Term quantity, Int limit) {
  solver_.assume(terms_.at_most(last(quantity), terms_.constant(limit)));
}

Trace Unrolling::trace() {
  const auto reader = [&](smt::Substitution& step) {
    return [&](Term term) { return solver_.value(terms_.import(system_.terms, term, step)); };
  };
  Trace trace{read_choices(system_.boot, reader(boot_))};
  for (smt::Substitution& step : steps_) trace.reactions.push_back(read_reaction(system_, reader(step)));
  return trace;
}

}  // namespace ceu::verify
