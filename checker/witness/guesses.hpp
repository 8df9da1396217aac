// Tells whether a run rests on a guess: a value of C that no contract covers.
//
// Such a value taints the variables that it flows into, and so does C that may write to them. The run rests
// on the guess once a tainted value decides a branch, a check or a time. Until then, the real program would
// have run the same statements whatever C did, so a fault that the run meets is a true one.
#pragma once

#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "semantics/machine/configuration.hpp"
#include "semantics/machine/machine.hpp"

namespace ceu::verify {

struct Guess {
  core::StmtId statement;
  core::ExprId native;                  // Absent if the statement is Lua, or a contract's `_guess`.
  std::optional<std::size_t> argument;  // Through which the call may have written, if it is not the result.
};

class Guesses {
 public:
  explicit Guesses(const core::Program& program);

  // Before each step.
  void observe(const machine::Step& step, const machine::Configuration& configuration);

  // The latest guess that the course of the run has depended on.
  const std::optional<Guess>& dependence() const { return dependence_; }

 private:
  using Taint = std::optional<Guess>;
  using Slot = std::pair<core::VarId, machine::CellId>;  // A variable in one activation.

  Slot slot(core::VarId variable, machine::CellId activation) const;
  void set(Slot where, const Taint& taint);
  Taint taint_of(core::ExprId id) const;
  Taint taint_of_variable(core::VarId variable) const;
  Taint taint_behind_references() const;
  core::VarId root_of(core::ExprId place) const;
  void assign(core::ExprId place, const Taint& taint, bool replaces);
  void lend(core::ExprId operand, const Guess& guess, bool may_be_assigned);
  void find_writes(core::ExprId id);
  void depend_on_operands();

  const core::Program* program_;
  bool is_needed_ = false;
  std::vector<bool> is_referred_to_;  // By variable: a pointer or alias may lead to it.

  core::StmtId statement_;
  machine::CellId activation_;
  std::map<Slot, Guess> tainted_;
  std::map<core::VarId, Guess> lent_;  // C has their address, so no assignment cleans them.
  Taint written_indirectly_;           // Something tainted has gone through a reference.
  std::vector<std::pair<core::VarId, Taint>> parameters_;  // Of the activation that the next step is in.
  Taint dependence_;
};

}  // namespace ceu::verify
