// Terms over the integers, shared and simplified as they are built.
//
// Arithmetic is exact; the widths of C appear as explicit `wrap`s. A condition is a term that is 0 or 1.
// Every term knows an interval that holds its value, which settles many conditions without a solver and
// tells the solver how few bits will do.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "checker/smt/deadline.hpp"
#include "semantics/support/id.hpp"

namespace ceu::smt {

// Wide enough for the product of two signed 64-bit numbers.
__extension__ using Int = __int128;

std::string to_string(Int value);
Int gcd(Int a, Int b);

struct Interval {
  Int low = 0;
  Int high = 0;

  Int size() const { return high - low + 1; }
  bool contains(Int value) const { return low <= value && value <= high; }
  bool contains(Interval other) const { return low <= other.low && other.high <= high; }
  friend bool operator==(Interval, Interval) = default;
};

constexpr Interval boolean{0, 1};
Interval hull(Interval left, Interval right);
// How many bits hold every value in two's complement.
int signed_bits(Interval interval);

enum class Op : std::uint8_t {
  constant,
  variable,
  add,
  subtract,
  multiply,
  divide,     // Toward zero, as in C. By zero, it gives zero.
  remainder,  // Likewise.
  shift_left,
  shift_right,
  bit_and,
  bit_or,
  bit_xor,
  wrap,  // The value of the node's interval that is congruent to the operand.
  less,
  equal,
  negation,
  conjunction,
  choice,  // a ? b : c
};

struct Node;
using Term = Id<Node>;  // A term is younger, and so greater, than its operands.

struct Node {
  Op op;
  Term a, b, c;
  Interval range;
  int leaves = 0;  // If the term is a small tree of choices among constants, how many; else zero.

  bool is_condition() const { return boolean.contains(range); }
};

// The value of a node that is not a variable, given those of its operands.
Int compute(const Node& node, Int a, Int b, Int c);

using Substitution = std::unordered_map<Term, Term>;
using Valuation = std::unordered_map<Term, Int>;

class Terms {
 public:
  static constexpr Term no{0};
  static constexpr Term yes{1};

  // Building throws TooLarge past the limit, and OutOfTime past the deadline.
  explicit Terms(Deadline deadline = {}, std::size_t limit = budgets::terms);

  // Makes room for questions on the terms that there are.
  void raise_limit() { limit_ += budgets::terms; }

  Node operator[](Term term) const { return nodes_[term.index]; }
  std::size_t size() const { return nodes_.size(); }
  Interval range(Term term) const { return nodes_[term.index].range; }
  std::optional<Int> known(Term term) const;

  Term constant(Int value);
  Term variable(Interval range);  // A new one each time.

  Term add(Term a, Term b);
  Term subtract(Term a, Term b);
  // Any operator from `multiply` to `bit_xor`. A shift's count must lie in 0..63.
  Term arithmetic(Op op, Term a, Term b);
  Term wrap(Term a, Interval into);
  Term min(Term a, Term b) { return choice(less(a, b), a, b); }
  Term max(Term a, Term b) { return choice(less(a, b), b, a); }

  Term less(Term a, Term b);
  Term at_most(Term a, Term b) { return negation(less(b, a)); }
  Term equal(Term a, Term b);
  Term equal(Term a, Int value) { return equal(a, constant(value)); }
  Term within(Term a, Interval interval);

  Term negation(Term a);
  Term both(Term a, Term b);
  Term either(Term a, Term b) { return negation(both(negation(a), negation(b))); }
  Term implies(Term a, Term b) { return negation(both(a, negation(b))); }
  Term all(std::span<const Term> conditions);
  Term any(std::span<const Term> conditions);
  Term choice(Term condition, Term a, Term b);

  // The roots and all that they are built from, operands first. It does not look inside `boundary` terms.
  template <class Boundary>
  std::vector<Term> cone(std::span<const Term> roots, Boundary boundary) const;
  std::vector<Term> cone(std::span<const Term> roots) const;
  std::vector<Term> variables(std::span<const Term> roots) const;
  // The conditions that a conjunction is made of.
  std::vector<Term> conjuncts(Term condition) const;
  // The constants that a tree of choices can give.
  std::vector<Int> outcomes(Term term) const;

  // The term with `substitution` applied, which also remembers the work done. Other variables stay.
  Term substitute(Term term, Substitution& substitution);
  // Likewise for a term of `source`, which may be this table; but other variables become new ones.
  Term import(const Terms& source, Term term, Substitution& substitution);
  // Variables that the valuation lacks are as near zero as can be. It remembers the work done.
  Int evaluate(Term term, Valuation& valuation) const;

 private:
  struct Hash {
    std::size_t operator()(const Node& node) const;
  };
  struct Same {
    bool operator()(const Node& left, const Node& right) const;
  };

  Term append(const Node& node);
  Term intern(Node node);
  Term rebuild(const Node& node, Term a, Term b, Term c);
  Term rewrite(const Terms& source, Term term, Substitution& substitution, bool rename);
  Term compare_with_constant(Op op, Term a, Int value);
  bool opposite(Term a, Term b) const;
  void begin_walk() const;

  Deadline deadline_;
  std::size_t limit_;
  std::vector<Node> nodes_;
  std::unordered_map<Node, Term, Hash, Same> known_;
  // Which walk last saw each term. So even a constant table serves one thread at a time.
  mutable std::vector<std::uint32_t> seen_;
  mutable std::uint32_t walk_ = 0;
};

template <class Boundary>
std::vector<Term> Terms::cone(std::span<const Term> roots, Boundary boundary) const {
  begin_walk();
  std::vector<Term> found;
  auto visit = [&](Term term) {
    if (!term || std::exchange(seen_[term.index], walk_) == walk_ || boundary(term)) return;
    found.push_back(term);
  };
  for (Term root : roots) visit(root);
  for (std::size_t next = 0; next < found.size(); ++next) {
    const Node& node = nodes_[found[next].index];
    for (Term operand : {node.a, node.b, node.c}) visit(operand);
  }
  std::ranges::sort(found);
  return found;
}

}  // namespace ceu::smt
