// Which references may dangle: the analysis of a folded outline that tells which can outlive what they name.
#pragma once

#include <map>
#include <vector>

#include "checker/graph/causality.hpp"
#include "checker/graph/sharing.hpp"

namespace ceu::graph {

class Dangling {
 public:
  Dangling(const Outline& outline, const Storage& storage, const Effects& effects, const Sharing& sharing,
           const Causality& causality, const smt::Deadline& deadline);

  // Whether `holder`, seen from `point`, may have held the reference `code` as its target ended.
  bool may_have_ended(PointId point, LocationId holder, Int code) const;
  // Whether the target can end while `point` waits; with `only`, by the consequences of one signal.
  bool may_end_meanwhile(PointId point, LocationId holder, Int code, const Consequences* only) const;
  // Whether a `watching` around the point would have aborted it had the instance that `holder` names ended.
  bool is_watched(PointId point, LocationId holder) const;

  // Whether, until the instance first waits, neither its finalizers nor anything outside it can get at the
  // location.
  bool is_private(PointId instance, LocationId location) const;

  // The locations in scope at the point that may hold a reference to something that ends before them.
  std::vector<LocationId> may_dangle_at(PointId point) const;
  // The locations outside the point that may refer to one inside it.
  std::vector<LocationId> holders_outside(PointId point) const;

 private:
  // The branches after `watcher` run only while the instance is live.
  struct Watch {
    PointId watcher;
    LocationId holder;
    PointId instance;  // Its head, if it can be only one.
  };

  PointId latest_end(PointId scope) const;
  bool is_read_in_between(LocationId holder, PointId scope, PointId end) const;
  PointId end_for(LocationId holder, Int code) const;
  void find_watch(PointId branch, const Causality& causality);
  bool wakes_first(PointId await, LocationId instance, const Causality& causality) const;
  std::vector<Watch> watches_at(PointId point) const;
  bool is_guarded_by_watch(PointId point, LocationId holder, PointId end) const;

  const Outline& outline_;
  const Storage& storage_;
  const Effects& effects_;
  const Sharing& sharing_;
  std::set<PointId> killed_;
  std::vector<PointId> signalling_finalizers_;
  std::map<LocationId, std::vector<PointId>> awaiters_;  // Of each instance's end.

  std::vector<LocationId> targets_;
  std::multimap<PointId, Watch> watches_;  // By `Par`.
  std::vector<std::vector<LocationId>> may_dangle_;
};

}  // namespace ceu::graph
