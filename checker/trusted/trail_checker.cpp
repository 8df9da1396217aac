#include "checker/trusted/trail_checker.hpp"

namespace ceu::verify {

using graph::PointId;

TrailChecker::TrailChecker(TrailModel& model, RangeChecker& ranges, Ledger& ledger,
                           std::set<ObligationId> races)
    : model_(model), ranges_(ranges), ledger_(ledger), left_open_(std::move(races)) {
  const graph::Outline& outline = model.model.outline;
  std::set<core::StmtId> timers;
  for (const Hazard& hazard : model.encoding.hazards) {
    if (hazard.type == Hazard::Type::immediate_timer && !timers.contains(hazard.statement) &&
        !ranges.excludes(hazard.guard, hazard.condition))
      timers.insert(hazard.statement);
  }
  has_immediate_timers_ = !timers.empty();
  std::set<PointId> immediate;
  std::ranges::copy_if(outline.points(), std::inserter(immediate, immediate.end()),
                       [&](PointId point) { return timers.contains(outline[point].statement); });

  const graph::Feedback feedback = model.causality.feedback(immediate);
  for (PointId point : feedback.endless) {
    const core::StmtId statement = outline[point].statement;
    if (outline.is<core::stmt::Spawn>(point)) ledger.require_end_of_chain(statement);
    left_open_.insert({core::FaultKind::endless_reaction, outline.program()[statement].span});
  }
  for (PointId point : feedback.nesting) nesting_.insert(outline[point].statement);
}

const Hazard* TrailChecker::check(ObligationId id) {
  const auto is_unvisited = [&](core::StmtId statement) {
    return model_.encoding.unvisited.contains(statement);
  };
  if (left_open_.contains(id) || std::ranges::any_of(ledger_.statements(id), is_unvisited)) return nullptr;
  if (id.kind == core::FaultKind::unbounded_memory) return measure(id);
  for (const Hazard* hazard : model_.hazards[id]) {
    if (excluded_.contains(hazard)) continue;
    if (hazard->type == Hazard::Type::spin ? ranges_.unranked(*hazard) != Terms::no
                                           : !ranges_.excludes(hazard->guard, hazard->condition))
      return hazard;
    excluded_.insert(hazard);
  }
  ledger_.prove({}, id);
  return nullptr;
}

const Hazard* TrailChecker::measure(ObligationId id) {
  std::optional<Int> most = activations_outside_descents(id);
  if (!most) return nullptr;
  for (const Hazard* hazard : model_.hazards[id]) {
    const std::optional<Int> own =
        hazard->type == Hazard::Type::size
            ? ranges_.maximum(hazard->guard, hazard->condition, *most, size_ceiling(ledger_.program()))
            : depth(*hazard);
    if (!own) return hazard;
    most = std::max(*most, *own);
  }
  ledger_.bound({}, id, static_cast<std::uint64_t>(*most));
  return nullptr;
}

// A code that lies on the way round another's recursion nests as deep as that does.
std::optional<Int> TrailChecker::activations_outside_descents(ObligationId id) {
  const graph::Outline& outline = model_.model.outline;
  const auto span_of = [&](graph::FrameId frame) { return outline.program()[outline[frame].code].span; };
  Int most = 0;
  for (graph::FrameId frame : outline.frames()) {
    if (span_of(frame) != id.span || frame == graph::Outline::root) continue;
    most = std::max<Int>(most, 1);
    for (PointId up = outline[outline[frame].head].parent; up; up = outline[up].parent) {
      if (!outline.is_head(up) || !outline[outline[up].frame].recursive) continue;
      for (const Hazard* hazard : model_.hazards[{id.kind, span_of(outline[up].frame)}]) {
        const std::optional<Int> outer = depth(*hazard);
        if (!outer) return std::nullopt;
        most = std::max(most, *outer);
      }
    }
  }
  return most;
}

// An argument that shrinks at each descent can do so only as often as its range allows.
std::optional<Int> TrailChecker::depth(const Hazard& recursion) {
  Terms& terms = model_.encoding.terms;
  if (ranges_.excludes(recursion.guard, Terms::yes)) return 1;
  for (const auto& [before, after] : recursion.measures) {
    if (!ranges_.excludes(recursion.guard, terms.at_most(before, after))) continue;
    const Int limit = size_ceiling(ledger_.program());
    const std::optional<Int> highest = ranges_.maximum(recursion.guard, before, -limit, limit);
    const std::optional<Int> lowest =
        ranges_.maximum(recursion.guard, terms.subtract(Terms::no, before), -limit, limit);
    if (highest && lowest) return *highest + *lowest + 2;
  }
  return std::nullopt;
}

}  // namespace ceu::verify
