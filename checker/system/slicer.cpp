#include "checker/system/slicer.hpp"

#include <array>
#include <numeric>
#include <unordered_set>

namespace ceu::verify {

Slicer::Slicer(ReactionModel& model, Summaries& summaries, const smt::Deadline& deadline)
    : model_(model),
      encoding_(model.encoding),
      reactions_(model.reactions),
      summaries_(summaries),
      deadline_(deadline) {
  for (std::size_t i = 0; i < reactions_.state.size(); ++i)
    positions_.emplace(reactions_.state[i].present, i);
}

// Whether the hazard happens, or for a size, what it is.
Term Slicer::subject(std::size_t hazard) {
  const Hazard& own = encoding_.hazards[hazard];
  Term condition = own.condition;
  if (own.type == Hazard::Type::spin) {
    if (!spins_.contains(hazard)) spins_.emplace(hazard, summaries_.unranked(own));
    condition = spins_.at(hazard);
  }
  return encoding_.terms.choice(own.guard, condition, Terms::no);
}

Slicer::Closure Slicer::close(std::vector<Term> at_boot, std::vector<Term> in_step) {
  Closure closure;
  const auto follow = [&](std::vector<Term>& pending, std::vector<Term>& facts) {
    std::unordered_set<Term> seen;
    while (!pending.empty()) {
      deadline_.check();
      for (Term term :
           encoding_.terms.cone(std::exchange(pending, {}), [&](Term done) { return seen.contains(done); })) {
        seen.insert(term);
        if (encoding_.terms[term].op != smt::Op::variable) continue;
        if (const auto position = positions_.find(term); position != positions_.end()) {
          closure.state.insert(position->second);
          pending.push_back(reactions_.state[position->second].next);
        }
        for (Term fact : summaries_.facts_about(term)) {
          facts.push_back(fact);
          pending.push_back(fact);
        }
      }
    }
  };
  follow(in_step, closure.step_facts);
  for (std::size_t position : closure.state) at_boot.push_back(reactions_.state[position].initial);
  follow(at_boot, closure.boot_facts);
  return closure;
}

Slicer::Cone Slicer::cone(const GoalId& goal) {
  std::vector<Term> roots;
  for (std::size_t hazard : model_.hazards.at(goal)) {
    if (hazard >= reactions_.boot_hazards) roots.push_back(subject(hazard));
  }
  // A proof may need an assumption on inputs, whose state nothing in the program reads.
  for (std::size_t hazard = reactions_.boot_hazards; hazard < encoding_.hazards.size(); ++hazard) {
    if (encoding_.hazards[hazard].type == Hazard::Type::assumption) roots.push_back(subject(hazard));
  }
  return close({}, std::move(roots)).state;
}

Slicer::Cone Slicer::with_lemmas(const Cone& cone) {
  std::vector<Term> roots;
  for (std::size_t position : cone) roots.push_back(reactions_.state[position].present);
  for (const encode::Lemma& lemma : reactions_.lemmas) {
    if (std::ranges::any_of(support(lemma.condition),
                            [&](std::size_t position) { return cone.contains(position); }))
      roots.push_back(lemma.condition);
  }
  return close({}, std::move(roots)).state;
}

Slicer::Cone Slicer::everything() const {
  Cone all;
  for (std::size_t i = 0; i < reactions_.state.size(); ++i) all.insert(i);
  return all;
}

// The state variables in the term.
const std::vector<std::size_t>& Slicer::support(Term term) {
  const auto [entry, added] = supports_.try_emplace(term);
  if (!added) return entry->second;
  deadline_.check();
  for (Term variable : encoding_.terms.variables(std::array{term})) {
    if (const auto position = positions_.find(variable); position != positions_.end())
      entry->second.push_back(position->second);
  }
  return entry->second;
}

std::unique_ptr<System> Slicer::cut(const Cone& cone, const std::vector<GoalId>& goals) {
  std::vector<Term> at_boot;
  std::vector<Term> in_step;
  std::map<std::size_t, std::size_t> goal_of;
  for (std::size_t goal = 0; goal < goals.size(); ++goal) {
    for (std::size_t hazard : model_.hazards.at(goals[goal])) {
      (hazard < reactions_.boot_hazards ? at_boot : in_step).push_back(subject(hazard));
      goal_of.emplace(hazard, goal);
    }
  }
  for (std::size_t position : cone) in_step.push_back(reactions_.state[position].present);
  const Closure closure = close(std::move(at_boot), std::move(in_step));

  auto system = std::make_unique<System>(deadline_);
  Terms& terms = system->terms;
  smt::Substitution copies;
  const auto copy = [&](Term term) { return terms.import(encoding_.terms, term, copies); };
  const auto is_inside = [&](Term term) {
    return std::ranges::all_of(support(term),
                               [&](std::size_t position) { return closure.state.contains(position); });
  };
  for (const auto& [condition, relevant] : reactions_.lemmas) {
    if (is_inside(condition))
      system->lemmas.push_back({copy(condition), is_inside(relevant) ? copy(relevant) : Terms::yes});
  }
  for (std::size_t position : closure.state) {
    encode::StateVariable variable = reactions_.state[position];
    if (!is_inside(variable.relevant)) variable.relevant = Terms::yes;
    for (Term* term : {&variable.present, &variable.initial, &variable.next, &variable.relevant})
      *term = copy(*term);
    system->state.push_back(variable);
  }
  system->selector = copy(reactions_.selector);
  system->stimuli = reactions_.stimuli;
  for (encode::Stimulus& stimulus : system->stimuli)
    std::ranges::transform(stimulus.values, stimulus.values.begin(), copy);
  for (Term fact : closure.boot_facts) system->boot.passes = terms.both(system->boot.passes, copy(fact));
  for (Term fact : closure.step_facts) system->step.passes = terms.both(system->step.passes, copy(fact));

  // To leave a condition out only allows more runs, so those on state outside the cone are left out.
  for (const GoalId& id : goals) system->goals.push_back({id});
  for (std::size_t i = 0; i < encoding_.hazards.size(); ++i) {
    const Hazard& hazard = encoding_.hazards[i];
    const bool boots = i < reactions_.boot_hazards;
    Conditions& conditions = boots ? system->boot : system->step;
    if (const auto found = goal_of.find(i); found != goal_of.end()) {
      Goal& goal = system->goals[found->second];

      goal.is_size = hazard.type == Hazard::Type::size;

      const Term own = terms.choice(conditions.passes, copy(subject(i)), Terms::no);
      Term& quantity = boots ? goal.at_boot : goal.in_step;
      quantity = goal.is_size ? terms.max(quantity, own) : terms.either(quantity, own);
      if (hazard.type == Hazard::Type::finding)
        goal.conflicts.push_back(
            {hazard.other ? hazard.other : hazard.statement, hazard.statement, boots, own});
    }
    const bool stops = hazard.type == Hazard::Type::trap || hazard.type == Hazard::Type::cutoff ||
                       hazard.type == Hazard::Type::impossible || hazard.type == Hazard::Type::assumption;
    if ((!stops && hazard.type != Hazard::Type::approximation) || !is_inside(subject(i))) continue;
    Term& condition = stops ? conditions.passes : conditions.exact;
    condition = terms.both(condition, terms.negation(copy(subject(i))));
  }
  for (std::size_t i = 0; i < encoding_.choices.size(); ++i) {
    const encode::Choice& choice = encoding_.choices[i];
    if (!copies.contains(choice.value)) continue;
    (i < reactions_.boot_choices ? system->boot : system->step)
        .choices.push_back({choice.statement, copy(choice.guard), copy(choice.value)});
  }

  return system;
}

}  // namespace ceu::verify
