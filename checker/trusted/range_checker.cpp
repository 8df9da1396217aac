#include "checker/trusted/range_checker.hpp"

#include "checker/domains/reals.hpp"

namespace ceu::verify {
namespace {

std::vector<Term> sorted_conjuncts(const Terms& terms, Term guard) {
  std::vector<Term> known = terms.conjuncts(guard);
  std::ranges::sort(known);
  return known;
}

}  // namespace

std::vector<Term> spell_out(encode::Encoding& encoding, Term guard, const Premises& premises,
                            const std::function<Range(ConjectureId)>& range_of) {
  Terms& terms = encoding.terms;
  std::vector<Term> query = premises.conditions;
  const std::vector<Term> known =
      premises.uses.empty() ? std::vector<Term>() : sorted_conjuncts(terms, guard);
  for (std::size_t index : premises.uses) {
    const encode::Use& use = encoding.uses[index];
    std::vector<Term> when = terms.conjuncts(use.guard);
    std::erase_if(when, [&](Term condition) { return std::ranges::binary_search(known, condition); });
    // No run reaches a use whose range is empty. Its variable may still stand in a branch that is not taken,
    // so it must have some value.
    const Range range = range_of(use.conjecture);
    const Term holds = terms.within(use.quantity, range.is_bottom() ? Interval{} : range.values());
    query.push_back(terms.implies(terms.all(when), holds));
  }
  std::erase(query, Terms::yes);
  return query;
}

RangeChecker::RangeChecker(encode::Encoding& encoding, smt::Solver& solver, RangeProposer& proposer)
    : encoding_(encoding),
      terms_(encoding.terms),
      solver_(solver),
      proposer_(proposer),
      guarantees_(encoding.conjectures.size()),
      established_(encoding.conjectures.size()) {
  for (std::size_t i = 0; i < encoding.guarantees.size(); ++i)
    guarantees_[encoding.guarantees[i].conjecture.index].push_back(i);
}

bool RangeChecker::follows(Term guard, const Premises& premises, Term fault) {
  if (guard == Terms::no || fault == Terms::no) return true;
  if (premises.conditions != std::vector{guard}) {
    const std::vector<Term> known = sorted_conjuncts(terms_, guard);
    const auto is_known = [&](Term condition) { return std::ranges::binary_search(known, condition); };
    if (!std::ranges::all_of(premises.conditions, is_known)) return false;
  }
  std::vector<Term> query =
      spell_out(encoding_, guard, premises, [&](ConjectureId id) { return established_[id.index].value(); });
  query.push_back(fault);
  return solver_.check(query) == smt::Answer::unsatisfiable;
}

// Takes the proposed ranges of the uses, and of all that their guarantees rest on, and keeps them if they
// hold.
bool RangeChecker::establish(const std::vector<std::size_t>& uses) {
  std::vector<ConjectureId> group;
  const auto adopt = [&](ConjectureId id) {
    if (established_[id.index]) return;
    established_[id.index] = proposer_.range(id);
    group.push_back(id);
  };
  for (std::size_t use : uses) adopt(encoding_.uses[use].conjecture);
  for (std::size_t next = 0; next < group.size(); ++next) {
    const ConjectureId id = group[next];
    if (const auto& operation = encoding_.conjectures[id.index].operation) {
      for (const encode::RealOperation::Operand& operand : operation->operands) {
        adopt(operand.range);
        if (operand.source) adopt(operand.source);
      }
    }
    for (std::size_t guarantee : guarantees_[id.index]) {
      for (std::size_t use : proposer_.justification(guarantee).premises.uses)
        adopt(encoding_.uses[use].conjecture);
    }
  }

  const auto range_of = [&](ConjectureId id) { return established_[id.index].value(); };
  const auto is_kept = [&](std::size_t index) {
    const encode::Guarantee& guarantee = encoding_.guarantees[index];
    const auto& [premises, shown] = proposer_.justification(index);
    const auto is_earlier = [&](std::size_t use) { return encoding_.uses[use].time < guarantee.time; };
    const Term outside =
        shown.is_bottom() ? Terms::yes : terms_.negation(terms_.within(guarantee.quantity, shown.values()));
    return shown.leq(range_of(guarantee.conjecture)) && std::ranges::all_of(premises.uses, is_earlier) &&
           follows(guarantee.guard, premises, outside);
  };
  const auto holds = [&](ConjectureId id) {
    if (encoding_.conjectures[id.index].operation)
      return domains::result_range(encoding_, id, range_of).leq(range_of(id));
    return std::ranges::all_of(guarantees_[id.index], is_kept);
  };
  const auto forget = [&] {
    for (ConjectureId id : group) established_[id.index].reset();
    return false;
  };
  try {
    return std::ranges::all_of(group, holds) || forget();
  } catch (...) {
    forget();
    throw;
  }
}

bool RangeChecker::excludes(Term guard, Term condition) {
  if (terms_.both(guard, condition) == Terms::no) return true;
  const std::optional<Premises> premises = proposer_.refute(guard, condition);
  return premises && establish(premises->uses) && follows(guard, *premises, condition);
}

std::optional<Int> RangeChecker::maximum(Term guard, Term quantity, Int floor, Int ceiling) {
  const auto is_bound = [&](Int bound) {
    return excludes(guard, terms_.less(terms_.constant(bound), quantity));
  };
  if (is_bound(floor)) return floor;
  if (!is_bound(ceiling - 1)) return std::nullopt;
  Int step = 1;
  while (floor + step < ceiling - 1 && !is_bound(floor + step)) floor += std::exchange(step, step * 2);
  Int high = std::min(floor + step, ceiling - 1);
  while (high - floor > 1) {
    const Int middle = floor + (high - floor) / 2;
    (is_bound(middle) ? high : floor) = middle;
  }
  return high;
}

std::vector<Term> RangeChecker::facts_about(Term variable) {
  const Premises own{{}, proposer_.uses_of(variable)};
  if (own.uses.empty() || !establish(own.uses)) return {};
  return spell_out(encoding_, Terms::yes, own,
                   [&](ConjectureId id) { return established_[id.index].value(); });
}

// Every quantity is bounded, so one that never grows shrinks only so often; after that it stays as it is.
Term RangeChecker::unranked(const Hazard& spin) {
  Term remaining = spin.condition;
  if (excludes(spin.guard, remaining)) return Terms::no;
  std::vector<encode::Measure> measures = spin.measures;
  for (std::size_t before = 0; std::exchange(before, measures.size()) != measures.size();) {
    for (auto measure = measures.begin(); measure != measures.end();) {
      if (!excludes(spin.guard, terms_.both(remaining, terms_.less(measure->before, measure->after)))) {
        ++measure;
        continue;
      }
      remaining = terms_.both(remaining, terms_.equal(measure->before, measure->after));
      if (excludes(spin.guard, remaining)) return Terms::no;
      measure = measures.erase(measure);
    }
  }
  return remaining;
}

}  // namespace ceu::verify
