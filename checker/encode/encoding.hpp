// What symbolic execution gives the engines: what may go wrong, and conjectures on what always holds.
#pragma once

#include <set>
#include <string_view>
#include <vector>

#include "checker/smt/term.hpp"
#include "semantics/core/program.hpp"

namespace ceu::encode {

// Names an obligation.
struct ObligationId {
  core::FaultKind kind{};
  Span span;

  friend auto operator<=>(const ObligationId&, const ObligationId&) = default;
};

// A quantity as one round of a loop or recursion starts, and as the next does.
struct Measure {
  smt::Term before, after;
};

struct Hazard {
  enum class Type {
    trap,             // A failed check, which ends the run.
    finding,          // A fault that what follows may not assume to be absent.
    spin,             // A loop goes round without waiting. That is harmless if `measures` rank it.
    recursion,        // Likewise, a code is entered again.
    immediate_timer,  // A timer is due as it starts, so that awaiting it is no progress.
    size,             // A container now holds `condition` things.
    cutoff,           // The run leaves what the model covers.
    pool_overflow,    // A confined pool is out of slots. Only the obligations inside it lose their proofs.
    impossible,       // No run does this.
    assumption,       // The environment allows no run that does this.
    approximation,    // The model over-approximates here, so a run through this is no evidence of a fault.
  };
  Type type;
  ObligationId obligation;
  smt::Term guard;      // The path gets here,
  smt::Term condition;  // and then it happens.
  core::StmtId statement;
  core::StmtId other;  // The earlier access of a race.
  std::vector<Measure> measures;
  std::string_view reason;  // Why proofs do not count if a cutoff, an overflow or an immediate timer happens.
};

struct Conjecture;
using ConjectureId = Id<Conjecture>;

// Terms cannot compute with reals. The result is a variable, whose range follows from those of the operands.
struct RealOperation {
  enum class Kind { arithmetic, round, from_integer, to_integer };
  struct Operand {
    smt::Term term;
    ConjectureId range;
    ConjectureId source;  // The operation whose result it is on every path, if there is one.
  };

  Kind kind;
  core::BinaryOp op{};
  int bits = 64;           // Of a result that is a real.
  smt::Interval integers;  // The type of one that is not.
  std::vector<Operand> operands;
};

// That some quantity stays within a range, which an engine is to find. If the quantity lies in the range at
// every guarantee, then it does at every use.
struct Conjecture {
  bool is_real = false;
  bool is_operand = false;  // Only a real operation uses it, so it needs no widening of its own.
  std::optional<RealOperation> operation;  // Instead of guarantees.
};

struct Guarantee {
  ConjectureId conjecture;
  smt::Term guard;
  smt::Term quantity;
  // In the order of execution. A guarantee may rest only on earlier uses, or the argument would be circular.
  std::uint32_t time;
};

struct Use : Guarantee {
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
  std::vector<Conjecture> conjectures;
  std::vector<Guarantee> guarantees;
  std::vector<Use> uses;
  std::unordered_map<smt::Term, core::StmtId> natives;  // Where each value that comes from C comes in.
  std::unordered_map<smt::Term, core::VarId> origins;   // Whose value each havocked variable is.
  // The statements that symbolic execution neither ran nor found to be unreachable. That one of these has no
  // hazard proves nothing.
  std::set<core::StmtId> unvisited;

  ConjectureId add(Conjecture conjecture) {
    conjectures.push_back(std::move(conjecture));
    return {static_cast<std::uint32_t>(conjectures.size() - 1)};
  }
};

}  // namespace ceu::encode
