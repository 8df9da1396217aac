#include "codegen/plan/standing.hpp"

#include <algorithm>

namespace ceu::codegen {

Standings::Standings(const Program& program, const Structure& structure, const Flow& flow,
                     const Channels& channels, const EffectAnalysis& effects, const Trails& trails)
    : program_(program),
      structure_(structure),
      flow_(flow),
      channels_(channels),
      effects_(effects),
      trails_(trails),
      standings_(program.stmts.size()),
      visited_(flow.size()) {
  for (const StmtId id : structure.statements()) {
    if (!as<stmt::Await>(program, id) || !channels.of(id)) continue;
    if (std::optional<Continuation> continuation = quiet_continuation(id)) {
      standings_[id.index].keeps_state = true;
      continuations_[id] = std::move(*continuation);
    }
  }
  for (const StmtId loop : structure.statements()) {
    const auto found = continuations_.find(first_in(loop));
    if (found == continuations_.end()) continue;
    const auto& [await, continuation] = *found;
    standings_[await.index].is_written_once =
        continuation.awaits == std::vector{await} && structure[loop].escape_depth == structure[loop].depth &&
        !continuation.may_be_cleared && trails.marking(channels.of(await)) == Marking::none;
  }
  find_lasting(program[Program::root].body);
}

// What a loop's iteration starts with. Absent if the statement is no loop.
StmtId Standings::first_in(StmtId loop) const {
  const auto* node = as<stmt::Loop>(program_, loop);
  StmtId first = node ? node->body : StmtId{};
  while (const auto* block = first ? as<stmt::Block>(program_, first) : nullptr)
    first = block->body.empty() ? StmtId{} : block->body.front();
  return first;
}

StmtId Standings::written_before(StmtId loop) const {
  const StmtId first = first_in(loop);
  return first && (*this)[first].is_written_once && !(*this)[first].is_stateless ? first : StmtId{};
}

// Whether the await's trail passes the point without ending, and without anything that reads or clears its
// slot.
bool Standings::is_quiet(Point point, StmtId await) const {
  const StmtId id = point.statement();
  if (point.is_after())
    return id != structure_[await].trail && !structure_.has(id, concurrent) && !trails_[id].has_releases;
  if (as<stmt::Block>(program_, id)) return trails_[id].own < 0;
  if (as<stmt::If>(program_, id) || as<stmt::Loop>(program_, id)) return true;
  if (as<stmt::Emit>(program_, id) || as<stmt::Spawn>(program_, id)) return !trails_[id].abort_risk.trail;
  return !structure_.has(id, halts | concurrent | broadcasts | throws | holds_frame) && trails_[id].own < 0;
}

// Whether the block's end empties the await's slot before any trail runs.
bool Standings::clears(StmtId block, StmtId await) const {
  return structure_[block].escaped && structure_.has(block, concurrent) &&
         !structure_.has(block, broadcasting_finalizer) && trails_[block].first <= trails_[await].own &&
         trails_[await].own < trails_[block].end;
}

// Where the woken trail goes, if nothing on the way can see its slot.
std::optional<Standings::Continuation> Standings::quiet_continuation(StmtId await) {
  if (trails_[await].releases || trails_.has_owner(await) || effects_.of(channels_.of(await)).nests ||
      visited_.is_exhausted())
    return std::nullopt;
  Continuation continuation;
  visited_.reset();
  for (std::vector<Point> pending = {Point::after(await)}; !pending.empty();) {
    const Point point = pending.back();
    const StmtId id = point.statement();
    pending.pop_back();
    if (point.is_after() && clears(id, await)) {
      continuation.may_be_cleared = true;
    } else if (!point.is_after() && as<stmt::Await>(program_, id)) {
      if (trails_[id].own != trails_[await].own) return std::nullopt;
      continuation.awaits.push_back(id);
    } else if (is_quiet(point, await)) {
      std::ranges::copy_if(flow_.successors(point), std::back_inserter(pending),
                           [&](Point next) { return visited_.insert(next); });
    } else {
      return std::nullopt;
    }
  }
  return continuation;
}

// The boot reaction is sure to reach the statement, and nothing aborts it.
void Standings::find_lasting(StmtId id) {
  if (const auto* block = as<stmt::Block>(program_, id)) {
    if (structure_[id].can_end && structure_.has(id, concurrent)) return;
    for (const StmtId part : block->body) {
      find_lasting(part);
      const bool goes_on =
          !structure_.has(part, halts) && structure_[part].escape_depth == structure_[part].depth;
      if (!goes_on && !as<stmt::Fork>(program_, part)) return;
    }
  } else if (as<stmt::Par>(program_, id) || as<stmt::Fork>(program_, id) || as<stmt::Loop>(program_, id)) {
    core::for_each_body(program_[id], [&](StmtId body) { find_lasting(body); });
  } else if (as<stmt::Await>(program_, id) && channels_.of(id)) {
    note_listener(id);
  } else if (const auto* open = as<stmt::OpenPool>(program_, id)) {
    // The slot of a lone `spawn` says whether its instance is alive.
    standings_[id.index].stays_open = !program_[open->pool].temporary;
  }
}

// The trail's first await is `first`. It always listens if it goes on from there only to awaits of that
// channel.
void Standings::note_listener(StmtId first) {
  const ChannelId channel = channels_.of(first);
  if (effects_.is_used_in_boot(channel) || trails_.marking(channel) != Marking::none) return;
  std::set<StmtId> reached = {first};
  for (std::vector<StmtId> pending = {first}; !pending.empty();) {
    const auto found = continuations_.find(pending.back());
    pending.pop_back();
    if (found == continuations_.end() || found->second.may_be_cleared ||
        channels_.of(found->first) != channel)
      return;
    std::ranges::copy_if(found->second.awaits, std::back_inserter(pending),
                         [&](StmtId next) { return reached.insert(next).second; });
  }
  for (const StmtId await : reached) {
    Standing& standing = standings_[await.index];
    standing.always_listens = true;
    standing.is_stateless = standing.is_written_once && reached.size() == 1;
  }
}

}  // namespace ceu::codegen
