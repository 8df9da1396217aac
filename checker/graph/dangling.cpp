#include "checker/graph/dangling.hpp"

namespace ceu::graph {

namespace stmt = core::stmt;

Dangling::Dangling(const Outline& outline, const Storage& storage, const Effects& effects,
                   const Sharing& sharing, const Causality& causality, const smt::Deadline& deadline)
    : outline_(outline),
      storage_(storage),
      effects_(effects),
      sharing_(sharing),
      may_dangle_(outline.size()) {
  for (PointId point : outline.points()) {
    if (outline.is<stmt::Finalize>(point) && outline[point].signals) signalling_finalizers_.push_back(point);
    for (LocationId subject : effects[point]) {
      if (outline.is<stmt::Kill>(point)) killed_.insert(storage[subject].scope);
      if (outline.is<stmt::Await>(point)) awaiters_[subject].push_back(point);
    }
  }
  for (LocationId location : storage.locations()) {
    const Usage& usage = effects[location];
    if (!usage.targets.empty()) deadline.check();
    if (!usage.holders.empty()) targets_.push_back(location);
    const auto ends = [&](Int code) { return may_have_ended({}, location, code); };
    if (storage[location].kind != Kind::reference || std::ranges::none_of(usage.targets, ends)) continue;
    PointId home = storage[location].scope;
    for (const Access& access : usage.accesses) home = outline.common_ancestor(home, access.point);
    may_dangle_[home.index].push_back(location);
  }
  for (PointId point : outline.points()) {
    if (!outline[point].parent || !outline.is<stmt::Par>(outline[point].parent)) continue;
    deadline.check();
    find_watch(point, causality);
  }
}

// The outermost point that ends whenever the scope does, with nothing but checks and finalizers in between.
PointId Dangling::latest_end(PointId scope) const {
  for (; outline_[scope].parent && !killed_.contains(scope); scope = outline_[scope].parent) {
    if (!outline_[scope].completes || outline_.attaches(scope)) continue;
    const PointId parent = outline_[scope].parent;
    if (outline_.is_head(parent)) continue;
    if (!outline_.is<stmt::Block>(parent)) break;
    const std::vector<PointId>& siblings = outline_[parent].children;
    const auto is_idle = [&](PointId next) {
      return !outline_[next].statement || outline_.is<stmt::Check>(next);
    };
    if (!std::all_of(std::ranges::upper_bound(siblings, scope), siblings.end(), is_idle)) break;
  }
  return scope;
}

// Whether the holder can be read after the scope has ended: by a check that follows it, or while the rest of
// `end` is being cleared. That goes from last to first, but through the instances of a pool in any order.
bool Dangling::is_read_in_between(LocationId holder, PointId scope, PointId end) const {
  const auto comes_after = [&](PointId finalizer) {
    const PointId replica = outline_.common_replica(finalizer, scope);
    return outline_.encloses(end, finalizer) &&
           (finalizer < scope || (replica && outline_.encloses(end, replica)));
  };
  const auto is_later_check = [&](PointId point) {
    if (!outline_.is<stmt::Check>(point) || point <= outline_[scope].last || !outline_.encloses(end, point) ||
        !outline_.encloses(outline_[point].parent, scope))
      return false;
    // A pool or a forked trail lasts as long as its block, and so outlasts the checks there.
    PointId sibling = scope;
    while (outline_[sibling].parent != outline_[point].parent) sibling = outline_[sibling].parent;
    return !outline_.attaches(sibling);
  };
  const bool wakes_others = std::ranges::any_of(signalling_finalizers_, comes_after);
  return std::ranges::any_of(effects_[holder].accesses, [&](const Access& access) {
    const PointId finalizer = outline_[access.point].finalizer;
    return is_later_check(access.point) || (finalizer && comes_after(finalizer)) ||
           (wakes_others && !outline_.encloses(end, access.point));
  });
}

// The point whose end ends the target, as far as the holder can tell; absent if in another activation.
PointId Dangling::end_for(LocationId holder, Int code) const {
  const PointId scope = storage_[reference::target(code)].scope;
  PointId end = latest_end(scope);
  if (is_read_in_between(holder, scope, end)) end = scope;
  if (!reference::is_ambiguous(code)) return end;
  for (PointId replica = outline_[scope].replica; replica;
       replica = outline_[outline_[replica].parent].replica) {
    if (outline_.encloses(replica, end) || outline_[outline_[replica].frame].recursive) return {};
  }
  return end;
}

bool Dangling::may_have_ended(PointId point, LocationId holder, Int code) const {
  if (!reference::target(code)) return false;
  if (!effects_[holder].invalidations.empty()) return true;
  const PointId end = end_for(holder, code);
  return !end ||
         (!outline_.encloses(end, storage_[holder].scope) && !is_guarded_by_watch(point, holder, end));
}

bool Dangling::may_end_meanwhile(PointId point, LocationId holder, Int code, const Consequences* only) const {
  const LocationId target = reference::target(code);
  if (!target) return false;
  const auto is_rival = [&](PointId resize) {
    return (only == nullptr || only->run.contains(resize)) &&
           sharing_.is_rival(point, {resize, true, true}, target);
  };
  if (std::ranges::any_of(effects_[holder].invalidations, is_rival)) return true;
  const auto takes_target = [&](PointId ended) { return outline_.encloses(ended, storage_[target].scope); };
  if (only != nullptr && std::ranges::none_of(only->ended, takes_target)) return false;
  const PointId end = end_for(holder, code);
  return !end || (outline_.parallel(point, end) && !is_guarded_by_watch(point, holder, end));
}

// Looks for a branch that does nothing but await an instance's end and then leave the `Par`.
void Dangling::find_watch(PointId branch, const Causality& causality) {
  const Point& whole = outline_[branch];
  if (whole.completes || whole.signals || whole.concurrent) return;
  PointId await;
  for (PointId point : ids_between(branch, whole.last)) {
    if (outline_.is<stmt::Loop, stmt::ForEach, stmt::PauseIf, stmt::Call>(point)) return;
    if (outline_.is<stmt::Await>(point) && std::exchange(await, point)) return;
  }
  const auto* end =
      await ? std::get_if<core::trigger::End>(&outline_.as<stmt::Await>(await)->trigger) : nullptr;
  if (end == nullptr) return;
  const std::set<LocationId>& instances = effects_[await];
  if (!std::ranges::all_of(instances,
                           [&](LocationId instance) { return wakes_first(await, instance, causality); }))
    return;

  Watch watch{branch};
  if (const auto* local = std::get_if<core::expr::Local>(&outline_.program()[end->instance].node)) {
    const LocationId holder = storage_.find(whole.frame, local->variable);
    const bool rebound = std::ranges::any_of(effects_[holder].accesses, [&](const Access& access) {
      return access.writes &&
             (outline_.encloses(whole.parent, access.point) || sharing_.is_rival(branch, access, holder));
    });
    if (!rebound) watch.holder = holder;
  }
  const std::set<Int>& codes = effects_[storage_.control(await).subject].targets;
  if (codes.size() == 1 && instances.size() == 1 && !reference::is_ambiguous(*codes.begin())) {
    watch.instance = storage_[*instances.begin()].scope;
  }
  watches_.emplace(whole.parent, watch);
}

// Whether the await always wakes when the instance ends, and before anything else can run its `Par`.
bool Dangling::wakes_first(PointId await, LocationId instance, const Causality& causality) const {
  const Frame& frame = outline_[storage_.frame_at(instance)];
  if (!frame.pool || frame.recursive) return false;
  // An instance that ends with its pool tells nobody.
  const PointId pool_block = outline_[frame.pool].parent;
  const PointId pool_end = latest_end(pool_block);
  // A finalizer may wake the watched trail between the two ends.
  if (!outline_.encloses(signalling_finalizers_.empty() ? pool_end : pool_block, await)) return false;
  const bool ambiguous =
      effects_[storage_.control(await).subject].targets.contains(reference::to(instance, true));
  if (ambiguous && outline_[pool_end].replica) return false;
  // Even an instance in the same pause can end unheard: in the broadcast that pauses them both.
  if (!outline_.pauses(await).empty()) return false;
  const std::vector<Watch> outer = watches_at(await);
  return std::ranges::none_of(awaiters_.at(instance), [&](PointId other) {
    // An await in another activation may come first in lexical order, wherever it stands in the text. It can
    // hear this instance unless the instance is local to the activation, and is named only from there.
    const bool is_local =
        !ambiguous && outline_[await].replica && outline_.encloses(outline_[await].replica, frame.head) &&
        !effects_[storage_.control(other).subject].targets.contains(reference::to(instance, true));
    const bool in_replica = outline_.common_replica(other, await) && !is_local;
    // A watcher further out aborts this one before it does anything else.
    const bool aborts = std::ranges::any_of(
        outer, [&](const Watch& watch) { return outline_.encloses(watch.watcher, other); });
    const bool earlier = in_replica || (other < await && outline_.parallel(other, await) && !aborts);
    return earlier && causality.leads_to_signal(other);
  });
}

std::vector<Dangling::Watch> Dangling::watches_at(PointId point) const {
  std::vector<Watch> found;
  if (!point || watches_.empty() || outline_[point].finalizer || outline_[point].is_detached()) return found;
  for (PointId strand = outline_[point].strand; outline_[strand].parent;
       strand = outline_[outline_[strand].parent].strand) {
    for (auto [entry, end] = watches_.equal_range(outline_[strand].parent); entry != end; ++entry) {
      if (entry->second.watcher < strand) found.push_back(entry->second);
    }
  }
  return found;
}

bool Dangling::is_watched(PointId point, LocationId holder) const {
  return std::ranges::any_of(watches_at(point), [&](const Watch& watch) { return watch.holder == holder; });
}

bool Dangling::is_guarded_by_watch(PointId point, LocationId holder, PointId end) const {
  return std::ranges::any_of(watches_at(point), [&](const Watch& watch) {
    // A holder that outlasts the pool might name an instance of an earlier one.
    return watch.instance == end &&
           outline_.encloses(latest_end(outline_[outline_[end].parent].parent), storage_[holder].scope);
  });
}

bool Dangling::is_private(PointId instance, LocationId location) const {
  const auto is_inside = [&](const Access& access) { return outline_.encloses(instance, access.point); };
  const auto finalizes = [&](const Access& access) {
    return is_inside(access) && outline_[access.point].finalizer;
  };
  if (outline_[outline_[instance].frame].many || std::ranges::any_of(effects_[location].accesses, finalizes))
    return false;
  return std::ranges::none_of(holders_outside(instance), [&](LocationId holder) {
    return std::ranges::any_of(effects_[holder].accesses,
                               [&](const Access& access) { return access.writes && is_inside(access); });
  });
}

std::vector<LocationId> Dangling::may_dangle_at(PointId point) const {
  std::vector<LocationId> found;
  for (; point; point = outline_[point].parent) {
    found.insert(found.end(), may_dangle_[point.index].begin(), may_dangle_[point.index].end());
  }
  return found;
}

std::vector<LocationId> Dangling::holders_outside(PointId point) const {
  const auto [begin, end] = storage_.within(point);
  std::set<LocationId> found;
  for (auto target = std::ranges::lower_bound(targets_, begin); target != targets_.end() && *target < end;
       ++target) {
    for (LocationId holder : effects_[*target].holders) {
      if (holder < begin || holder >= end) found.insert(holder);
    }
  }
  return {found.begin(), found.end()};
}

}  // namespace ceu::graph
