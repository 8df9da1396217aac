// What can follow what within one reaction.
#pragma once

#include <memory>
#include <optional>
#include <set>

#include "checker/graph/effects.hpp"

namespace ceu::graph {

// The points that an emit, a spawn or a kill may run, and those that it may end, before its own trail goes
// on.
struct Consequences {
  std::set<PointId> run;
  std::set<PointId> ended;
};

// Loops and spawns that may run again and again in one reaction, although each trail awaits in between.
struct Feedback {
  std::set<PointId> endless;
  std::set<PointId> nesting;  // Those of them that may run deeper in the reaction's stack each time.
};

// A graph of control flow that stops at awaits, with an edge from each broadcast to the awaits that it wakes.
class Causality {
 public:
  Causality(const Outline& outline, const Storage& storage, const Effects& effects,
            const smt::Deadline& deadline);
  ~Causality();
  Causality(const Causality&) = delete;
  Causality& operator=(const Causality&) = delete;

  // `immediate` are the timers whose duration may not be positive, so that they fire in the reaction that
  // starts them.
  Feedback feedback(const std::set<PointId>& immediate) const;
  // The most emits that can be nested in each other. Absent if the graph cannot tell.
  std::optional<int> emit_depth() const;

  Consequences consequences(PointId signal) const;
  // Whether one round of the `ForEach` can add an instance to its pool.
  bool feeds_its_pool(PointId iterator) const;
  // Whether waking the await can lead to a broadcast or a spawn.
  bool leads_to_signal(PointId await) const;
  // Whether one reaction can run both.
  bool coincide(PointId a, PointId b) const;

 private:
  struct Graph;
  std::unique_ptr<Graph> graph_;
};

}  // namespace ceu::graph
