#include "checker/verify/prover.hpp"

#include <array>
#include <unordered_set>

namespace ceu::verify {
namespace {

using smt::Answer;
using smt::Op;

constexpr int max_guard_widenings = 24;
constexpr int max_open_ranges = 100;
constexpr std::size_t small_slice = 24;
constexpr std::size_t large_slice = 120;
constexpr std::size_t large_query = 100;  // In terms. One counts for several.
constexpr std::size_t last_turns = 3;
constexpr unsigned query_effort = 400'000;

}  // namespace

Prover::Prover(encode::Encoding& encoding, smt::Session& session, std::size_t queries)
    : encoding_(encoding),
      terms_(encoding.terms),
      solver_(session, terms_, query_effort),
      ranges_(encoding.conjectures),
      queries_(queries) {
  for (std::size_t i = 0; i < encoding.duties.size(); ++i)
    ranges_[encoding.duties[i].conjecture.index].duties.push_back(i);
  for (std::size_t i = 0; i < encoding.uses.size(); ++i) {
    const encode::Use& use = encoding.uses[i];
    for (Term variable : use.variables) uses_[variable].push_back(i);
    ranges_[use.conjecture.index].relates = variables(use.quantity).size() > 1;
  }
}

std::vector<Term> Prover::conjuncts(Term condition) const {
  std::vector<Term> found;
  std::vector<Term> pending{condition};
  std::unordered_set<Term> seen;
  while (!pending.empty()) {
    const Term next = pending.back();
    pending.pop_back();
    if (next == Terms::yes || !seen.insert(next).second) continue;
    if (terms_[next].op == Op::conjunction) {
      pending.insert(pending.end(), {terms_[next].a, terms_[next].b});
    } else {
      found.push_back(next);
    }
  }
  return found;
}

const std::vector<Term>& Prover::variables(Term term) {
  const auto [entry, added] = variables_.try_emplace(term);
  if (added) entry->second = terms_.variables(std::array{term});
  return entry->second;
}

// Follows variables from the subject to the parts of the guard and to the conjectures that mention them,
// nearest first, until `size` mentions are used up. To leave the rest out can only make a proof fail.
Prover::Slice Prover::slice(Term guard, Term subject, Depth depth, std::size_t size) {
  std::vector<Term> known = conjuncts(guard);
  std::ranges::sort(known, {},
                    [&](Term condition) { return std::pair(variables(condition).size(), ~condition.index); });
  const std::unordered_set<Term> is_known(known.begin(), known.end());
  std::unordered_map<Term, std::vector<Term>> mentions;
  for (Term condition : known) {
    if (variables(condition).size() > size) break;
    for (Term variable : variables(condition)) mentions[variable].push_back(condition);
  }
  Slice found;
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
    for (std::size_t use : uses->second) {
      const encode::Use& instance = encoding_.uses[use];
      const bool relates = ranges_[instance.conjecture.index].relates;
      if ((relates && depth == Depth::ranges) || !used.insert(use).second) continue;
      if ((relates || next >= own) && !affords(instance.quantity)) continue;
      std::vector<Term> premise = conjuncts(instance.guard);
      std::erase_if(premise, [&](Term condition) { return is_known.contains(condition); });
      found.uses.emplace_back(use, terms_.all(premise));
      follow(instance.quantity);
    }
  }
  return found;
}

// A range that no duty has filled is never used in earnest, so any value will do for it.
Term Prover::fact(std::size_t use, Term premise) {
  const encode::Use& instance = encoding_.uses[use];
  const Interval interval = ranges_[instance.conjecture.index].interval.value_or(Interval{});
  return terms_.implies(premise, terms_.within(instance.quantity, interval));
}

Answer Prover::ask(const Slice& slice, Term condition) {
  if (condition == Terms::no) return Answer::unsatisfiable;
  std::vector<Term> query = slice.conditions;
  query.push_back(condition);
  for (const auto& [use, premise] : slice.uses) query.push_back(fact(use, premise));
  std::erase(query, Terms::yes);
  queries_ -= std::min<std::size_t>(queries_, 1 + terms_.cone(query).size() / large_query);
  return solver_.check(query);
}

// Depth first, so that a range has the values that flow into it before anything is concluded from it.
void Prover::start(encode::ConjectureId id) {
  Range& range = ranges_[id.index];
  if (std::exchange(range.started, true)) return;
  if (nesting_ >= max_open_ranges) return pending_.insert(range.duties.begin(), range.duties.end());
  ++nesting_;
  for (std::size_t duty : range.duties) discharge(duty);
  --nesting_;
}

void Prover::settle(const Slice& slice) {
  for (const auto& [use, premise] : slice.uses) start(encoding_.uses[use].conjecture);
  while (!pending_.empty()) discharge(pending_.extract(pending_.begin()).value());
}

void Prover::cover(encode::ConjectureId id, Interval values) {
  Range& range = ranges_[id.index];
  if (range.interval && range.interval->contains(values)) return;
  range.interval = smt::hull(range.interval.value_or(values), values);
  pending_.insert(range.dependents.begin(), range.dependents.end());
}

