// The machine, as the verifier uses it: on a budget, and to confirm that moves lead to a fault.
#pragma once

#include <functional>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "checker/obligations/ledger.hpp"
#include "checker/smt/deadline.hpp"
#include "checker/witness/guesses.hpp"
#include "semantics/machine/machine.hpp"

namespace ceu::verify {

using Moves = std::vector<run::Move>;

// What runs need to know.
struct Context {
  const core::Program& program;
  smt::Deadline deadline;
  Guesses guesses{program};  // As they are at boot.
};

// Makes the moves that a run has not been given. Either may be absent.
struct Strategy {
  std::function<std::optional<run::Datum>(const machine::Request&)> value;
  std::function<core::StmtId(std::span<const core::StmtId> routines)> routine;
};

// One run, which takes no more moves once its steps are spent. It passes over native statements, and boots at
// the first move that starts a reaction.
class Run {
 public:
  // Each step takes one from `steps`.
  Run(const Context& context, std::int64_t& steps, std::function<void(const machine::Step&)> observer = {},
      std::int64_t longest_reaction = budgets::reaction_steps);
  Run(const Run&) = delete;
  Run& operator=(const Run&) = delete;

  // Otherwise the run stops as soon as it rests on a guess.
  void allow_guesses() { allows_guesses_ = true; }
  // From now on, a move that the environment does not allow is undone instead of ending the run.
  void choose_by(Strategy strategy);

  bool is_idle() const { return !stopped_ && machine_.report().verdict == run::Verdict::idle; }
  // Each tells whether the run is still idle afterwards. A run boots only once.
  bool boot();
  bool feed(const run::Move& move);
  bool feed_all(const Moves& moves);
  // Of a run that is idle. It can be restored only to the run that it was taken from.
  struct Snapshot {
    machine::Machine machine;
    Guesses guesses;
    Moves moves;
    bool has_booted;
  };
  Snapshot snapshot() const { return {machine_, guesses_, moves_, has_booted_}; }
  void restore(const Snapshot& snapshot);

  // For an observer that has seen what it wanted.
  [[noreturn]] static void stop();

  const machine::Machine& machine() const { return machine_; }
  // Those fed while it was idle, and those chosen.
  const Moves& moves() const { return moves_; }
  bool has_chosen() const { return has_chosen_; }
  // What its course has depended on, if anything that no contract covers.
  const std::optional<Guess>& guess() const { return guesses_.dependence(); }
  // Of the timer that is due first, if any is running.
  std::optional<core::Microseconds> time_to_deadline() const;
  // The fault that the run has met.
  std::optional<ObligationId> fault() const;
  // The loop that took too many steps, but was not seen to repeat itself.
  std::optional<ObligationId> suspect() const;
  // Why the run ended neither by a fault nor by itself; or else empty.
  std::string obstacle() const;

 private:
  machine::Options options(std::function<void(const machine::Step&)> observer);
  std::optional<run::Datum> pick_value(const machine::Request& request);
  core::StmtId pick_routine(Span statement, std::span<const core::StmtId> routines);
  bool attempt(const std::function<void()>& reaction);

  const Context& context_;
  std::int64_t& steps_;
  std::int64_t longest_reaction_;
  unsigned steps_since_clock_ = 0;
  machine::Machine machine_;
  Guesses guesses_;
  Strategy strategy_;
  bool allows_guesses_ = false;
  bool may_be_disallowed_ = false;
  bool has_booted_ = false;
  bool has_chosen_ = false;
  Moves moves_;
  std::size_t reaction_start_ = 0;  // In the moves.
  std::map<Span, int> visits_;      // In this reaction, where a routine could have preempted it.
  std::optional<std::string> stopped_;
};

// A number for a payload of the type, which for a real is its rank.
run::Datum to_datum(const core::Program& program, core::TypeId type, smt::Int value);

// As `run` will read them from an events file, and with `skip native` if it needs that. Absent if no file can
// say them.
std::optional<Moves> as_events(const core::Program& program, const Moves& moves);

struct Replay {
  std::optional<Witness> witness;  // Of whatever fault the run met.
  std::optional<Witness> suspect;
  std::string obstacle;
  std::map<core::VarId, std::size_t> peaks;
};

Replay replay(const Context& context, const Moves& moves,
              std::int64_t longest_reaction = budgets::reaction_steps);

// For faults that are no traps: whether the last reaction runs all the statements. It numbers the inputs.
bool reaches_together(const Context& context, Moves& moves, const std::set<core::StmtId>& statements);

}  // namespace ceu::verify
