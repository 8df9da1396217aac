#include "checker/inference/fixpoint.hpp"

#include <cfloat>
#include <unordered_set>

#include "checker/domains/reals.hpp"
#include "checker/smt/real.hpp"

namespace ceu::verify {

using smt::Answer;
using smt::Op;

Fixpoint::Fixpoint(encode::Encoding& encoding, smt::Solver& solver, std::size_t queries)
    : encoding_(encoding),
      terms_(encoding.terms),
      solver_(solver),
      states_(encoding.conjectures.size()),
      justifications_(encoding.guarantees.size()),
      queries_(queries) {
  for (std::size_t i = 0; i < encoding.guarantees.size(); ++i)
    states_[encoding.guarantees[i].conjecture.index].guarantees.push_back(i);
  for (std::size_t i = 0; i < encoding.uses.size(); ++i) {
    const encode::Use& use = encoding.uses[i];
    for (Term variable : use.variables) uses_[variable].push_back(i);
    states_[use.conjecture.index].relates = variables(use.quantity).size() > 1;
  }
}

const std::vector<Term>& Fixpoint::variables(Term term) {
  const auto [entry, added] = variables_.try_emplace(term);
  if (added) entry->second = terms_.variables(std::array{term});
  return entry->second;
}

// Follows variables from the subject to the parts of the guard and to the uses that mention them, nearest
// first, until `size` mentions are used up. To leave the rest out can only make a proof fail.
Premises Fixpoint::slice(Term guard, Term subject, Depth depth, std::size_t size, std::uint32_t before) {
  std::vector<Term> known = terms_.conjuncts(guard);
  std::ranges::sort(known, {},
                    [&](Term condition) { return std::pair(variables(condition).size(), ~condition.index); });
  std::unordered_map<Term, std::vector<Term>> mentions;
  for (Term condition : known) {
    if (variables(condition).size() > size) break;
    for (Term variable : variables(condition)) mentions[variable].push_back(condition);
  }

  Premises found;
  std::unordered_set<Term> seen;
  std::unordered_set<Term> taken;
  std::unordered_set<std::size_t> used;
  std::vector<Term> pending;
  const auto follow = [&](Term term) {
    std::ranges::copy_if(variables(term), std::back_inserter(pending),
                         [&](Term variable) { return seen.insert(variable).second; });
  };
  const auto affords = [&](Term term) {
    const bool fits = variables(term).size() <= size;
    if (fits) size -= variables(term).size();
    return fits;
  };
  follow(subject);
  const std::size_t own = pending.size();
  for (std::size_t next = 0; next < pending.size(); ++next) {
    const Term variable = pending[next];
    for (Term condition : mentions[variable]) {
      if (!taken.insert(condition).second || !affords(condition)) continue;
      found.conditions.push_back(condition);
      follow(condition);
    }
    const auto uses = uses_.find(variable);
    if (uses == uses_.end() || depth == Depth::path) continue;
    for (std::size_t index : uses->second) {
      const encode::Use& use = encoding_.uses[index];
      const bool relates = states_[use.conjecture.index].relates;
      if (use.time >= before || (relates && depth == Depth::ranges) || !used.insert(index).second) continue;
      if ((relates || next >= own) && !affords(use.quantity)) continue;
      found.uses.push_back(index);
      follow(use.quantity);
    }
  }
  return found;
}

Answer Fixpoint::ask(Term guard, const Premises& premises, Term condition, ConjectureId unbounded) {
  if (condition == Terms::no) return Answer::unsatisfiable;
  std::vector<Term> query = spell_out(encoding_, guard, premises, [&](ConjectureId id) {
    return id == unbounded ? Range::top() : range(id);
  });
  query.push_back(condition);
  if (queries_ != SIZE_MAX)
    queries_ -= std::min(queries_, 1 + terms_.cone(query).size() / budgets::query_terms);
  return solver_.check(query);
}

// Depth first, so that a range has the values that flow into it before anything is concluded from it.
void Fixpoint::start(ConjectureId id) {
  State& state = states_[id.index];
  if (std::exchange(state.is_started, true)) return;
  if (const auto& operation = encoding_.conjectures[id.index].operation) {
    for (const encode::RealOperation::Operand& operand : operation->operands) {
      for (ConjectureId part : {operand.source, operand.range}) {
        if (!part) continue;
        states_[part.index].results.push_back(id);
        start(part);
      }
    }
    return compute(id);
  }
  if (nesting_ >= budgets::open_ranges) {
    for (std::size_t guarantee : state.guarantees) enqueue(guarantee);
    return;
  }
  ++nesting_;
  for (std::size_t guarantee : state.guarantees) discharge(guarantee);
  --nesting_;
}

void Fixpoint::enqueue(std::size_t guarantee) {
  pending_.emplace(states_[encoding_.guarantees[guarantee].conjecture.index].relates, guarantee);
}

void Fixpoint::settle_pending(bool with_relations) {
  while (!pending_.empty() && (with_relations || !pending_.begin()->first))
    discharge(pending_.extract(pending_.begin()).value().second);
}

void Fixpoint::settle(const std::vector<std::size_t>& uses) {
  solver_.set_arithmetic(arithmetic_);
  for (std::size_t use : uses) start(encoding_.uses[use].conjecture);
  settle_pending(true);
  solver_.set_arithmetic(smt::Arithmetic::exact);
}

void Fixpoint::join(ConjectureId id, Range values) {
  State& state = states_[id.index];
  if (values.leq(state.range)) return;
  state.range = state.range.join(values);
  for (std::size_t reader : state.readers) enqueue(reader);
  if (encoding_.conjectures[id.index].operation) return;
  for (ConjectureId result : state.results) compute(result);
}

// A later operation may linearize this one, so it is computed again even if this range stays.
void Fixpoint::compute(ConjectureId result) {
  std::set<ConjectureId> stale{result};
  while (!stale.empty()) {
    const ConjectureId next = stale.extract(stale.begin()).value();
    join(next, domains::result_range(encoding_, next, [&](ConjectureId id) { return range(id); }));
    stale.insert(states_[next.index].results.begin(), states_[next.index].results.end());
  }
}

void Fixpoint::discharge(std::size_t index) {
  const encode::Guarantee guarantee = encoding_.guarantees[index];
  const auto [id, guard, quantity, time] = guarantee;
  State& state = states_[id.index];
  const Range all(terms_.range(quantity));
  const auto give_up = [&] {
    justifications_[index] = {{}, all};
    join(guarantee.conjecture, all);
  };
  if (guard == Terms::no) return;
  if (all.leq(state.range) || all.low() == all.high() || queries_ == 0) return give_up();

  const Premises premises = slice(guard, quantity, state.relates ? Depth::relations : Depth::ranges,
                                  (state.relates ? 2 : 1) * budgets::small_slice, time);
  for (std::size_t use : premises.uses) {
    start(encoding_.uses[use].conjecture);
    states_[encoding_.uses[use].conjecture.index].readers.insert(index);
  }
  if (premises.conditions.empty() && premises.uses.empty() && all.values().size() > 2 &&
      terms_[quantity].leaves == 0)
    return give_up();

  // Single values do not depend on relations, so they can be final before any relation is widened.
  if (state.relates) settle_pending(false);

  while (true) {
    pending_.erase({state.relates, index});
    const bool is_first = state.range.is_bottom();
    const Answer answer =
        ask(guard, premises,
            is_first ? Terms::yes : terms_.negation(terms_.within(quantity, state.range.values())));
    if (answer == Answer::unsatisfiable) break;
    if (answer == Answer::unknown) return give_up();
    const Int value = solver_.value(quantity);
    join(id, Range::of(is_first ? value : widen(guarantee, premises, value)));
  }
  justifications_[index] = {premises, state.range};
}

// The quantity has been seen to have a value outside its range. Gives the bound that is to move past it.
Int Fixpoint::widen(const encode::Guarantee& guarantee, const Premises& premises, Int value) {
  State& state = states_[guarantee.conjecture.index];
  const encode::Conjecture& conjecture = encoding_.conjectures[guarantee.conjecture.index];
  const bool up = value > state.range.high();
  const Int end = up ? terms_.range(guarantee.quantity).high : terms_.range(guarantee.quantity).low;
  const int widenings = conjecture.is_operand ? 1 : ++state.widenings.at(up ? 1 : 0);
  const int most =
      state.relates ? budgets::relation_widenings : (conjecture.is_real ? 2 : 1) * budgets::range_widenings;
  if (widenings > most) return end;
  const bool feeds_itself = std::ranges::any_of(
      premises.uses, [&](std::size_t use) { return encoding_.uses[use].conjecture == guarantee.conjecture; });
  if (!feeds_itself || widenings == 1 || conjecture.is_real)
    return least_bound(guarantee, premises, value, up, false).value_or(end);
  if (const std::optional<Int> bound = least_bound(guarantee, premises, value, up, true)) return *bound;
  return state.relates ? end : stopping_value(guarantee, premises, value, up).value_or(end);
}

// The nearest threshold from `value` on that the quantity does not pass. `of_growth` widens the conjecture to
// top and narrows it again in one move: it bounds only the values that lie beyond the conjecture's own
// earlier ones.
std::optional<Int> Fixpoint::least_bound(const encode::Guarantee& guarantee, const Premises& premises,
                                         Int value, bool up, bool of_growth) {
  const Interval all = terms_.range(guarantee.quantity);
  std::vector<Int> steps = thresholds(guarantee, premises);
  std::erase_if(steps, [&](Int step) {
    return step <= all.low || step >= all.high || (up ? step < value : step > value);
  });
  if (!up) std::ranges::reverse(steps);
  const auto passes = [&](Term limit) {
    return up ? terms_.less(limit, guarantee.quantity) : terms_.less(guarantee.quantity, limit);
  };
  Term grows = Terms::yes;
  for (std::size_t index : premises.uses) {
    const encode::Use& use = encoding_.uses[index];
    if (!of_growth || use.conjecture != guarantee.conjecture) continue;
    const Range known = range(use.conjecture);
    const Term holds_other_side = up ? terms_.at_most(terms_.constant(known.low()), use.quantity)
                                     : terms_.at_most(use.quantity, terms_.constant(known.high()));
    grows = terms_.all(std::array{grows, passes(use.quantity), holds_other_side});
  }
  const auto is_passed = [&](Int step) {
    return ask(guarantee.guard, premises, terms_.both(grows, passes(terms_.constant(step))),
               of_growth ? guarantee.conjecture : ConjectureId{}) != Answer::unsatisfiable;
  };
  if (steps.empty() || is_passed(steps.back())) return std::nullopt;
  if (!is_passed(steps.front())) return steps.front();
  return *std::partition_point(steps.begin() + 1, steps.end() - 1, is_passed);
}

// A value next to a constant that something is tested to equal, from which the quantity does not go further.
std::optional<Int> Fixpoint::stopping_value(const encode::Guarantee& guarantee, const Premises& premises,
                                            Int value, bool up) {
  std::vector<Term> roots = premises.conditions;
  roots.push_back(guarantee.quantity);
  std::set<Int> found;
  for (Term term : terms_.cone(roots)) {
    const smt::Node node = terms_[term];
    if (node.op != Op::equal) continue;
    if (const auto known = terms_.known(node.b)) found.insert(*known);
    for (std::size_t use : premises.uses) {
      const Range other = range(encoding_.uses[use].conjecture);
      if (!terms_.known(node.b) && !other.is_bottom())
        found.insert({other.low(), other.low() + 1, other.high() - 1, other.high()});
    }
  }
  std::vector<Int> steps;
  std::ranges::copy_if(found, std::back_inserter(steps),
                       [&](Int step) { return up ? step >= value : step <= value; });
  if (!up) std::ranges::reverse(steps);
  steps.resize(std::min(steps.size(), budgets::equality_thresholds));
  Range& own = states_[guarantee.conjecture.index].range;
  for (Int step : steps) {
    const Range before = std::exchange(own, own.join(Range::of(step)));
    const Term limit = terms_.constant(step);
    const Answer answer =
        ask(guarantee.guard, premises,
            up ? terms_.less(limit, guarantee.quantity) : terms_.less(guarantee.quantity, limit));
    own = before;
    if (answer == Answer::unsatisfiable) return step;
  }
  return std::nullopt;
}

void Fixpoint::add_constants(std::span<const Term> roots, std::set<Int>& constants) const {
  for (Term term : terms_.cone(roots)) {
    const smt::Node node = terms_[term];
    if (node.op == Op::constant) constants.insert({node.range.low - 1, node.range.low, node.range.low + 1});
    if (node.op == Op::wrap || node.op == Op::remainder || node.op == Op::variable)
      constants.insert({node.range.low, node.range.high});
  }
}

std::vector<Int> Fixpoint::thresholds(const encode::Guarantee& guarantee, const Premises& premises) {
  const encode::Conjecture& conjecture = encoding_.conjectures[guarantee.conjecture.index];
  std::set<Int> found = hints_;
  found.insert({-1, 0, 1});
  add_constants(premises.conditions, found);
  add_constants(std::array{guarantee.quantity}, found);
  // A real that is filtered nears its limit for ever, so it must not follow the range of its own next value.
  if (conjecture.is_real) {
    for (const double size :
         {1.0, 0x1p4, 0x1p8, 0x1p12, 0x1p16, 0x1p24, 0x1p32, 0x1p64, double{FLT_MAX}, DBL_MAX})
      found.insert({smt::real::rank(-size), smt::real::rank(size)});
  }
  for (std::size_t use : premises.uses) {
    const ConjectureId other = encoding_.uses[use].conjecture;
    if (!range(other).is_bottom() && (conjecture.is_operand || !conjecture.is_real))
      found.insert({range(other).low(), range(other).high()});
  }
  if (states_[guarantee.conjecture.index].relates)
    std::erase_if(found, [](Int step) { return std::max(step, -step) > budgets::relation_bound; });
  return {found.begin(), found.end()};
}

std::optional<Premises> Fixpoint::refute(Term guard, Term condition) {
  Premises premises{{guard}};
  if (depth_ != Depth::path) {
    hints_.clear();
    add_constants(std::array{condition}, hints_);
    // Where nothing more must hold, it is the last branches of the path that may be impossible.
    std::vector<Term> branches;
    if (condition == Terms::yes || depth_ == Depth::relations) {
      branches = terms_.conjuncts(guard);
      std::ranges::sort(branches, std::greater{});
      branches.resize(std::min(branches.size(), condition == Terms::yes ? budgets::last_branches : 1));
    }
    premises = slice(guard, terms_.both(condition, terms_.all(branches)), depth_,
                     depth_ == Depth::ranges ? budgets::small_slice : budgets::large_slice);
    premises.conditions.insert(premises.conditions.end(), branches.begin(), branches.end());
    settle(premises.uses);
  }
  return ask(guard, premises, condition) == Answer::unsatisfiable ? std::optional(premises) : std::nullopt;
}

std::vector<std::size_t> Fixpoint::uses_of(Term variable) {
  const auto uses = uses_.find(variable);
  if (uses == uses_.end()) return {};
  hints_.clear();
  settle(uses->second);
  return uses->second;
}

std::vector<Term> Fixpoint::dependences(const Hazard& hazard, bool transitively) {
  std::vector<Term> subjects =
      hazard.condition == Terms::yes
          ? terms_.conjuncts(hazard.guard)
          : slice(hazard.guard, hazard.condition, Depth::path, budgets::small_slice).conditions;
  std::ranges::sort(subjects, std::greater{});
  subjects.insert(subjects.begin(), hazard.condition);
  std::vector<Term> found;
  std::unordered_set<Term> seen;
  std::set<ConjectureId> followed;
  for (std::size_t next = 0; next < subjects.size(); ++next) {
    const std::vector<Term>& parts = variables(subjects[next]);
    for (auto variable = parts.rbegin(); variable != parts.rend(); ++variable) {
      if (!seen.insert(*variable).second) continue;
      found.push_back(*variable);
      if (!uses_.contains(*variable)) continue;
      for (std::size_t use : uses_.at(*variable)) {
        const ConjectureId id = encoding_.uses[use].conjecture;
        if (const auto& operation = encoding_.conjectures[id.index].operation) {
          for (const encode::RealOperation::Operand& operand : operation->operands)
            subjects.push_back(operand.term);
        }
        if (!transitively || !followed.insert(id).second) continue;
        for (std::size_t guarantee : states_[id.index].guarantees)
          subjects.push_back(encoding_.guarantees[guarantee].quantity);
      }
    }
  }
  return found;
}

}  // namespace ceu::verify
