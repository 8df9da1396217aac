#include "checker/verify/system.hpp"

#include <array>
#include <numeric>
#include <unordered_set>

namespace ceu::verify {

using encode::Hazard;

namespace {

// For the ranges at the heads of the loops within a reaction.
constexpr std::size_t loop_queries = 1'500;

std::vector<Int> landmarks(const Terms& terms) {
  std::set<Int> found{-1, 0, 1};
  for (Term term{0}; term.index < terms.size(); ++term.index) {
    const smt::Node node = terms[term];
    if (node.op == smt::Op::constant) found.insert({node.range.low - 1, node.range.low, node.range.low + 1});
    if (node.op == smt::Op::wrap || node.op == smt::Op::variable)
      found.insert({node.range.low, node.range.high});
  }
  return {found.begin(), found.end()};
}

}  // namespace

Slicer::Slicer(encode::Encoding& encoding, const encode::Reactions& reactions, smt::Session& session)
    : encoding_(encoding),
      reactions_(reactions),
      deadline_(session.deadline()),
      prover_(encoding, session, loop_queries) {
  for (std::size_t i = 0; i < reactions.state.size(); ++i) positions_.emplace(reactions.state[i].present, i);
}

// Whether the hazard happens, or for a size, what it is.
Term Slicer::subject(std::size_t hazard) {
  const Hazard& own = encoding_.hazards[hazard];
  Term condition = own.condition;
  if (own.type == Hazard::Type::spin) {
    if (!spins_.contains(hazard)) spins_.emplace(hazard, prover_.unranked(own));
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
        for (Term fact : prover_.facts_about(term)) {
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

std::vector<std::size_t> Slicer::cone(const Hazards& hazards) {
  std::vector<Term> roots;
  for (std::size_t hazard : hazards) {
    if (hazard >= reactions_.boot_hazards) roots.push_back(subject(hazard));
  }
  // A proof may need an assumption on inputs, whose state nothing in the program reads.
  for (std::size_t hazard = reactions_.boot_hazards; hazard < encoding_.hazards.size(); ++hazard) {
    if (encoding_.hazards[hazard].type == Hazard::Type::assumption) roots.push_back(subject(hazard));
  }
  const std::set<std::size_t> state = close({}, std::move(roots)).state;
  return {state.begin(), state.end()};
}

std::vector<std::size_t> Slicer::everything() const {
  std::vector<std::size_t> all(reactions_.state.size());
  std::iota(all.begin(), all.end(), 0);
  return all;
}

const std::vector<std::size_t>& Slicer::support(std::size_t hazard) {
  const auto [entry, added] = supports_.try_emplace(hazard);
  if (!added) return entry->second;
  deadline_.check();
  for (Term variable : encoding_.terms.variables(std::array{subject(hazard)})) {
    if (const auto position = positions_.find(variable); position != positions_.end())
      entry->second.push_back(position->second);
  }
  return entry->second;
}

std::unique_ptr<System> Slicer::cut(const std::vector<std::size_t>& cone, const std::vector<Hazards>& goals) {
  std::vector<Term> at_boot;
  std::vector<Term> in_step;
  std::map<std::size_t, std::size_t> goal_of;
  for (std::size_t goal = 0; goal < goals.size(); ++goal) {
    for (std::size_t hazard : goals[goal]) {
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
  const auto is_inside = [&](std::size_t position) { return closure.state.contains(position); };
  for (std::size_t position : closure.state) {
    encode::StateVariable variable = reactions_.state[position];
    const bool tells = std::ranges::all_of(encoding_.terms.variables(std::array{variable.relevant}),
                                           [&](Term part) { return is_inside(positions_.at(part)); });
    if (!tells) variable.relevant = Terms::yes;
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
  system->goals.resize(goals.size());
  for (std::size_t i = 0; i < encoding_.hazards.size(); ++i) {
    const Hazard& hazard = encoding_.hazards[i];
    const bool boots = i < reactions_.boot_hazards;
    Conditions& conditions = boots ? system->boot : system->step;
    if (const auto found = goal_of.find(i); found != goal_of.end()) {
      Goal& goal = system->goals[found->second];
      goal.topic = hazard.topic;
      goal.is_size = hazard.type == Hazard::Type::size;
      goal.cutoff = hazard.reason;
      const Term own = terms.choice(conditions.passes, copy(subject(i)), Terms::no);
      Term& quantity = boots ? goal.at_boot : goal.in_step;
      quantity = goal.is_size ? terms.max(quantity, own) : terms.either(quantity, own);
      if (hazard.type == Hazard::Type::finding)
        goal.rivals.push_back({hazard.other ? hazard.other : hazard.statement, hazard.statement, boots, own});
    }
    const bool stops = hazard.type == Hazard::Type::trap || hazard.type == Hazard::Type::cutoff ||
                       hazard.type == Hazard::Type::impossible || hazard.type == Hazard::Type::assumption;
    if ((!stops && hazard.type != Hazard::Type::guess) || !std::ranges::all_of(support(i), is_inside))
      continue;
    Term& condition = stops ? conditions.passes : conditions.exact;
    condition = terms.both(condition, terms.negation(copy(subject(i))));
  }
  for (std::size_t i = 0; i < encoding_.choices.size(); ++i) {
    const encode::Choice& choice = encoding_.choices[i];
    if (!copies.contains(choice.value)) continue;
    (i < reactions_.boot_choices ? system->boot : system->step)
        .choices.push_back({choice.statement, copy(choice.guard), copy(choice.value)});
  }
  system->landmarks = landmarks(terms);
  return system;
}

}  // namespace ceu::verify
