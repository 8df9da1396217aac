// Finds ranges for an encoding's conjectures: a least fixed point with widening, in which the solver is the
// transfer function. It works on demand, and settles only the conjectures that a question touches.
#pragma once

#include "checker/trusted/range_checker.hpp"

namespace ceu::verify {

class Fixpoint : public RangeProposer {
 public:
  // How much of what is known a question draws on.
  enum class Depth {
    path,       // The conditions on the way.
    ranges,     // Those, and the ranges of single values.
    relations,  // Those, and what loops keep between values.
  };

  // Once it has asked the solver so many times, conjectures that are still open go to top.
  Fixpoint(encode::Encoding& encoding, smt::Solver& solver, std::size_t queries = SIZE_MAX);

  void set_depth(Depth depth) { depth_ = depth; }
  // Of the ranges. A question itself is always put exactly.
  void set_arithmetic(smt::Arithmetic arithmetic) { arithmetic_ = arithmetic; }

  std::optional<Premises> refute(Term guard, Term condition) override;
  std::vector<std::size_t> uses_of(Term variable) override;
  Range range(ConjectureId conjecture) const override { return states_[conjecture.index].range; }
  const Justification& justification(std::size_t guarantee) const override {
    return justifications_[guarantee];
  }

  // The havocked values that the hazard depends on, nearest first; with `transitively`, those that flow into
  // them too.
  std::vector<Term> dependences(const Hazard& hazard, bool transitively);

 private:
  struct State {
    Range range;
    std::vector<std::size_t> guarantees;
    std::set<std::size_t> readers;      // The guarantees that assume it.
    std::vector<ConjectureId> results;  // The real operations that it is an operand or a source of.
    bool relates = false;               // Whether its quantity depends on several values.
    bool is_started = false;
    std::array<int, 2> widenings{};  // Of its lower and of its upper bound.
  };

  const std::vector<Term>& variables(Term term);
  Premises slice(Term guard, Term subject, Depth depth, std::size_t size, std::uint32_t before = UINT32_MAX);
  smt::Answer ask(Term guard, const Premises& premises, Term condition, ConjectureId unbounded = {});

  void start(ConjectureId id);
  void settle(const std::vector<std::size_t>& uses);
  void discharge(std::size_t index);
  Int widen(const encode::Guarantee& guarantee, const Premises& premises, Int value);
  std::optional<Int> least_bound(const encode::Guarantee& guarantee, const Premises& premises, Int value,
                                 bool up, bool of_growth);
  std::optional<Int> stopping_value(const encode::Guarantee& guarantee, const Premises& premises, Int value,
                                    bool up);
  void settle_pending(bool with_relations);
  void join(ConjectureId id, Range values);
  void enqueue(std::size_t guarantee);
  void compute(ConjectureId result);
  std::vector<Int> thresholds(const encode::Guarantee& guarantee, const Premises& premises);
  void add_constants(std::span<const Term> roots, std::set<Int>& constants) const;

  encode::Encoding& encoding_;
  Terms& terms_;
  smt::Solver& solver_;
  std::vector<State> states_;
  std::vector<Justification> justifications_;
  std::unordered_map<Term, std::vector<std::size_t>> uses_;  // By variable.
  std::unordered_map<Term, std::vector<Term>> variables_;
  std::set<std::pair<bool, std::size_t>> pending_;  // Guarantees, those of single values first.
  std::set<Int> hints_;                             // The constants of the question.
  std::size_t queries_;                             // Left.
  Depth depth_ = Depth::relations;
  smt::Arithmetic arithmetic_ = smt::Arithmetic::linear;
  int nesting_ = 0;
};

}  // namespace ceu::verify
