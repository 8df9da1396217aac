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

// All that may happen before control returns to the emitter or the caller. An over-approximation.
struct Effects {
  std::set<StmtId> ended;        // Blocks with something concurrent inside.
  std::set<CodeId> returned;     // Codes whose body ends.
  bool aborts_anything = false;  // An exception is thrown or an instance is killed.
  bool ends_frames = false;      // A frame that existed before ends.

  // These concern broadcasts only. An effect is indirect if it comes from any activation but that of the
  // trail that was woken: from a callee, from a caller that it returns to, or from a nested broadcast.
  bool ends_frames_indirectly = false;
  bool rearms_indirectly = false;  // A trail starts to await the same channel.
  bool nests = false;              // The same channel is broadcast on again.
};

// What may have been aborted when a statement that runs other trails gets control back.
struct AbortRisk {
  bool trail = false;
  bool frame = false;  // Implies `trail`.
};

class EffectAnalysis {
 public:
  EffectAnalysis(const Program& program, const Structure& structure, const Flow& flow,
                 const Channels& channels);

  const Effects& of(ChannelId channel) const { return by_channel_[channel.index]; }
  const Effects& of_start(CodeId code) const { return by_code_[code.index]; }

  // Whether the boot reaction may broadcast on the channel.
  bool is_used_in_boot(ChannelId channel) const;

  // For a statement of a reactive routine. A block's risk comes from the finalizers that clearing it runs.
  AbortRisk abort_risk(StmtId id) const;

  // Whether a woken trail can arm, in its own activation, another listener for which `matters` holds.
  bool rearms_directly(ChannelId channel,
                       const std::function<bool(StmtId woken, StmtId armed)>& matters) const;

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

  AbortRisk abort_risk_from(StmtId id, const Effects& effects) const;

  const Program& program_;
  const Structure& structure_;
  const Flow& flow_;
  const Channels& channels_;
  std::vector<StmtId> broadcasting_finalizers_;
  std::vector<StmtId> catches_;
  bool pauses_frames_ = false;
  std::vector<Effects> by_channel_;
  std::vector<Effects> by_code_;
  std::set<ChannelId> used_in_boot_;
  mutable Visited rearm_search_;
};

}  // namespace ceu::codegen
