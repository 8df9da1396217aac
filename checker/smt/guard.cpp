#include "checker/smt/guard.hpp"

namespace ceu::smt {

std::size_t Guards::Hash::operator()(const Key& key) const {
  std::uint64_t hash = 0;
  for (std::uint32_t part : key) hash = (hash ^ (hash >> 31) ^ part) * 0x9E3779B97F4A7C15ULL;
  return hash;
}

Guards::Guards(Terms& terms, Deadline deadline)
    : terms_(terms),
      deadline_(deadline),
      decisions_{{0, {}, {}, Terms::no}, {0, {}, {}, Terms::yes}},
      atoms_(1) {}

Guard Guards::of(Term condition, int depth) {
  if (terms_.known(condition)) return condition == Terms::no ? never : always;
  const Node node = terms_[condition];
  if (node.op == Op::negation) return without(always, of(node.a, depth));
  if (node.op == Op::conjunction && depth > 0) {
    const Guard first = of(node.a, depth - 1);
    return both(first, of(node.b, depth - 1));
  }
  const auto [entry, added] = atom_of_.emplace(condition, atoms_.size());
  if (added) atoms_.push_back(condition);
  return decide(entry->second, always, never);
}

Term Guards::term(Guard guard) {
  const Decision decision = decisions_[guard.index];
  if (decision.term) return decision.term;
  if (decision.then != never && decision.otherwise != never && decision.tail != always) {
    const Term earlier = term(decision.tail);
    const Term later = term(given(guard, decision.tail));
    return decisions_[guard.index].term = terms_.both(earlier, later);
  }
  const Term then = term(decision.then);
  const Term otherwise = term(decision.otherwise);
  return decisions_[guard.index].term = terms_.choice(atoms_[decision.atom], then, otherwise);
}

Guard Guards::decide(std::uint32_t atom, Guard then, Guard otherwise) {
  if (then == otherwise) return then;
  const Guard next{static_cast<std::uint32_t>(decisions_.size())};
  const auto [entry, added] = unique_.emplace(Key{atom, then.index, otherwise.index}, next);
  if (!added) return entry->second;
  const std::uint32_t depth = 1 + std::max(decisions_[then.index].depth, decisions_[otherwise.index].depth);
  if (depth > budgets::guard_depth) throw TooLarge();
  Guard tail = then == never ? otherwise : then;
  for (Guard other = otherwise == never ? tail : otherwise; tail != other;) {
    Guard& higher = top(tail) >= top(other) ? tail : other;
    higher = decisions_[higher.index].tail;
  }
  decisions_.push_back({atom, then, otherwise, {}, tail, depth});
  return next;
}

Guard Guards::when(Guard guard, std::uint32_t atom, bool value) const {
  const Decision& decision = decisions_[guard.index];
  if (decision.atom != atom) return guard;
  return value ? decision.then : decision.otherwise;
}

Guard Guards::remember(const Key& key, Guard result) {
  if (results_.size() >= budgets::guard_results) throw TooLarge();
  if (results_.size() % 4096 == 4095) deadline_.check();
  results_.emplace(key, result);
  return result;
}

Guard Guards::choose(Guard condition, Guard a, Guard b) {
  if (a == condition) a = always;
  if (b == condition) b = never;
  if (condition == always || a == b) return a;
  if (condition == never) return b;
  if (a == always && b == never) return condition;
  const Key key{condition.index, a.index, b.index};
  if (const auto found = results_.find(key); found != results_.end()) return found->second;
  const std::uint32_t atom = std::max({top(condition), top(a), top(b)});
  const auto side = [&](bool value) {
    return choose(when(condition, atom, value), when(a, atom, value), when(b, atom, value));
  };
  const Guard then = side(true);
  return remember(key, decide(atom, then, side(false)));
}

// Coudert and Madre's "restrict".
Guard Guards::given(Guard guard, Guard context) {
  if (top(guard) == 0 || top(context) == 0) return guard;
  if (guard == context) return always;
  const Key key{guard.index, context.index, Guard::none};
  if (const auto found = results_.find(key); found != results_.end()) return found->second;
  const std::uint32_t atom = std::max(top(guard), top(context));
  const Guard if_true = when(context, atom, true);
  const Guard if_false = when(context, atom, false);
  if (top(guard) != atom) return remember(key, given(guard, either(if_true, if_false)));
  if (if_true == never) return remember(key, given(when(guard, atom, false), if_false));
  const Guard then = given(when(guard, atom, true), if_true);
  if (if_false == never) return remember(key, then);
  return remember(key, decide(atom, then, given(when(guard, atom, false), if_false)));
}

}  // namespace ceu::smt
