#include "codegen/plan/effects.hpp"

#include <algorithm>
#include <array>

namespace ceu::codegen {

// Follows control from some points until every trail has halted.
class EffectAnalysis::Search {
 public:
  // The activation that a point is reached in.
  enum Activation {
    own,    // That of a trail which the broadcast under study woke.
    other,  // Any that existed before.
    fresh,  // One that the search saw start. Its caller goes on by an edge of its own.
  };

  explicit Search(const EffectAnalysis& analysis)
      : analysis_(analysis),
        program_(analysis.program_),
        structure_(analysis.structure_),
        channels_(analysis.channels_),
        visited_{Visited(analysis.flow_.size()), Visited(analysis.flow_.size()),
                 Visited(analysis.flow_.size())} {}

  Effects from_broadcast(ChannelId channel) {
    if (is_exhausted()) return unknown();
    begin(channel);
    wake(channel, own);
    return finish();
  }

  Effects from_start(CodeId code) {
    if (is_exhausted()) return unknown();
    begin({});
    spawn(code);
    return finish();
  }

  std::set<ChannelId> channels_of_boot() {
    begin({});
    visit(Point::before(program_[Program::root].body), other);
    finish();
    return broadcast_;
  }

 private:
  bool is_exhausted() const { return std::ranges::any_of(visited_, &Visited::is_exhausted); }
  static Effects unknown() {
    return {.aborts_anything = true,
            .ends_frames = true,
            .ends_frames_indirectly = true,
            .rearms_indirectly = true,
            .nests = true};
  }

  void begin(ChannelId studied) {
    studied_ = studied;
    effects_ = {};
    broadcast_.clear();
    finalized_ = thrown_ = false;
    for (Visited& visited : visited_) visited.reset();
  }

  Effects finish() {
    while (!pending_.empty()) {
      const auto [point, activation] = pending_.back();
      pending_.pop_back();
      if (point.is_after()) {
        leave(point.statement(), activation);
      } else if (!enter(point.statement(), activation)) {
        continue;
      }
      for (const Point next : analysis_.flow_.successors(point)) visit(next, activation);
    }
    return std::move(effects_);
  }

  void visit(Point point, Activation activation) {
    if (visited_[activation].insert(point)) pending_.emplace_back(point, activation);
  }

  void wake(ChannelId channel, Activation activation) {
    for (const StmtId listener : channels_[channel].listeners) {
      if (as<stmt::Await>(program_, listener) || as<stmt::Thread>(program_, listener)) {
        visit(Point::after(listener), activation);
      }
    }
  }

  void broadcast(ChannelId channel) {
    if (!channel || !broadcast_.insert(channel).second) return;
    effects_.nests |= channel == studied_;
    wake(channel, other);
  }

  void spawn(CodeId code) {
    visit(Point::before(program_[code].body), fresh);
    broadcast(channels_.of(Channel::Kind::end, code));
  }

  void run_finalizers() {
    if (std::exchange(finalized_, true)) return;
    for (const StmtId body : analysis_.broadcasting_finalizers_) visit(Point::before(body), fresh);
  }

  void abort_anything() {
    effects_.aborts_anything = effects_.ends_frames = effects_.ends_frames_indirectly = true;
    run_finalizers();
  }

  // Records the effects of starting a statement, and says whether the trail goes on past it.
  bool enter(StmtId id, Activation activation) {
    if (as<stmt::Await>(program_, id) || as<stmt::Thread>(program_, id)) {
      effects_.rearms_indirectly |= activation != own && channels_.of(id) == studied_;
      return false;
    }
    if (const auto* call = as<stmt::Call>(program_, id)) {
      visit(Point::before(program_[call->invocation.code].body), fresh);
    } else if (const auto* start = as<stmt::Spawn>(program_, id)) {
      spawn(start->invocation.code);
    } else if (const auto* kill = as<stmt::Kill>(program_, id)) {
      abort_anything();
      broadcast(channels_.of(Channel::Kind::end, instance_code(program_, kill->instance)));
    } else if (as<stmt::Throw>(program_, id)) {
      abort_anything();
      if (!std::exchange(thrown_, true)) {
        for (const StmtId handler : analysis_.catches_) visit(Point::after(handler), other);
      }
    } else if (as<stmt::Emit>(program_, id) || as<stmt::EmitInput>(program_, id) ||
               as<stmt::EmitTime>(program_, id)) {
      broadcast(channels_.of(id));
    }
    return true;
  }

  void leave(StmtId id, Activation activation) {
    if (!as<stmt::Block>(program_, id)) return;
    if (structure_.has(id, broadcasting_finalizer)) run_finalizers();
    if (activation == fresh) return;

    const CodeId code = structure_[id].code;
    const bool returns = id == program_[code].body;
    const bool aborts = structure_.has(id, concurrent);
    if (aborts) effects_.ended.insert(id);
    if ((aborts && structure_.has(id, holds_frame)) || (returns && code != Program::root)) {
      effects_.ends_frames = true;
      effects_.ends_frames_indirectly |= activation == other;
    }
    if (!returns) return;
    effects_.returned.insert(code);
    broadcast(channels_.of(Channel::Kind::end, code));
    for (const StmtId user : structure_.users(code)) {
      if (as<stmt::Call>(program_, user)) visit(Point::after(user), other);
    }
  }

