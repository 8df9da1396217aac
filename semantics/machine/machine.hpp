// The reference interpreter: `step` applies one rule of docs/semantics.md to a configuration.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "semantics/core/program.hpp"
#include "semantics/machine/rule.hpp"
#include "semantics/machine/script.hpp"
#include "semantics/run/report.hpp"

namespace ceu::machine {

struct Access;
struct Configuration;
class Evaluator;

struct Step {
  Rule rule;
  core::StmtId statement;  // Absent for the rules of the environment.
  int level = 0;           // How many broadcasts are under way, nested in each other.
  int input = 0;           // The number of the input that is being answered.
};

struct Options {
  // A reaction that takes more steps is reported as endless, whether or not it would end.
  std::int64_t step_limit = 100'000'000;
  // Passes over native statements, and calls whose result is not used, instead of ending as unsupported.
  bool skip_native_statements = false;
  // Called before each step.
  std::function<void(const Step&)> on_step;
  // Called once as each statement of a block starts, however many steps it then takes.
  std::function<void(core::StmtId)> on_statement;
  // Called when time has passed up to a deadline. With it, the limits count from each such instant, and it
  // may clear the outputs. Without it they bound all that one input does.
  std::function<void()> on_deadline;
  // Called as the machine takes one native value, and as a routine preempts a reaction.
  std::function<void(const run::Move&)> on_move;

  // By these a search makes moves as it goes. The first is asked when no stated value is pending. The second
  // is asked before each statement that one of the routines could preempt.
  std::function<std::optional<run::Datum>(const Request&)> pick_value;
  std::function<core::StmtId(Span statement, std::span<const core::StmtId> routines)> pick_routine;
};

// A copy is independent of the original, so a search can branch from any state.
class Machine {
 public:
  explicit Machine(const core::Program& program, Options options = {});
  Machine(const Machine& other);
  Machine& operator=(const Machine& other);
  ~Machine();

  // Each runs whole reactions, and does nothing once the program is no longer idle.
  // They throw a UserError if the program needs more memory than the machine's stated limit.
  void boot();
  void react(const run::Input& input);
  void async_turn();
  // A move that starts no reaction may come before the boot.
  void play(const run::Move& move);
  // As `run` does: it boots before the first reaction, or else at the end, and gives turns after each.
  void play_all(std::span<const run::Move> moves);
  // Gives turns as `run::max_async_turns` says, unless they are manual. False if they were not enough.
  bool finish_asyncs(const std::function<void()>& after_turn = {});

  bool async_pending() const;
  const run::Report& report() const;
  std::uint64_t clock() const;                 // The microseconds that have passed since the boot.
  const Configuration& configuration() const;  // `on_step` may look at it too.
  // For `on_step`: what the step's statement reads and writes.
  std::vector<Access> accesses(const Step& step) const;
  // For `on_step`: lends the running trail's evaluator. An expression that has a native part, or takes an
  // address, would change the run.
  void inspect(const std::function<void(Evaluator&)>& look) const;
  // Forgets the outputs so far, so that a long run takes constant memory.
  void clear_outputs();

  // Whether an `endless-reaction` was seen to repeat a configuration, rather than to reach the step limit.
  bool repeated() const;
  // Whether the run is `unsupported` because the environment's contracts do not allow its moves.
  bool is_disallowed() const;
  // The present and the greatest size of any vector or pool in each variable that holds one.
  std::map<core::VarId, std::size_t> sizes() const;
  const std::map<core::VarId, std::size_t>& peak_sizes() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// Boots the program and feeds it the inputs, with the asynchronous blocks' turns in between.
run::Report run(const core::Program& program, std::span<const run::Input> inputs, Options options = {});

}  // namespace ceu::machine
