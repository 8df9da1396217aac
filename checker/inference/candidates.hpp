// A guess at a system's reachable states: the tightest facts of a fixed vocabulary that hold in given states.
//
// It is a reduced product. Under each condition, each quantity has a range and a congruence, and the
// variables have linear equations.
#pragma once

#include "checker/domains/congruence.hpp"
#include "checker/domains/equations.hpp"
#include "checker/inference/vocabulary.hpp"

namespace ceu::verify {

class Candidates {
 public:
  // Starts as the join of the samples.
  Candidates(System& system, Split split, const std::vector<Sample>& samples);

  // Each takes the state in, and tells whether it was outside.
  bool join(const Sample& state) { return admit(state, false); }
  bool widen(const Sample& state) { return admit(state, true); }

  // Whether the split is any finer than a cheaper one, and not too fine to state.
  bool is_useful() const;
  // Conditions on the state. None follows plainly from two others.
  std::vector<Term> facts();
  // Of each state variable.
  std::vector<Interval> ranges() const;

 private:
  struct Row {
    domains::Range range;
    domains::Congruence stride;
    int widenings = 0;
  };
  struct Relation {
    const std::vector<Term>* variables;
    domains::Equations equations;
    Term condition;  // Absent once it is out of date.
  };
  struct Region {
    Term condition;
    std::size_t first = 0;  // The quantity of its first row.
    std::vector<Row> rows;
    std::vector<Relation> relations;
    bool is_reached = false;
  };

  Region region(Term condition, std::size_t first, std::size_t count, bool has_relations) const;
  Int value(Term term) const { return term ? values_[term.index] : 0; }
  bool admit(const Sample& state, bool widens);
  bool admit(Region& region, bool widens);
  bool admit(Row& row, const Quantity& quantity, bool widens) const;
  std::vector<const Region*> weaker_than(std::size_t literal) const;
  void describe(Region& region, std::span<const Region* const> weaker, std::vector<Term>& facts);
  Term has_stride(Term quantity, const Row& row);

  System& system_;
  Terms& terms_;
  Split split_;
  Vocabulary vocabulary_;
  std::vector<Int> constants_;
  std::vector<std::pair<Term, smt::Node>> program_;  // Computes the conditions and quantities from a state.
  std::vector<Int> values_;
  Region always_;
  std::vector<Region> literals_;  // For each flag, clear and set.
  std::vector<Region> cases_;
  std::map<std::vector<bool>, Region> modes_;
};

}  // namespace ceu::verify
