// What can happen in the instant of a broadcast or of a code's start.
//
// In general, a broadcast must mark its trails before it runs any, and whoever ran another trail must check
// afterwards that it is still alive itself. Most need neither; this analysis finds which.
#pragma once

#include <functional>
#include <set>
#include <vector>

#include "codegen/plan/channels.hpp"
#include "codegen/plan/flow.hpp"

namespace ceu::codegen {

// An over-approximation.
struct Effects {
  std::set<StmtId> ended;     // Blocks with something concurrent inside.
  std::set<CodeId> returned;  // Codes whose body ends.
  bool anything = false;      // An exception is thrown or an instance is killed.
  bool ends_frames = false;   // A frame that existed before ends.

  // These concern broadcasts only. "Afar" is anywhere but in the activation of the trail that was woken.
  bool ends_frames_afar = false;
  bool arms_afar = false;  // A trail starts to await the same channel.
  bool nests = false;      // The same channel is broadcast on again.
};

// What a statement that runs other trails may find gone afterwards.
struct Danger {
  bool trail = false;
  bool frame = false;  // Implies `trail`.
};

class EffectAnalysis {
 public:
  EffectAnalysis(const Program& program, const Outline& outline, const Flow& flow, const Channels& channels);

  const Effects& of(ChannelId channel) const { return by_channel_[channel.index]; }
  const Effects& of_start(CodeId code) const { return by_code_[code.index]; }

  // For a statement of a reactive routine. That of a block is the danger of clearing it.
  Danger danger(StmtId id) const;

  // Whether a woken trail can arm, in its own activation, another listener for which `matters` holds.
  bool arms_nearby(ChannelId channel, const std::function<bool(StmtId woken, StmtId armed)>& matters) const;

  // How the listeners of an event are told from those of another event on the same channel.
  enum class Addressing {
    none,   // There is no other.
    frame,  // The broadcast starts at the emitter's frame, and stays in it.
    key,    // By comparing addresses.
  };
  Addressing addressing(ChannelId channel) const;

  // Whether some `PauseIf` contains the frame of a code.
  bool pauses_frames() const { return pauses_frames_; }

 private:
  class Search;

  Danger danger_from(StmtId id, const Effects& effects) const;

  const Program& program_;
  const Outline& outline_;
  const Flow& flow_;
  const Channels& channels_;
  std::vector<StmtId> noisy_finalizers_;
  std::vector<StmtId> catches_;
  bool pauses_frames_ = false;
  std::vector<Effects> by_channel_;
  std::vector<Effects> by_code_;
  mutable Visited nearby_;
};

}  // namespace ceu::codegen
