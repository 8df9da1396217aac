// Answers questions on an encoding, and settles just those of its conjectures that they touch.
#pragma once

#include <optional>
#include <set>
#include <unordered_map>

#include "checker/encode/encoding.hpp"
#include "checker/smt/solver.hpp"

namespace ceu::verify {

using smt::Int;
using smt::Interval;
using smt::Term;
using smt::Terms;

class Prover {
 public:
  // How much of what is known a question draws on.
  enum class Depth {
    path,       // The conditions on the way.
    ranges,     // Those, and the ranges of single values.
    relations,  // Those, and what loops keep between values.
  };

  // Once it has asked the solver so many times, conjectures that are still open come to nothing.
  Prover(encode::Encoding& encoding, smt::Session& session, std::size_t queries = SIZE_MAX);

  void set_depth(Depth depth) { depth_ = depth; }

  // Whether the condition never holds where the guard does.
  bool excludes(Term guard, Term condition);
  // The part of a spin's condition under which its loop may go on for ever.
  Term unranked(const encode::Hazard& spin);
  // The least number that the quantity is proved not to pass where the guard holds, if that is below
  // `ceiling`.
  std::optional<Int> maximum(Term guard, Term quantity, Int floor, Int ceiling);
  // What is proved about a variable.
  std::vector<Term> facts_about(Term variable);
  // A statement whose native code the condition depends on, if there is one.
  core::StmtId native_cause(Term guard, Term condition);

 private:
  // What bears on a question.
  struct Slice {
    std::vector<Term> conditions;
    std::vector<std::pair<std::size_t, Term>> uses;  // Each with what remains of its guard.
  };
  struct Range {
    std::optional<Interval> interval;  // It grows until every duty is within it.
    std::vector<std::size_t> duties;
    std::set<std::size_t> dependents;  // The duties that assume it.
    bool relates = false;              // Whether its quantity depends on several values.
    bool started = false;
    int widenings = 0;
  };

  std::vector<Term> conjuncts(Term condition) const;
  const std::vector<Term>& variables(Term term);
  Slice slice(Term guard, Term subject, Depth depth, std::size_t size);
  Term fact(std::size_t use, Term premise);
  smt::Answer ask(const Slice& slice, Term condition);
  void start(encode::ConjectureId id);
  void settle(const Slice& slice);
  void discharge(std::size_t duty);
  void cover(encode::ConjectureId id, Interval values);
  std::set<Int> thresholds(const Slice& slice, Term quantity);
  void add_constants(std::span<const Term> roots, std::set<Int>& constants) const;

  encode::Encoding& encoding_;
  Terms& terms_;
  smt::Solver solver_;
  std::vector<Range> ranges_;
  std::unordered_map<Term, std::vector<std::size_t>> uses_;  // By variable.
  std::unordered_map<Term, std::vector<Term>> variables_;
  std::set<std::size_t> pending_;  // Duties.
  std::set<Int> hints_;            // The constants of the question.
  std::size_t queries_;            // Left.
  Depth depth_ = Depth::relations;
  int nesting_ = 0;
};

}  // namespace ceu::verify
