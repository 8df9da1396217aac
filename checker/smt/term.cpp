#include "checker/smt/term.hpp"

#include <array>

#include "semantics/support/error.hpp"

namespace ceu::smt {
namespace {

Int magnitude(Interval interval) { return std::max(-interval.low, interval.high); }

// For operators that are monotone in each operand while the other keeps its sign.
Interval corners(Op op, Interval a, Interval b) {
  const Node node{op};
  const auto [low, high] = std::minmax({compute(node, a.low, b.low, 0), compute(node, a.low, b.high, 0),
                                        compute(node, a.high, b.low, 0), compute(node, a.high, b.high, 0)});
  return {low, high};
}

Interval range_of_bits(Op op, Interval a, Interval b) {
  const Int top = (Int{1} << (signed_bits(hull(a, b)) - 1)) - 1;
  if (op == Op::bit_and && (a.low >= 0 || b.low >= 0)) {
    return {0, std::min(a.low >= 0 ? a.high : top, b.low >= 0 ? b.high : top)};
  }
  if (a.low < 0 || b.low < 0) return {-top - 1, top};
  return {op == Op::bit_or ? std::max(a.low, b.low) : 0, top};
}

Interval range_of(Op op, Interval a, Interval b) {
  if (op == Op::bit_and || op == Op::bit_or || op == Op::bit_xor) return range_of_bits(op, a, b);
  if (op == Op::remainder) {
    const Int most = std::max<Int>(magnitude(b) - 1, 0);
    return {std::clamp<Int>(a.low, -most, 0), std::clamp<Int>(a.high, 0, most)};
  }
  if (op == Op::divide && b.contains(0)) return {a.low >= 0 && b.low >= 0 ? 0 : -magnitude(a), magnitude(a)};
  return corners(op, a, b);
}

}  // namespace

std::string to_string(Int value) {
  if (value < 0) return "-" + to_string(-value);
  return (value > 9 ? to_string(value / 10) : "") + static_cast<char>('0' + value % 10);
}

Int gcd(Int a, Int b) { return b == 0 ? std::max(a, -a) : gcd(b, a % b); }

Interval hull(Interval left, Interval right) {
  return {std::min(left.low, right.low), std::max(left.high, right.high)};
}

int signed_bits(Interval interval) {
  int bits = 1;
  for (Int rest = std::max(~interval.low, interval.high); rest > 0; rest >>= 1) ++bits;
  return bits;
}

Int compute(const Node& node, Int a, Int b, Int c) {
  switch (node.op) {
    case Op::constant: return node.range.low;
    case Op::variable: break;
    case Op::add: return a + b;
    case Op::subtract: return a - b;
    case Op::multiply: return a * b;
    case Op::divide: return b == 0 ? 0 : a / b;
    case Op::remainder: return b == 0 ? 0 : a % b;
    case Op::shift_left: return a * (Int{1} << std::clamp<Int>(b, 0, 63));
    case Op::shift_right: return a >> std::clamp<Int>(b, 0, 63);
    case Op::bit_and: return a & b;
    case Op::bit_or: return a | b;
    case Op::bit_xor: return a ^ b;
    case Op::wrap: {
      if (node.range.contains(a)) return a;
      const Int offset = (a - node.range.low) % node.range.size();
      return node.range.low + offset + (offset < 0 ? node.range.size() : 0);
    }
    case Op::less: return a < b;
    case Op::equal: return a == b;
    case Op::negation: return 1 - a;
    case Op::conjunction: return a & b;
    case Op::choice: return a != 0 ? b : c;
  }
  throw InternalError("a variable has no value of its own");
}

std::size_t Terms::Hash::operator()(const Node& node) const {
  auto hash = static_cast<std::uint64_t>(node.range.low);
  for (auto part : {static_cast<std::uint32_t>(node.op), node.a.index, node.b.index, node.c.index}) {
    hash = (hash ^ part) * 0x9E3779B97F4A7C15ULL;
    hash ^= hash >> 29;
  }
  return hash;
}

bool Terms::Same::operator()(const Node& left, const Node& right) const {
  return left.op == right.op && left.a == right.a && left.b == right.b && left.c == right.c &&
         left.range == right.range;
}

Terms::Terms(Deadline deadline, std::size_t limit) : deadline_(deadline), limit_(limit) {
  constant(0);
  constant(1);
}

Term Terms::append(const Node& node) {
  if (nodes_.size() >= limit_) throw TooLarge();
  if (nodes_.size() % 4096 == 4095) deadline_.check();
  nodes_.push_back(node);
  return {static_cast<std::uint32_t>(nodes_.size() - 1)};
}

Term Terms::intern(Node node) {
  if (node.range.size() == 1) node = {Op::constant, {}, {}, {}, node.range, 1};
  if (const auto found = known_.find(node); found != known_.end()) return found->second;
  return known_.emplace(node, append(node)).first->second;
}

std::optional<Int> Terms::known(Term term) const {
  const Interval values = range(term);
  return values.size() == 1 ? std::optional(values.low) : std::nullopt;
}

Term Terms::constant(Int value) { return intern({Op::constant, {}, {}, {}, {value, value}}); }

Term Terms::variable(Interval range) {
  return range.size() == 1 ? constant(range.low) : append({Op::variable, {}, {}, {}, range});
}

Term Terms::add(Term a, Term b) {
  if (known(a) || (!known(b) && b < a)) std::swap(a, b);
  if (b == no) return a;
  const Node left = (*this)[a];
  if (known(b) && left.op == Op::add && known(left.b)) return add(left.a, add(left.b, b));
  return intern({Op::add, a, b, {}, {left.range.low + range(b).low, left.range.high + range(b).high}});
}

Term Terms::subtract(Term a, Term b) {
  if (a == b) return no;
  if (const auto value = known(b)) return add(a, constant(-*value));
  const Node left = (*this)[a];
  if (left.op == Op::add && (left.a == b || left.b == b)) return left.a == b ? left.b : left.a;
  return intern({Op::subtract, a, b, {}, {left.range.low - range(b).high, left.range.high - range(b).low}});
}

Term Terms::arithmetic(Op op, Term a, Term b) {
  const bool commutes = op == Op::multiply || op == Op::bit_and || op == Op::bit_or || op == Op::bit_xor;
  if (commutes && (known(a) || (!known(b) && b < a))) std::swap(a, b);
  if (const auto value = known(b)) {
    if (known(a)) return constant(compute({op}, *known(a), *value, 0));
    if (*value == 1 && (op == Op::multiply || op == Op::divide)) return a;
    if (*value == 0 && (op == Op::bit_or || op == Op::bit_xor || op == Op::shift_right)) return a;
    if (op == Op::shift_left) return arithmetic(Op::multiply, a, constant(Int{1} << *value));
    if (op == Op::bit_and && *value >= 0 && (*value & (*value + 1)) == 0) return wrap(a, {0, *value});
    if (op == Op::remainder && *value > 0 && range(a).low >= 0) return wrap(a, {0, *value - 1});
  }
  return intern({op, a, b, {}, range_of(op, range(a), range(b))});
}

Term Terms::wrap(Term a, Interval into) {
  const Node operand = (*this)[a];
  if (into.contains(operand.range)) return a;
  if (operand.op == Op::wrap && operand.range.size() % into.size() == 0) return wrap(operand.a, into);
  const Node node{Op::wrap, a, {}, {}, into};
  const Int shift = compute(node, operand.range.low, 0, 0) - operand.range.low;
  if (into.contains(operand.range.high + shift)) return add(a, constant(shift));
  return intern(node);
}

Term Terms::compare_with_constant(Op op, Term a, Int value) {
  const Node node = (*this)[a];
  if (op == Op::less ? value <= node.range.low : !node.range.contains(value)) return no;
  if (known(a) || (op == Op::less && value > node.range.high)) return yes;
  if (node.is_condition()) return op == Op::equal && value == 1 ? a : negation(a);
  if (node.op == Op::add && known(node.b)) return compare_with_constant(op, node.a, value - *known(node.b));
  if (node.leaves > 0) {
    const Term then = compare_with_constant(op, node.b, value);
    return choice(node.a, then, compare_with_constant(op, node.c, value));
  }
  return intern({op, a, constant(value), {}, boolean});
}

Term Terms::less(Term a, Term b) {
  if (range(a).high < range(b).low) return yes;
  if (a == b || range(a).low >= range(b).high) return no;
  if (const auto value = known(b)) return compare_with_constant(Op::less, a, *value);
  if (const auto value = known(a)) return negation(compare_with_constant(Op::less, b, *value + 1));
  return intern({Op::less, a, b, {}, boolean});
}

Term Terms::equal(Term a, Term b) {
  if (a == b) return yes;
  if (known(a) || (!known(b) && b < a)) std::swap(a, b);
  if (const auto value = known(b)) return compare_with_constant(Op::equal, a, *value);
  if (range(a).high < range(b).low || range(b).high < range(a).low) return no;
  if ((*this)[a].is_condition() && (*this)[b].is_condition()) return choice(a, b, negation(b));
  return intern({Op::equal, a, b, {}, boolean});
}

Term Terms::within(Term a, Interval interval) {
  if (interval.size() == 1) return equal(a, interval.low);
  const Term above = at_most(constant(interval.low), a);
  return both(above, at_most(a, constant(interval.high)));
}

Term Terms::negation(Term a) {
  if (known(a)) return a == no ? yes : no;
  const Node node = (*this)[a];
  return node.op == Op::negation ? node.a : intern({Op::negation, a, {}, {}, boolean});
}

bool Terms::opposite(Term a, Term b) const {
  const Node& younger = nodes_[std::max(a, b).index];
  return younger.op == Op::negation && younger.a == std::min(a, b);
}

Term Terms::both(Term a, Term b) {
  if (b < a) std::swap(a, b);
  if (a == no || opposite(a, b)) return no;
  if (a == yes || a == b) return b;
  for (const auto& [whole, part] : {std::pair(a, b), std::pair(b, a)}) {
    const Node node = (*this)[whole];
    if (node.op != Op::conjunction) continue;
    if (node.a == part || node.b == part) return whole;
    if (opposite(node.a, part) || opposite(node.b, part)) return no;
  }
  return intern({Op::conjunction, a, b, {}, boolean});
}

Term Terms::all(std::span<const Term> conditions) {
  Term result = yes;
  for (Term condition : conditions) result = both(result, condition);
  return result;
}

Term Terms::any(std::span<const Term> conditions) {
  Term result = no;
  for (Term condition : conditions) result = either(result, condition);
  return result;
}

Term Terms::choice(Term condition, Term a, Term b) {
  if (condition == yes || a == b) return a;
  if (condition == no) return b;
  if ((*this)[condition].op == Op::negation) return choice((*this)[condition].a, b, a);
  const Node left = (*this)[a];
  const Node right = (*this)[b];
  if (left.op == Op::choice && left.a == condition) return choice(condition, left.b, b);
  if (right.op == Op::choice && right.a == condition) return choice(condition, a, right.c);
  if (left.is_condition() && right.is_condition()) {
    if (a == yes || a == condition) return either(condition, b);
    if (b == no || b == condition) return both(condition, a);
    if (a == no || opposite(a, condition)) return both(negation(condition), b);
    if (b == yes || opposite(b, condition)) return implies(condition, a);
  }
  const int leaves = left.leaves > 0 && right.leaves > 0 ? left.leaves + right.leaves : 0;
  return intern({Op::choice, condition, a, b, hull(left.range, right.range),
                 leaves <= budgets::choice_leaves ? leaves : 0});
}

void Terms::begin_walk() const {
  seen_.resize(nodes_.size());
  ++walk_;
}

std::vector<Term> Terms::cone(std::span<const Term> roots) const {
  return cone(roots, [](Term) { return false; });
}

std::vector<Term> Terms::variables(std::span<const Term> roots) const {
  std::vector<Term> found = cone(roots);
  std::erase_if(found, [&](Term term) { return nodes_[term.index].op != Op::variable; });
  return found;
}

std::vector<Term> Terms::conjuncts(Term condition) const {
  begin_walk();
  std::vector<Term> found;
  for (std::vector<Term> pending{condition}; !pending.empty();) {
    const Term next = pending.back();
    pending.pop_back();
    if (next == yes || std::exchange(seen_[next.index], walk_) == walk_) continue;
    const Node& node = nodes_[next.index];
    if (node.op == Op::conjunction) {
      pending.insert(pending.end(), {node.a, node.b});
    } else {
      found.push_back(next);
    }
  }
  return found;
}

std::vector<Int> Terms::outcomes(Term term) const {
  begin_walk();
  std::vector<Int> found;
  std::vector<Term> pending{term};
  while (!pending.empty()) {
    const Term next = pending.back();
    pending.pop_back();
    if (std::exchange(seen_[next.index], walk_) == walk_) continue;
    const Node& node = nodes_[next.index];
    if (node.op == Op::choice) {
      pending.insert(pending.end(), {node.b, node.c});
    } else if (node.op == Op::constant || node.is_condition()) {
      found.insert(found.end(), {node.range.low, node.range.high});
    } else {
      throw InternalError("a term is not a choice among constants");
    }
  }
  std::ranges::sort(found);
  found.erase(std::unique(found.begin(), found.end()), found.end());
  return found;
}

Term Terms::rebuild(const Node& node, Term a, Term b, Term c) {
  switch (node.op) {
    case Op::constant: return constant(node.range.low);
    case Op::variable: return variable(node.range);
    case Op::add: return add(a, b);
    case Op::subtract: return subtract(a, b);
    case Op::multiply:
    case Op::divide:
    case Op::remainder:
    case Op::shift_left:
    case Op::shift_right:
    case Op::bit_and:
    case Op::bit_or:
    case Op::bit_xor: return arithmetic(node.op, a, b);
    case Op::wrap: return wrap(a, node.range);
    case Op::less: return less(a, b);
    case Op::equal: return equal(a, b);
    case Op::negation: return negation(a);
    case Op::conjunction: return both(a, b);
    case Op::choice: return choice(a, b, c);
  }
  throw InternalError("a term has no operator");
}

Term Terms::rewrite(const Terms& source, Term term, Substitution& substitution, bool rename) {
  const auto image = [&](Term operand) {
    if (!operand) return operand;
    // What stands for a condition is 0 or 1 too, although its interval may not show it.
    const Term found = substitution.at(operand);
    return source[operand].is_condition() && !(*this)[found].is_condition() ? less(no, found) : found;
  };
  for (Term part : source.cone(std::array{term}, [&](Term done) { return substitution.contains(done); })) {
    const Node node = source[part];
    const bool stays = node.op == Op::variable && !rename;
    substitution.emplace(part, stays ? part : rebuild(node, image(node.a), image(node.b), image(node.c)));
  }
  return image(term);
}

Term Terms::substitute(Term term, Substitution& substitution) {
  return rewrite(*this, term, substitution, false);
}

Term Terms::import(const Terms& source, Term term, Substitution& substitution) {
  return rewrite(source, term, substitution, true);
}

Int Terms::evaluate(Term term, Valuation& valuation) const {
  const auto value = [&](Term operand) { return operand ? valuation.at(operand) : 0; };
  for (Term part : cone(std::array{term}, [&](Term done) { return valuation.contains(done); })) {
    const Node& node = nodes_[part.index];
    valuation.emplace(part, node.op == Op::variable
                                ? std::clamp<Int>(0, node.range.low, node.range.high)
                                : compute(node, value(node.a), value(node.b), value(node.c)));
  }
  return value(term);
}

}  // namespace ceu::smt
