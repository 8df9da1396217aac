#include "checker/system/system.hpp"

namespace ceu::verify {

smt::Substitution System::state_as(Term encode::StateVariable::* value) const {
  smt::Substitution substitution;
  for (const encode::StateVariable& variable : state) substitution.emplace(variable.present, variable.*value);
  return substitution;
}

std::vector<System::Transition> System::transitions() {
  std::vector<Transition> found;
  for (Int stimulus = terms.range(selector).low; stimulus <= terms.range(selector).high; ++stimulus) {
    smt::Substitution chosen{{selector, terms.constant(stimulus)}};
    Transition& transition = found.emplace_back(Transition{terms.substitute(step.passes, chosen)});
    for (const encode::StateVariable& variable : state)
      transition.next.emplace(variable.present, terms.substitute(variable.next, chosen));
  }
  return found;
}

void System::for_each_term(const std::function<void(Term&)>& visit) {
  const auto each = [&](auto&... members) { (visit(members), ...); };
  for (encode::StateVariable& variable : state)
    each(variable.present, variable.initial, variable.next, variable.relevant);
  visit(selector);
  for (encode::Stimulus& stimulus : stimuli) std::ranges::for_each(stimulus.values, visit);
  for (Conditions* conditions : {&boot, &step}) {
    each(conditions->passes, conditions->exact);
    for (encode::Choice& choice : conditions->choices) each(choice.guard, choice.value);
  }
  for (Goal& goal : goals) {
    each(goal.at_boot, goal.in_step);
    for (Goal::Conflict& conflict : goal.conflicts) visit(conflict.happens);
  }
  for (encode::Lemma& lemma : lemmas) each(lemma.condition, lemma.relevant);
}

std::vector<Int> System::constants() const {
  std::set<Int> found{-1, 0, 1};
  for (Term term{0}; term.index < terms.size(); ++term.index) {
    const smt::Node node = terms[term];
    if (node.op == smt::Op::constant) found.insert({node.range.low - 1, node.range.low, node.range.low + 1});
    if (node.op == smt::Op::wrap || node.op == smt::Op::variable)
      found.insert({node.range.low, node.range.high});
  }
  return {found.begin(), found.end()};
}

Specialization::Specialization(const System& original, std::span<const Interval> ranges,
                               Term original_invariant, const smt::Deadline& deadline)
    : system(deadline) {
  smt::Substitution copies;
  for (std::size_t i = 0; i < ranges.size(); ++i) {
    copies.emplace(original.state[i].present, system.terms.variable(ranges[i]));
    if (ranges[i].size() == 1) continue;
    positions.push_back(i);
    system.state.push_back(original.state[i]);
  }
  system.selector = original.selector;
  system.stimuli = original.stimuli;
  system.boot = original.boot;
  system.step = original.step;
  system.goals = original.goals;
  system.lemmas = original.lemmas;
  system.for_each_term([&](Term& term) { term = system.terms.import(original.terms, term, copies); });
  invariant = system.terms.import(original.terms, original_invariant, copies);
}

}  // namespace ceu::verify
