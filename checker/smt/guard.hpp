// Path conditions, as binary decision diagrams over conditions.
//
// They are canonical: when paths that split meet again their guard is the one they had, whatever the order
// in which they met. So what one trail did never clings to the guard of the next.
#pragma once

#include <array>
#include <unordered_map>
#include <vector>

#include "checker/smt/term.hpp"

namespace ceu::smt {

struct Decision;
using Guard = Id<Decision>;

struct Decision {
  std::uint32_t atom;  // Later atoms are decided first, so narrowing a guard by a new one takes one step.
  Guard then, otherwise;
  Term term;   // Built when first asked for.
  Guard tail;  // The nearest decision that every path to `always` passes, which is thus a conjunct.
  std::uint32_t depth = 0;
};

class Guards {
 public:
  static constexpr Guard never{0};
  static constexpr Guard always{1};

  Guards(Terms& terms, Deadline deadline);

  Guard of(Term condition) { return of(condition, 3); }
  Term term(Guard guard);

  Guard both(Guard a, Guard b) { return choose(a, b, never); }
  Guard either(Guard a, Guard b) { return choose(a, always, b); }
  Guard without(Guard a, Guard b) { return choose(b, never, a); }
  // A small guard that agrees with `guard` wherever `context` holds.
  Guard given(Guard guard, Guard context);

 private:
  using Key = std::array<std::uint32_t, 3>;
  struct Hash {
    std::size_t operator()(const Key& key) const;
  };

  Guard of(Term condition, int depth);
  Guard decide(std::uint32_t atom, Guard then, Guard otherwise);
  Guard choose(Guard condition, Guard a, Guard b);
  Guard remember(const Key& key, Guard result);
  std::uint32_t top(Guard guard) const { return decisions_[guard.index].atom; }
  Guard when(Guard guard, std::uint32_t atom, bool value) const;

  Terms& terms_;
  Deadline deadline_;
  std::vector<Decision> decisions_;
  std::vector<Term> atoms_;
  std::unordered_map<Term, std::uint32_t> atom_of_;
  std::unordered_map<Key, Guard, Hash> unique_, results_;
};

}  // namespace ceu::smt
