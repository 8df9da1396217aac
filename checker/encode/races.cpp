// Races within one reaction, and whether a run of the model that has one is evidence of it.
#include "checker/encode/reactor.hpp"
#include "checker/smt/real.hpp"

namespace ceu::encode {

// Two accesses race if they are made in two strands that one walk of the outline ran, one after the other.
void Reactor::note_access(const Place& place, bool writes) {
  if (!exclusive_ || !sharing_.is_shared(place.location) ||
      !graph::can_race(storage_, effects_, place.location, here_))
    return;
  const Term happens = place.indirect ? terms_.both(place.when, nondet()) : place.when;
  const RecordedAccess later{place.location, here_, writes, terms_.both(guard(), happens), path_};
  for (std::size_t i = 0; i < accesses_.size(); ++i) {
    const RecordedAccess& earlier = accesses_[i];
    if (earlier.location != later.location || !(earlier.writes || writes)) continue;
    const auto [own, other] = std::ranges::mismatch(
        later.path, earlier.path, [](Visit a, Visit b) { return a.pass == b.pass && a.strand == b.strand; });
    if (own == later.path.end() || other == earlier.path.end() || own->pass != other->pass) continue;
    const Term races = terms_.all(std::array{happens, earlier.when, is_in_other_trail(i)});
    if (Hazard* race = hazard(Hazard::Type::finding, core::FaultKind::race, races))
      race->other = outline_[earlier.point].statement;
    // They may be two elements, or two native fields.
    if (storage_[place.location].summary || storage_[place.location].kind == Kind::native)
      note(Hazard::Type::approximation, races);
  }
  accesses_.push_back(later);
}

void Reactor::note_escaped_access(bool writes) {
  if (!exclusive_) return;
  for (LocationId location : effects_.escaped_data)
    note_access({.location = location, .indirect = true}, writes);
}

// Whether an earlier access was made by another trail than the present one. Two points in one slot of a pool
// belong to different trails if the slot has changed hands in between.
Term Reactor::is_in_other_trail(std::size_t earlier) {
  const PointId point = accesses_[earlier].point;
  if (outline_.parallel(point, here_)) return Terms::yes;
  // In a loop that is summarized, it may have done so in any round before this one.
  for (PointId up = outline_.common_ancestor(point, here_); up && summarized_loops_ > 0;
       up = outline_[up].parent) {
    if (outline_.is<core::stmt::OpenPool>(up)) return Terms::yes;
  }
  Term replaced = Terms::no;
  for (const Vacancy& vacancy : vacancies_) {
    if (vacancy.accesses > earlier && outline_.encloses(vacancy.head, point) &&
        outline_.encloses(vacancy.head, here_))
      replaced = terms_.either(replaced, vacancy.when);
  }
  return replaced;
}

// Storage that ends and starts anew is another location, so the accesses so far race with no later one.
void Reactor::end_accesses(LocationId begin, LocationId end) {
  for (RecordedAccess& access : accesses_) {
    if (begin <= access.location && access.location < end)
      access.when = terms_.both(access.when, terms_.negation(guard()));
  }
}

Term Reactor::approximate(Term matters) {
  if (!exclusive_) return nondet();
  note(Hazard::Type::approximation, matters);
  return declared_approximations_.emplace_back(nondet());
}

// The machine does not trap on a race or a shared alias, so the model's word is part of the evidence. That
// word holds only if the finding follows from the inputs alone. So every variable counts as an approximation
// unless it is an input, a declared approximation, or state that is computed from those. A finding that
// depends on one is no evidence.
void Reactor::mark_approximate_findings(std::size_t first, const Reactions& reactions) {
  if (!exclusive_) return;
  std::vector<Term> inputs = declared_approximations_;
  if (reactions.selector) inputs.push_back(reactions.selector);
  for (const Stimulus& stimulus : reactions.stimuli)
    inputs.insert(inputs.end(), stimulus.values.begin(), stimulus.values.end());
  for (const StateVariable& variable : reactions.state) inputs.push_back(variable.present);
  std::vector<bool> approximate(terms_.size());
  for (Term term{0}; term.index < terms_.size(); ++term.index)
    approximate[term.index] = terms_[term].op == smt::Op::variable;
  for (Term input : terms_.variables(inputs)) approximate[input.index] = false;
  // A choice is its youngest variable, clamped to bounds that are older.
  for (const Choice& choice : encoding_.choices) {
    const std::vector<Term> variables = terms_.variables(std::array{choice.value});
    if (!variables.empty()) approximate[variables.back().index] = false;
  }

  // An events file cannot give every real.
  for (Term input : terms_.variables(inputs)) {
    if (terms_.range(input) == smt::real::all) approximate[input.index] = true;
  }
  const auto is_approximate = [&](Term term) { return term && approximate[term.index]; };
  for (bool spreads = true; std::exchange(spreads, false);) {
    deadline_.check();
    for (Term term{0}; term.index < approximate.size(); ++term.index) {
      const smt::Node node = terms_[term];
      if (is_approximate(node.a) || is_approximate(node.b) || is_approximate(node.c))
        approximate[term.index] = true;
    }
    for (const StateVariable& variable : reactions.state) {
      if (is_approximate(variable.present) ||
          !(is_approximate(variable.initial) || is_approximate(variable.next)))
        continue;
      approximate[variable.present.index] = spreads = true;
    }
  }
  for (std::size_t i = first, end = encoding_.hazards.size(); i < end; ++i) {
    const Hazard finding = encoding_.hazards[i];
    const bool conflicts = finding.obligation.kind == core::FaultKind::race ||
                           finding.obligation.kind == core::FaultKind::shared_alias;
    if (conflicts && (is_approximate(finding.guard) || is_approximate(finding.condition)))
      encoding_.hazards.push_back(
          {Hazard::Type::approximation, {}, finding.guard, finding.condition, finding.statement});
  }
}

}  // namespace ceu::encode
