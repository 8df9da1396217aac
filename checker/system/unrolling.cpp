#include "checker/system/unrolling.hpp"

namespace ceu::verify {

Unrolling::Unrolling(const System& system, Start start, Term invariant, smt::Session& session,
                     std::uint64_t steps, smt::Arithmetic arithmetic)
    : system_(system),
      invariant_(invariant),
      terms_(session.deadline()),
      solver_(session, terms_, steps, arithmetic) {
  if (start == Start::anywhere) {
    steps_.emplace_back();
    solver_.assume(last(invariant));
    return;
  }
  solver_.assume(terms_.import(system.terms, system.boot.passes, boot_));
  exact_ = terms_.import(system.terms, system.boot.exact, boot_);
  enter(&encode::StateVariable::initial, boot_);
}

void Unrolling::extend() {
  solver_.assume(last(system_.step.passes));
  exact_ = terms_.both(exact_, last(system_.step.exact));
  enter(&encode::StateVariable::next, steps_.back());
}

// A value whose interval is wider than its variable's gets a variable of its own, or intervals would grow
// with depth.
void Unrolling::enter(Term encode::StateVariable::* value, smt::Substitution& before) {
  smt::Substitution state;
  for (const encode::StateVariable& variable : system_.state) {
    Term now = terms_.import(system_.terms, variable.*value, before);
    if (const Interval range = system_.terms.range(variable.present); !range.contains(terms_.range(now))) {
      const Term computed = std::exchange(now, terms_.variable(range));
      solver_.assume(terms_.equal(now, computed));
    }
    state.emplace(variable.present, now);
  }
  steps_.push_back(std::move(state));
  solver_.assume(last(invariant_));
}

smt::Answer Unrolling::can_exceed(Term quantity, Int limit, bool exact) {
  const Term exceeds = terms_.less(terms_.constant(limit), last(quantity));
  return solver_.check(
      std::array{exceeds, exact ? terms_.both(exact_, last(system_.step.exact)) : Terms::yes});
}

void Unrolling::assume_at_most(Term quantity, Int limit) {
  solver_.assume(terms_.at_most(last(quantity), terms_.constant(limit)));
}

}  // namespace ceu::verify