  const EffectAnalysis& analysis_;
  const Program& program_;
  const Structure& structure_;
  const Channels& channels_;
  std::array<Visited, 3> visited_;
  std::vector<std::pair<Point, Activation>> pending_;
  std::set<ChannelId> broadcast_;
  bool finalized_ = false;
  bool thrown_ = false;
  ChannelId studied_;
  Effects effects_;
};

EffectAnalysis::EffectAnalysis(const Program& program, const Structure& structure, const Flow& flow,
                               const Channels& channels)
    : program_(program),
      structure_(structure),
      flow_(flow),
      channels_(channels),
      by_code_(program.codes.size()),
      rearm_search_(flow.size()) {
  for (const StmtId id : structure.statements()) {
    const auto* finalize = as<stmt::Finalize>(program, id);
    if (finalize && structure.has(id, broadcasting_finalizer))
      broadcasting_finalizers_.push_back(finalize->body);
    if (as<stmt::Catch>(program, id)) catches_.push_back(id);
    pauses_frames_ |= as<stmt::PauseIf>(program, id) && structure.has(id, holds_frame);
  }

  Search search(*this);
  used_in_boot_ = search.channels_of_boot();
  for (const ChannelId channel : channels.ids()) {
    by_channel_.push_back(search.from_broadcast(channel));
    const Channel::Kind kind = channels[channel].kind;
    if (kind == Channel::Kind::kill || kind == Channel::Kind::caught) {
      by_channel_.back() = {.aborts_anything = true, .ends_frames = true, .ends_frames_indirectly = true};
    }
  }
  for (const CodeId code : structure.codes()) {
    if (code != Program::root) by_code_[code.index] = search.from_start(code);
  }
}

// The search does not follow the walks that look for an instance or a catch.
bool EffectAnalysis::is_used_in_boot(ChannelId channel) const {
  const Channel::Kind kind = channels_[channel].kind;
  return used_in_boot_.contains(channel) || kind == Channel::Kind::kill || kind == Channel::Kind::caught;
}

AbortRisk EffectAnalysis::abort_risk(StmtId id) const {
  static const Effects worst = {.aborts_anything = true, .ends_frames = true};
  if (as<stmt::Block>(program_, id)) {
    return structure_.has(id, broadcasting_finalizer) ? abort_risk_from(id, worst) : AbortRisk{};
  }
  if (const auto* call = as<stmt::Call>(program_, id)) {
    return structure_.has(id, holds_frame) ? abort_risk_from(id, of_start(call->invocation.code))
                                           : AbortRisk{};
  }
  if (const auto* spawn = as<stmt::Spawn>(program_, id))
    return abort_risk_from(id, of_start(spawn->invocation.code));
  const bool sends = as<stmt::Emit>(program_, id) || as<stmt::EmitInput>(program_, id) ||
                     as<stmt::EmitTime>(program_, id) || as<stmt::Kill>(program_, id);
  return sends && channels_.of(id) ? abort_risk_from(id, of(channels_.of(id))) : AbortRisk{};
}

AbortRisk EffectAnalysis::abort_risk_from(StmtId id, const Effects& effects) const {
  if (effects.ends_frames && structure_[id].code != Program::root) return {.trail = true, .frame = true};
  if (effects.aborts_anything) return {.trail = true};
  for (StmtId around = id; around; around = structure_[around].parent) {
    if (effects.ended.contains(around)) return {.trail = true};
  }
  return {};
}

bool EffectAnalysis::rearms_directly(ChannelId channel,
                                     const std::function<bool(StmtId, StmtId)>& matters) const {
  // One search for each listener could take quadratic time. Past this budget, the answer is the safe one.
  std::size_t budget = 256 * channels_[channel].listeners.size() + flow_.size();
  for (const StmtId woken : channels_[channel].listeners) {
    rearm_search_.reset();
    std::vector<Point> pending = {Point::after(woken)};
    while (!pending.empty()) {
      const Point point = pending.back();
      pending.pop_back();
      if (--budget == 0) return true;
      const StmtId id = point.statement();
      if (!point.is_after() && (as<stmt::Await>(program_, id) || as<stmt::Thread>(program_, id))) {
        if (channels_.of(id) == channel && matters(woken, id)) return true;
        continue;
      }
      for (const Point next : flow_.successors(point)) {
        if (rearm_search_.insert(next)) pending.push_back(next);
      }
    }
  }
  return false;
}

EffectAnalysis::Addressing EffectAnalysis::addressing(ChannelId id) const {
  const Channel& channel = channels_[id];
  if (channel.kind == Channel::Kind::end) return Addressing::key;
  if (channel.kind != Channel::Kind::event || channel.code == Program::root) return Addressing::none;
  // A frame does not know its caller or the pauses around it: only a walk from the root does.
  const bool self_contained = channel.code && !channel.used_from_other_frame && !pauses_frames_ &&
                              !of(id).aborts_anything && !of(id).returned.contains(channel.code);
  return self_contained ? Addressing::frame : Addressing::key;
}

}  // namespace ceu::codegen
