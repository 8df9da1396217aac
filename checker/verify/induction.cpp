#include "checker/verify/induction.hpp"

#include <array>

namespace ceu::verify {
namespace {

using encode::StateVariable;
using smt::Answer;

constexpr int max_rounds = 600;

}  // namespace

std::optional<Term> find_invariant(System& system, Invariant::Cases cases, const std::vector<Sample>& samples,
                                   Sampler& sampler, smt::Session& session, std::span<const Term> unwanted,
                                   std::uint64_t effort) {
  Terms& terms = system.terms;
  Invariant invariant(system, cases, samples);
  if (cases.by_test && !invariant.has_tests()) return std::nullopt;
  smt::Substitution initial;
  smt::Substitution next;
  for (const StateVariable& variable : system.state) {
    initial.emplace(variable.present, variable.initial);
    next.emplace(variable.present, variable.next);
  }
  smt::Solver solver(session, terms);
  const std::uint64_t limit = session.spent() + effort;
  for (int round = 0; round < max_rounds && session.spent() < limit && !invariant.is_too_large(); ++round) {
    const Term guess = invariant.condition();
    Term StateVariable::* after = &StateVariable::initial;
    Answer answer =
        solver.check(std::array{system.boot.passes, terms.negation(terms.substitute(guess, initial))});
    if (answer == Answer::unsatisfiable) {
      after = &StateVariable::next;
      answer =
          solver.check(std::array{guess, system.step.passes, terms.negation(terms.substitute(guess, next))});
    }
    if (answer == Answer::unsatisfiable) return guess;
    if (answer == Answer::unknown) break;
    Sample outside;
    for (const StateVariable& variable : system.state) outside.push_back(solver.value(variable.*after));
    if (!invariant.admit(outside, true)) break;
    // What follows from that state must come in too, and is far cheaper to find by running.
    sampler.change_habits();
    for (std::size_t i = 0; i < std::min<std::size_t>(40, sampler.reactions_per_million() / 4); ++i) {
      if (std::optional<Sample> later = sampler.step(outside))
        invariant.admit(outside = std::move(*later), true);
    }
    const auto allows = [&](Term condition) {
      return solver.check(std::array{guess, condition}) == Answer::satisfiable;
    };
    if (round % 16 == 15 && std::ranges::all_of(unwanted, allows)) break;
  }
  return std::nullopt;
}

}  // namespace ceu::verify
