// Upper bounds on the machine's steps, from the shape of a program.
//
// Each branch of an `if` counts as the longer, and a broadcast as waking every trail that may await it.
#pragma once

#include <functional>
#include <map>

#include "codegen/plan/plan.hpp"
#include "toolchain/reaction.hpp"

namespace ceu::toolchain {

// Thrown where no bound is known.
struct NoBound {
  std::string reason;
  Span span;
};

class StepCounter {
 public:
  // What the shape does not tell. Each may throw a NoBound.
  struct Limits {
    std::function<std::uint64_t(core::StmtId loop)> iterations;  // That it completes without awaiting.
    std::function<std::uint64_t(core::VarId pool)> capacity;
  };

  StepCounter(const codegen::Plan& plan, Limits limits)
      : plan_(plan), program_(plan.program), limits_(std::move(limits)) {}

  std::uint64_t boot();
  std::uint64_t broadcast(codegen::ChannelId channel, core::StmtId cause = {});
  std::vector<ReactionBound::Trail> woken_by(codegen::ChannelId channel);

 private:
  using Steps = std::uint64_t;
  using StmtId = core::StmtId;
  // The most steps from a statement's start, by how it is left in that instant. Absent if it cannot be left
  // so.
  struct Run {
    std::optional<Steps> halts;
    std::optional<Steps> ends;
    std::map<StmtId, Steps> escapes;  // By the block that they end.

    void join(const Run& other, Steps before);
  };

  // The value of `compute`, which must not need itself.
  template <class Key, class Value, class Compute>
  const Value& once(std::map<Key, std::optional<Value>>& known, Key key, StmtId cause, Compute compute);

  const Run& run(StmtId id);
  Run run_anew(StmtId id);
  Run run_block(StmtId id, const core::stmt::Block& block);
  Run run_branches(const std::vector<StmtId>& branches, bool joins);
  Run run_repeatedly(StmtId body, const std::function<Steps()>& iterations);
  Steps until_halt(StmtId id);
  Steps after(StmtId id);
  Steps after_body(StmtId body);
  Steps clearing(StmtId id);
  Steps leaving(StmtId block);
  Steps finishing(core::CodeId code, StmtId cause);
  Steps instances(core::CodeId code);

  const codegen::Plan& plan_;
  const core::Program& program_;
  Limits limits_;
  std::map<StmtId, std::optional<Run>> runs_;
  std::map<StmtId, std::optional<Steps>> afters_;
  std::map<StmtId, std::optional<Steps>> clearings_;
  std::map<codegen::ChannelId, std::optional<Steps>> broadcasts_;
  std::map<core::CodeId, std::optional<Steps>> instances_;
  std::map<StmtId, StmtId> successors_;  // In their blocks.
};

}  // namespace ceu::toolchain
