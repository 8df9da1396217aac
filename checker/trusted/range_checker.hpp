// Checks ranges that an engine proposes for an encoding's conjectures, and what follows from them.
//
// A set of ranges holds if each guarantee follows from its guard and from uses that come before it. That is
// an induction over the run: the first guarantee to fail would have only true uses before it.
#pragma once

#include "checker/domains/range.hpp"
#include "checker/smt/solver.hpp"
#include "checker/system/slicer.hpp"

namespace ceu::verify {

using domains::Range;
using encode::ConjectureId;

// What a query assumes. It is few of the things that are known, so that it stays small.
struct Premises {
  std::vector<Term> conditions;  // Conjuncts of the guard, or the guard itself.
  std::vector<std::size_t> uses;
};

// The premises as conditions, where the guard holds and the conjectures have those ranges.
std::vector<Term> spell_out(encode::Encoding& encoding, Term guard, const Premises& premises,
                            const std::function<Range(ConjectureId)>& range_of);

// An engine that proposes ranges. Nothing that it says is believed.
class RangeProposer {
 public:
  struct Justification {
    Premises premises;
    Range shown;  // That they keep the guarantee's quantity in.
  };

  virtual ~RangeProposer() = default;

  // From which it follows that the condition never holds where the guard does, if it finds any.
  virtual std::optional<Premises> refute(Term guard, Term condition) = 0;
  virtual std::vector<std::size_t> uses_of(Term variable) = 0;
  virtual Range range(ConjectureId conjecture) const = 0;
  virtual const Justification& justification(std::size_t guarantee) const = 0;
};

class RangeChecker : public Summaries {
 public:
  RangeChecker(encode::Encoding& encoding, smt::Solver& solver, RangeProposer& proposer);

  // Whether the condition never holds where the guard does.
  bool excludes(Term guard, Term condition);
  // The least number that the quantity is proved not to pass where the guard holds, if that is below
  // `ceiling`.
  std::optional<Int> maximum(Term guard, Term quantity, Int floor, Int ceiling);

  std::vector<Term> facts_about(Term variable) override;
  Term unranked(const Hazard& spin) override;

 private:
  bool establish(const std::vector<std::size_t>& uses);
  bool follows(Term guard, const Premises& premises, Term fault);

  encode::Encoding& encoding_;
  Terms& terms_;
  smt::Solver& solver_;
  RangeProposer& proposer_;
  std::vector<std::vector<std::size_t>> guarantees_;  // Of each conjecture.
  std::vector<std::optional<Range>> established_;
};

}  // namespace ceu::verify
