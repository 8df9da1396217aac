// What the verifier is asked, and what it answers.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "semantics/core/program.hpp"
#include "semantics/run/moves.hpp"
#include "semantics/source/diagnostic.hpp"

namespace ceu::verify {

enum class Status {
  proved,    // For all runs, of any length.
  violated,  // By `events`, which the machine has replayed.
  unknown,   // See `reason`.
};

std::string_view name(Status status);

// That one kind of fault never happens at one place.
struct Obligation {
  core::FaultKind kind;
  Span span;
  // The `Check`s, `Loop`s or `ForEach`s that it covers. For recursion and for `shared_alias`, the `Call`s and
  // `Spawn`s, as for instances that start each other; for a `race`, the accesses; for a vector or pool, none.
  std::vector<core::StmtId> statements;
  Status status = Status::unknown;
  std::string message;  // What goes wrong, if it does.
  std::string reason;   // When unknown.
  // When violated. When unknown, a run that meets the fault if C does what the reason says.
  std::vector<run::Move> events;
  std::vector<run::Move> cycle;  // Of `unbounded_memory`: what to repeat for ever after `events`.
  std::string contract;          // When unknown: one that would rule that run out.
  std::vector<Note> notes;       // The other access of a race.
};

// A variable that holds a vector or pool, or else a recursive code.
struct Container {
  core::VarId variable;
  core::CodeId code;
  std::string name;
  Span span;
  // No vector or pool in the variable ever holds more; no more activations of the code are ever nested.
  std::optional<std::uint64_t> max;
  bool reached = false;  // Some run reaches `max`, so no lesser bound holds.
};

struct Memory {
  bool bounded = true;
  std::optional<int> emit_depth;  // No more internal emits are ever under way, nested in each other.
  std::vector<Container> containers;
};

// docs/verifier.md describes each.
enum class EngineKind {
  abstract_interpretation,
  exhaustive_testing,
  random_testing,
  coverage_guided,
  concolic,
  simulation,
  bmc,
  houdini,
  k_induction,
  pdr,
};

std::set<EngineKind> all_engines();
std::string_view name(EngineKind engine);  // "k-induction"

struct Progress {
  std::string_view stage;
  std::size_t decided = 0;
  std::size_t total = 0;
};

struct Options {
  bool exclusive = false;  // Adds the `race` and `shared_alias` obligations.
  std::set<EngineKind> engines = all_engines();
  // Otherwise it ends after a fixed, small effort, even if obligations and time are left.
  bool uses_all_time = true;
  std::vector<std::vector<run::Move>> seeds;  // Runs for the search to start from.
  // If present, there are no obligations but those that it picks.
  std::function<bool(core::FaultKind, Span)> only;
  int threads = 1;  // With one, all work is done in the calling thread.
  std::chrono::milliseconds timeout = std::chrono::seconds(30);
  const std::atomic<bool>* interrupted = nullptr;  // Once it is true, the time is up.
  std::optional<std::uint64_t> memory_bytes;  // Of the whole process. By default, `budgets::memory_bytes`.

  // None is ever called from two threads at once.
  std::function<void(const Obligation&)> on_violation;
  std::function<void(const Progress&)> on_progress;
  std::function<void(const std::string&)> on_query;  // Gets each query, in SMT-LIB.
};

struct Result {
  std::vector<Obligation> obligations;  // In the order of the text.
  Memory memory;
  std::vector<std::string> assumptions;  // What was taken on trust about native code and the C stack.

  // Violated if any obligation is, else unknown if any is.
  Status status() const;
};

}  // namespace ceu::verify
