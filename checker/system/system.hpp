// The part of the reactions that some goals depend on, as a transition system with terms of its own.
#pragma once

#include "checker/system/models.hpp"

namespace ceu::verify {

// That a quantity never passes a limit. For a fault, they are whether it happens, and zero.
struct Goal {
  GoalId id;
  bool is_size = false;
  Term at_boot = Terms::no;
  Term in_step = Terms::no;

  // For a fault that is no trap: the statements that one reaction runs when it happens.
  struct Conflict {
    core::StmtId earlier, later;
    bool at_boot;
    Term happens;
  };
  std::vector<Conflict> conflicts;
};

// What a reaction must satisfy for the run to go on after it; and for the machine to follow it.
struct Conditions {
  Term passes = Terms::yes;
  Term exact = Terms::yes;
  std::vector<encode::Choice> choices;  // Those that the goals may depend on.
};

// The values of a system's state variables.
using Sample = std::vector<Int>;

// A variable that is not part of the state takes any value, anew in each reaction.
struct System {
  explicit System(const smt::Deadline& deadline) : terms(deadline) {}

  // Each state variable's `present` to its `initial`, or to its `next`.
  smt::Substitution state_as(Term encode::StateVariable::* value) const;
  // A step that answers one stimulus: what it must satisfy, and each state variable's `present` to its value
  // after it. Most variables stay as they are in each, so queries on these are far smaller than one on the
  // whole step.
  struct Transition {
    Term passes;
    smt::Substitution next;
  };
  std::vector<Transition> transitions();
  Term exceeds(Term quantity, Int limit) { return terms.less(terms.constant(limit), quantity); }
  void for_each_term(const std::function<void(Term&)>& visit);
  // The constants that it computes with and their neighbours, in order.
  std::vector<Int> constants() const;

  Terms terms;
  std::vector<encode::StateVariable> state;
  Term selector;
  std::vector<encode::Stimulus> stimuli;
  Conditions boot, step;
  std::vector<Goal> goals;
  std::vector<encode::Lemma> lemmas;
};

// A copy of a system, simplified for the ranges that its state is known to keep: wraps that cannot happen are
// gone, and so are constant variables. Engines work on one, and what they find there is checked on the
// original.
struct Specialization {
  Specialization(const System& original, std::span<const Interval> ranges, Term original_invariant,
                 const smt::Deadline& deadline);

  System system;
  Term invariant;
  std::vector<std::size_t> positions;  // Of its state variables, among the original's.
};

}  // namespace ceu::verify
