// Each trail alone, in time about linear in the program.
//
// This is assume-guarantee reasoning. Wherever a trail lets others run, it guarantees that each location that
// it shares lies in a conjectured range. It then havocs all that they may write, and assumes only those
// ranges. That covers any number of instances, recursion and threads. modular.cpp has the memory and the
// trails; activations.cpp, the codes and pools.
#pragma once

#include "checker/encode/executor.hpp"
#include "checker/graph/causality.hpp"
#include "checker/graph/dangling.hpp"

namespace ceu::encode {

// A location that the store lacks holds any value in the range that all trails guarantee for it.
class Modular : Executor {
 public:
  // The model must be folded. A loop that never waits is unrolled if it ends within `rounds`.
  Modular(const Model& model, const graph::Causality& causality, Encoding& encoding,
          const smt::Deadline& deadline, bool exclusive, int rounds = 0);
  void encode();

 private:
  struct Ending {
    State state;
    bool is_late;  // The branch may have waited, and so outlasted those after it.
  };

  // modular.cpp
  void guarantee(const std::function<bool(LocationId)>& is_seen = {});
  void havoc_shared(const graph::Consequences* only = nullptr);
  void yield();
  graph::Consequences signal();
  void wait(Term progress);
  void run_later(PointId strand, const Round& body);
  bool is_unpublished(LocationId location, PointId target) const;
  void havoc_detached(PointId point);
  void join(std::vector<Ending>& ends);
  void emit_outside();
  bool unroll(PointId point, const Round& round);

  void bound_real(Term result, const RealOperation& operation) override;

  void havoc_escaped() override;
  Term arbitrary(LocationId location) override;
  Term load(const Place& place) override;
  Term held_anywhere(LocationId holder) override;
  Term has_room(const Place& pool) override;
  void check(const core::stmt::Check& node, Term holds) override;
  void jump(PointId target) override;
  void raise(const core::stmt::Throw& node) override;
  void clear(PointId point, bool abruptly) override;
  void repeat(PointId point, const Round& round) override;
  void par() override;
  void fork() override;
  void finalize() override;
  void interrupt() override;
  void thread(const core::stmt::Thread& node) override;
  void atomic() override;
  void await(const core::stmt::Await& node) override;
  void emit(const core::stmt::Emit& node) override;
  void emit_input(const core::stmt::EmitInput& node) override;
  void emit_time(const core::stmt::EmitTime& node) override;
  void pause(const core::stmt::PauseIf& node) override;

  // activations.cpp
  void activate(FrameId frame);
  void throw_from_deeper();
  void descend(FrameId frame, const Place& pool, const Arguments& given);

  void call(const core::stmt::Call& node) override;
  void open_pool() override;
  void spawn(const core::stmt::Spawn& node) override;
  void kill(const core::stmt::Kill& node) override;
  void for_each(const core::stmt::ForEach& node) override;

  const graph::Causality& causality_;
  graph::Dangling dangling_;
  int rounds_unrolled_;
  std::vector<std::pair<std::size_t, Guard>> real_results_;  // Their uses, and the paths that compute them.
  std::set<LocationId> spawned_;                             // The pools that may get an instance.
  std::pair<PointId, int> starting_;  // The innermost instance, and the epoch that it starts in.
  std::vector<std::pair<PointId, State>> jumps_;
  std::map<FrameId, std::vector<Descent>> descents_;
};

}  // namespace ceu::encode
