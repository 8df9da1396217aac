// The part of the reactions that some goals depend on, as a transition system with terms of its own.
#pragma once

#include <memory>
#include <optional>

#include "checker/encode/reactor.hpp"
#include "checker/verify/prover.hpp"

namespace ceu::verify {

// That a quantity never passes a limit. For a fault, they are whether it happens, and zero.
struct Goal {
  encode::Topic topic;
  bool is_size = false;
  std::string_view cutoff;  // If the goal is that the model suffices, why it may not.
  Term at_boot = Terms::no;
  Term in_step = Terms::no;
  // For a fault that is no trap: the statements that one reaction runs when it happens.
  struct Rival {
    core::StmtId earlier, later;
    bool at_boot;
    Term happens;
  };
  std::vector<Rival> rivals;
};

// What a reaction must satisfy for the run to go on after it; and for the machine to follow it.
struct Conditions {
  Term passes = Terms::yes;
  Term exact = Terms::yes;
  std::vector<encode::Choice> choices;  // Those that the goals may depend on.
};

// A variable that is not part of the state takes any value, anew in each reaction.
struct System {
  explicit System(const smt::Deadline& deadline) : terms(deadline) {}

  Terms terms;
  std::vector<encode::StateVariable> state;
  Term selector;
  std::vector<encode::Stimulus> stimuli;
  Conditions boot, step;
  std::vector<Goal> goals;
  std::vector<Int> landmarks;  // The constants that it computes with and their neighbours, in order.
};

// Cuts systems out of an encoding of the reactions.
class Slicer {
 public:
  Slicer(encode::Encoding& encoding, const encode::Reactions& reactions, smt::Session& session);

  // The hazards of one goal, by position.
  using Hazards = std::vector<std::size_t>;
  // The state variables that the hazards depend on, by position.
  std::vector<std::size_t> cone(const Hazards& hazards);
  // All of the state, for where a run that suits the cone meets another fault on the way.
  std::vector<std::size_t> everything() const;
  std::unique_ptr<System> cut(const std::vector<std::size_t>& cone, const std::vector<Hazards>& goals);

 private:
  struct Closure {
    std::set<std::size_t> state;
    std::vector<Term> boot_facts, step_facts;
  };

  Term subject(std::size_t hazard);
  Closure close(std::vector<Term> at_boot, std::vector<Term> in_step);
  const std::vector<std::size_t>& support(std::size_t hazard);

  encode::Encoding& encoding_;
  const encode::Reactions& reactions_;
  smt::Deadline deadline_;
  Prover prover_;
  std::unordered_map<Term, std::size_t> positions_;  // Of the state variables.
  std::map<std::size_t, Term> spins_;
  std::map<std::size_t, std::vector<std::size_t>> supports_;
};

}  // namespace ceu::verify
