// A run of a transition system, and the moves that make the machine follow it.
#pragma once

#include <functional>
#include <vector>

#include "checker/system/system.hpp"
#include "checker/witness/replay.hpp"

namespace ceu::verify {

// The value of a `Choice` in one reaction.
struct Chosen {
  core::StmtId statement;
  Int value;
  bool is_reached;
};

struct Reaction {
  std::size_t stimulus;
  std::vector<Int> values;
  std::vector<Chosen> chosen;
};

struct Trace {
  std::vector<Chosen> boot;
  std::vector<Reaction> reactions;
};

// `value` reads the terms of the boot reaction, or of one step.
std::vector<Chosen> read_choices(const Conditions& conditions, const std::function<Int(Term)>& value);
Reaction read_reaction(const System& system, const std::function<Int(Term)>& value);

// With the turns of `async` blocks where the trace has them, or else wherever `run` gives them.
Moves moves_of(const Context& context, const System& system, const Trace& trace, bool with_manual_turns);
bool has_turns(const System& system, const Trace& trace);

}  // namespace ceu::verify
