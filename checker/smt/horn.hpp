// Z3's Spacer, behind terms: it looks for an invariant of a transition system that is given as Horn clauses.
#pragma once

#include "checker/smt/solver.hpp"

namespace ceu::smt {

//     starts                   ->  invariant(initial)
//     invariant(state), steps  ->  invariant(next)
//     invariant(state), fault  ->  false
struct HornClauses {
  std::vector<Term> state, initial, next;
  Term starts, steps, fault;
  std::vector<Term> lemmas;  // Conditions on the state that are known to be invariant.
};

struct HornAnswer {
  // Of the clauses. They are unsatisfiable if a run meets the fault, in linear arithmetic.
  Answer answer = Answer::unknown;
  Term invariant;  // If they are satisfiable. It is only a proposal, and holds only together with the lemmas.
};

HornAnswer solve(Session& session, Terms& terms, const HornClauses& clauses, std::uint64_t steps);

}  // namespace ceu::smt
