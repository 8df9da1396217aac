// Which locations other trails can change while one trail waits.
#pragma once

#include <vector>

#include "checker/graph/causality.hpp"

namespace ceu::graph {

// Whether the point's accesses to the location are ones that the program spells out.
bool can_race(const Storage& storage, const Effects& effects, LocationId location, PointId point);

class Sharing {
 public:
  Sharing(const Outline& outline, const Storage& storage, const Effects& effects);

  // Whether more than one strand or activation touches it.
  bool is_shared(LocationId location) const { return static_cast<bool>(homes_[location.index]); }
  // The shared locations that exist, and that someone else may touch, while `point` runs.
  std::vector<LocationId> shared_at(PointId point) const;
  // Whether `other` can be under way while `point` is, on the same incarnation of the location.
  bool is_rival(PointId point, const Access& other, LocationId location) const;
  // Whether the location may be written while `point` waits.
  bool may_be_overwritten(PointId point, LocationId location, const Consequences* only = nullptr) const;
  // Whether a finalizer inside `block` may write it.
  bool is_finalized(PointId block, LocationId location) const;

  // Whether a thread or an interrupt shares it.
  bool is_volatile(LocationId location) const { return volatile_[location.index]; }
  // Whether `other` can run in the middle of the statement at `point`.
  bool preempts(PointId other, PointId point) const;
  bool is_preempted(PointId point, LocationId location) const;

  // The locations that the point or its descendants may change, and that outlast it.
  std::vector<LocationId> changed_by(PointId point) const;

 private:
  void classify(LocationId location);

  const Outline& outline_;
  const Storage& storage_;
  const Effects& effects_;
  std::vector<PointId> homes_;  // Of a shared location: the innermost point that holds all its accesses.
  std::vector<bool> volatile_;
  std::vector<std::vector<Access>> writes_;
  std::vector<std::vector<LocationId>> shared_by_home_;  // Of each home.
  std::vector<std::pair<PointId, LocationId>> changes_;
};

}  // namespace ceu::graph
