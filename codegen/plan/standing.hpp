// Which awaits can do without a write or a test of their slot.
//
// In general a woken trail empties its slot, and fills it again at its next await. Most trails do nothing in
// between that could see the slot, and many await one event for the whole of the program's life.
#pragma once

#include <map>
#include <optional>
#include <vector>

#include "codegen/plan/trails.hpp"

namespace ceu::codegen {

struct Standing {
  // The woken trail need not empty its slot: its next await overwrites it, or a block's end clears it.
  bool keeps_state = false;
  // That next await is this one, which starts a loop. So the slot is written once, before the loop.
  bool is_written_once = false;
  // At every broadcast on the channel, the trail is at one of the channel's awaits in this slot.
  bool always_listens = false;
  // Both of the last two, with no other await to tell this one from. So the slot is not used at all.
  bool is_stateless = false;
  // Of a pool: it is open from the boot reaction on.
  bool stays_open = false;
};

class Standings {
 public:
  Standings(const Program& program, const Structure& structure, const Flow& flow, const Channels& channels,
            const EffectAnalysis& effects, const Trails& trails);

  const Standing& operator[](StmtId id) const { return standings_[id.index]; }
  // The await whose slot is written before the loop, if there is one.
  StmtId written_before(StmtId loop) const;

 private:
  struct Continuation {
    std::vector<StmtId> awaits;
    bool may_be_cleared = false;
  };

  StmtId first_in(StmtId loop) const;
  bool is_quiet(Point point, StmtId await) const;
  bool clears(StmtId block, StmtId await) const;
  std::optional<Continuation> quiet_continuation(StmtId await);
  void find_lasting(StmtId id);
  void note_listener(StmtId first);

  const Program& program_;
  const Structure& structure_;
  const Flow& flow_;
  const Channels& channels_;
  const EffectAnalysis& effects_;
  const Trails& trails_;
  std::vector<Standing> standings_;
  std::map<StmtId, Continuation> continuations_;
  Visited visited_;
};

}  // namespace ceu::codegen
