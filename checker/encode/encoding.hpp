// What symbolic execution gives the provers: what may go wrong, and guesses at what always holds.
#pragma once

#include <string_view>
#include <vector>

#include "checker/smt/term.hpp"
#include "semantics/core/program.hpp"

namespace ceu::encode {

// Names an obligation.
struct Topic {
  core::FaultKind kind{};
  Span span;

  friend auto operator<=>(const Topic&, const Topic&) = default;
};

// A quantity as one round of a loop or recursion starts, and as the next does.
struct Measure {
  smt::Term before, after;
};

struct Hazard {
  enum class Type {
    trap,        // A failed check, which ends the run.
    finding,     // A fault that what follows may not assume to be absent.
    spin,        // A loop goes round without waiting. That is harmless if some of `measures` can only shrink.
    recursion,   // Likewise, a code is entered again.
    haste,       // A timer is due as it starts, so that awaiting it is no progress.
    size,        // A container now holds `condition` things.
    cutoff,      // The run leaves what the model covers.
    spill,       // A confined pool is out of slots. Only the obligations inside that pool lose their proofs.
    impossible,  // No run does this.
    assumption,  // The environment allows no run that does this.
    guess,       // The model over-approximates here, so a run through this is no evidence of a fault.
  };
  Type type;
  Topic topic;
  smt::Term guard;      // The path gets here,
  smt::Term condition;  // and then it happens.
  core::StmtId statement;
  core::StmtId other;  // The earlier access of a race.
  std::vector<Measure> measures;
  std::string_view reason;  // Of a cutoff.
};

// That some quantity stays within an interval, which the prover is to find. If the quantity lies in the
// interval at every duty, then it does at every use.
struct Conjecture;
using ConjectureId = Id<Conjecture>;

struct Instance {
  ConjectureId conjecture;
  smt::Term guard;
  smt::Term quantity;
};

struct Use : Instance {
  std::vector<smt::Term> variables;  // Those that it says something about.
};

// A value that a statement gets from the environment, which the machine needs in order to follow the model.
struct Choice {
  core::StmtId statement;
  smt::Term guard;
  smt::Term value;
};

struct Encoding {
  explicit Encoding(const smt::Deadline& deadline, std::size_t limit) : terms(deadline, limit) {}

  smt::Terms terms;
  std::vector<Hazard> hazards;  // On any one path, in the order of execution.
  std::vector<Choice> choices;  // Likewise.
  std::uint32_t conjectures = 0;
  std::vector<Instance> duties;
  std::vector<Use> uses;
  std::unordered_map<smt::Term, core::StmtId> natives;  // Where each value that comes from C comes in.
};

}  // namespace ceu::encode