void Prover::discharge(std::size_t duty) {
  const auto [id, guard, quantity] = encoding_.duties[duty];
  Range& range = ranges_[id.index];
  const Interval all = terms_.range(quantity);
  if (guard == Terms::no || (range.interval && range.interval->contains(all))) return;
  if (all.size() == 1 || queries_ == 0) return cover(id, all);
  const Slice relevant = slice(guard, quantity, range.relates ? Depth::relations : Depth::ranges,
                               range.relates ? 2 * small_slice : small_slice);
  for (const auto& [use, premise] : relevant.uses) {
    start(encoding_.uses[use].conjecture);
    ranges_[encoding_.uses[use].conjecture.index].dependents.insert(duty);
  }
  if (relevant.conditions.empty() && relevant.uses.empty() && all.size() > 2) return cover(id, all);
  while (true) {
    pending_.erase(duty);
    const Answer answer = ask(
        relevant, range.interval ? terms_.negation(terms_.within(quantity, *range.interval)) : Terms::yes);
    if (answer == Answer::unsatisfiable) return;
    if (answer == Answer::unknown || ++range.widenings > max_guard_widenings) return cover(id, all);
    const Int value = solver_.value(quantity);
    if (!range.interval) {
      cover(id, {value, value});
      continue;
    }
    // To the next threshold, or all the way if the quantity passes every one.
    std::set<Int> steps = thresholds(relevant, quantity);
    std::erase_if(steps, [&](Int step) { return step <= all.low || step >= all.high; });
    const bool up = value > range.interval->high;
    Int bound = up ? all.high : all.low;
    if (up ? steps.lower_bound(value) != steps.end() : steps.upper_bound(value) != steps.begin()) {
      const Term passes_all = up ? terms_.less(terms_.constant(*steps.rbegin()), quantity)
                                 : terms_.less(quantity, terms_.constant(*steps.begin()));
      if (ask(relevant, passes_all) == Answer::unsatisfiable)
        bound = up ? *steps.lower_bound(value) : *std::prev(steps.upper_bound(value));
    }
    cover(id, {bound, bound});
  }
}

void Prover::add_constants(std::span<const Term> roots, std::set<Int>& constants) const {
  for (Term term : terms_.cone(roots)) {
    const smt::Node node = terms_[term];
    if (node.op == Op::constant) constants.insert({node.range.low - 1, node.range.low, node.range.low + 1});
    if (node.op == Op::wrap || node.op == Op::remainder || node.op == Op::variable)
      constants.insert({node.range.low, node.range.high});
  }
}

std::set<Int> Prover::thresholds(const Slice& slice, Term quantity) {
  std::set<Int> found = hints_;
  found.insert({-1, 0, 1});
  add_constants(slice.conditions, found);
  add_constants(std::array{quantity}, found);
  for (const auto& [use, premise] : slice.uses) {
    if (const auto interval = ranges_[encoding_.uses[use].conjecture.index].interval)
      found.insert({interval->low, interval->high});
  }
  return found;
}

bool Prover::excludes(Term guard, Term condition) {
  if (terms_.both(guard, condition) == Terms::no) return true;
  hints_.clear();
  add_constants(std::array{condition}, hints_);
  // Where nothing more must hold, it is the last turns of the path that may be impossible.
  Term subject = condition;
  if (condition == Terms::yes || depth_ == Depth::relations) {
    std::vector<Term> turns = conjuncts(guard);
    std::ranges::sort(turns, std::greater{});
    turns.resize(std::min(turns.size(), condition == Terms::yes ? last_turns : 1));
    subject = terms_.both(condition, terms_.all(turns));
  }
  if (depth_ == Depth::path) return ask({{guard}}, condition) == Answer::unsatisfiable;
  const Slice near = slice(guard, subject, depth_, depth_ == Depth::ranges ? small_slice : large_slice);
  settle(near);
  return ask(near, subject) == Answer::unsatisfiable;
}

// Every quantity is bounded, so one that never grows shrinks only so often; after that it stays as it is.
Term Prover::unranked(const encode::Hazard& spin) {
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

std::optional<Int> Prover::maximum(Term guard, Term quantity, Int floor, Int ceiling) {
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

std::vector<Term> Prover::facts_about(Term variable) {
  const auto uses = uses_.find(variable);
  if (uses == uses_.end()) return {};
  Slice own;
  for (std::size_t use : uses->second) own.uses.emplace_back(use, encoding_.uses[use].guard);
  hints_.clear();
  settle(own);
  std::vector<Term> facts;
  facts.reserve(own.uses.size());
  for (const auto& [use, premise] : own.uses) facts.push_back(fact(use, premise));
  return facts;
}

core::StmtId Prover::native_cause(Term guard, Term condition) {
  std::vector<Term> subjects = condition == Terms::yes
                                   ? conjuncts(guard)
                                   : slice(guard, condition, Depth::path, small_slice).conditions;
  std::ranges::sort(subjects, std::greater{});
  subjects.insert(subjects.begin(), condition);
  std::set<std::uint32_t> seen;
  for (std::size_t next = 0; next < subjects.size(); ++next) {
    const std::vector<Term>& parts = variables(subjects[next]);
    for (auto variable = parts.rbegin(); variable != parts.rend(); ++variable) {
      if (const auto found = encoding_.natives.find(*variable); found != encoding_.natives.end())
        return found->second;
      if (!uses_.contains(*variable)) continue;
      for (std::size_t use : uses_.at(*variable)) {
        const std::uint32_t id = encoding_.uses[use].conjecture.index;
        if (!seen.insert(id).second) continue;
        for (std::size_t duty : ranges_[id].duties) subjects.push_back(encoding_.duties[duty].quantity);
      }
    }
  }
  return {};
}

}  // namespace ceu::verify
