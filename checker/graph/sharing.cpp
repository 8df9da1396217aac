#include "checker/graph/sharing.hpp"

namespace ceu::graph {

bool can_race(const Storage& storage, const Effects& effects, LocationId location, PointId point) {
  const Location& whole = storage[location];
  const bool is_payload = whole.parent && storage[whole.parent].kind == Kind::event;
  if (!whole.type || whole.kind == Kind::pool || is_payload) return false;
  const auto first = effects[location].accesses.lower_bound({point});
  return std::any_of(first, effects[location].accesses.lower_bound({{point.index + 1}}),
                     [](const Access& access) { return !access.initial; });
}

Sharing::Sharing(const Outline& outline, const Storage& storage, const Effects& effects)
    : outline_(outline),
      storage_(storage),
      effects_(effects),
      homes_(storage.size()),
      volatile_(storage.size()),
      writes_(storage.size()),
      shared_by_home_(outline.size()) {
  for (LocationId location : storage.locations()) classify(location);
  std::ranges::sort(changes_);
}

void Sharing::classify(LocationId location) {
  const PointId scope = storage_[location].scope;
  PointId home = scope;
  bool shared = false;
  bool preemptive = false;
  for (const Access& access : effects_[location].accesses) {
    const Point& point = outline_[access.point];
    shared |= access.ambiguous || point.strand != outline_[scope].strand ||
              point.replica != outline_[scope].replica;
    preemptive |= point.is_detached();
    home = outline_.common_ancestor(home, access.point);
    // The access may be to another activation's copy, which that activation must guarantee wherever it waits.
    if (access.ambiguous && outline_[scope].replica)
      home = outline_.common_ancestor(home, outline_[scope].replica);
    if (!access.writes) continue;
    // An attached strand that escapes from the block goes on after it, and then sees this write.
    shared |= point.exiting_attachment && outline_.encloses(scope, point.exiting_attachment);
    writes_[location.index].push_back(access);
    changes_.emplace_back(access.point, location);
  }
  for (PointId resize : effects_[location].invalidations) changes_.emplace_back(resize, location);
  if (!shared) return;
  homes_[location.index] = home;
  volatile_[location.index] = preemptive;
  if (!storage_[location].summary) shared_by_home_[home.index].push_back(location);
}

std::vector<LocationId> Sharing::shared_at(PointId point) const {
  std::vector<LocationId> found;
  const PointId latest_strand = outline_[point].latest_strand;
  for (PointId home = latest_strand ? outline_.common_ancestor(latest_strand, point) : latest_strand; home;
       home = outline_[home].parent) {
    found.insert(found.end(), shared_by_home_[home.index].begin(), shared_by_home_[home.index].end());
  }
  return found;
}

bool Sharing::is_rival(PointId point, const Access& other, LocationId location) const {
  const PointId replica = outline_.common_replica(point, other.point);
  if (replica && (other.ambiguous || !outline_.encloses(replica, storage_[location].scope))) return true;
  return outline_.parallel(point, other.point);
}

bool Sharing::may_be_overwritten(PointId point, LocationId location, const Consequences* only) const {
  return std::ranges::any_of(writes_[location.index], [&](const Access& write) {
    if ((only != nullptr && !only->run.contains(write.point)) || !is_rival(point, write, location))
      return false;
    const PointId finalizer = outline_[write.point].finalizer;
    if (!finalizer || outline_[point].finalizer || outline_.common_replica(point, write.point)) return true;
    // A finalizer runs only once the trails in its block are gone.
    return !outline_.encloses(outline_[finalizer].parent, point);
  });
}

bool Sharing::is_finalized(PointId block, LocationId location) const {
  return std::ranges::any_of(writes_[location.index], [&](const Access& write) {
    const PointId finalizer = outline_[write.point].finalizer;
    return finalizer && outline_.encloses(block, finalizer);
  });
}

bool Sharing::preempts(PointId other, PointId point) const {
  const Point& intruder = outline_[other];
  const Point& victim = outline_[point];
  if (intruder.in_thread || victim.in_thread) return !(intruder.in_atomic && victim.in_atomic);
  return intruder.in_interrupt && !victim.in_interrupt && !victim.in_atomic;
}

bool Sharing::is_preempted(PointId point, LocationId location) const {
  return is_volatile(location) && std::ranges::any_of(writes_[location.index], [&](const Access& write) {
           return preempts(write.point, point) && is_rival(point, write, location);
         });
}

std::vector<LocationId> Sharing::changed_by(PointId point) const {
  std::vector<LocationId> found;
  auto change = std::ranges::lower_bound(changes_, std::pair(point, LocationId{0}));
  for (; change != changes_.end() && outline_.encloses(point, change->first); ++change) {
    if (!outline_.encloses(point, storage_[change->second].scope)) found.push_back(change->second);
  }
  std::ranges::sort(found);
  found.erase(std::unique(found.begin(), found.end()), found.end());
  return found;
}

}  // namespace ceu::graph
