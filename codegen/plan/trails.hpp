// The control state of a frame: an array of slots, each of which holds one small number.
//
// Statements in sequence share slots and statements in parallel do not, so the order of the slots is the
// lexical order of what is active. A slot holds 0, `running`, or the state of a statement: an await, a
// call, or something that must be undone when its block is cleared.
#pragma once

#include <vector>

#include "codegen/plan/homes.hpp"

namespace ceu::codegen {

// The trail is running other trails, or is about to be started. Clearing the slot tells it that it is dead.
constexpr int running = 1;

// The entries that a C function has besides those of its statements.
constexpr int start_entry = 0;
constexpr int kill_entry = 1;

struct Slots {
  int first = 0;  // A statement and all inside it use the slots first..end-1.
  int end = 0;
  int own = -1;  // The slot of its state, if it has one.
  // What its slot holds while it is active; unique in that slot. `state + 1` means that an await is marked,
  // that a `pause/if` is paused, or that a pool is closed.
  int state = 0;
  int entry = 0;         // What its C function is called with to go on after it.
  int attached_end = 0;  // Of a block: the end of the slots that are in use when its last statement ends.

  AbortRisk abort_risk;
  bool may_be_aborted = false;  // It, or a statement inside it, has an `abort_risk`.
  bool releases = false;        // Clearing its state takes more than zeroing the slot.
  bool has_releases = false;    // It, or a statement inside it, `releases`.
  bool detached = false;        // Of a branch: control never leaves it, so it is a C function of its own.
  // Of an emit whose only listener would at once escape from a block around both: that block. The emitter
  // then escapes in the listener's place, so a loop that restarts itself this way takes no stack.
  StmtId aborted_block;
  bool is_left_by_emit = false;  // It lies between such an emit and its block.
  StmtId function;               // The body of the code or detached branch whose C function it is in.
};

// How a broadcast keeps the trails that awaited it apart from those that start to await it meanwhile.
enum class Marking {
  none,   // No trail can start to await it in a slot that the broadcast has yet to visit.
  state,  // A first pass marks the awaits, and a second wakes those that are still marked.
  owner,  // Each mark also names its broadcast, since another on the channel may nest in it.
};

class Trails {
 public:
  Trails(const Program& program, const Structure& structure, const Channels& channels,
         const EffectAnalysis& effects, const References& references, const Homes& homes);

  const Slots& operator[](StmtId id) const { return slots_[id.index]; }
  int slot_count(CodeId code) const { return (*this)[program_[code].body].end; }
  int greatest_state() const { return greatest_state_; }
  int greatest_entry(StmtId function) const { return greatest_entries_[function.index]; }
  // The C locals of a detached branch that a block outside it declares.
  const std::vector<VarId>& branch_locals(StmtId function) const { return branch_locals_[function.index]; }
  bool is_branch_local(VarId variable) const;

  Marking marking(ChannelId channel) const { return markings_[channel.index]; }
  // Whether an await needs room to note the broadcast that marked it.
  bool has_owner(StmtId await) const;
  // Whether a block is ended from outside its own flow, by an exception or a `kill`.
  bool is_ended_externally(StmtId block) const;

 private:
  StmtId block_aborted_by(StmtId emit) const;
  void allocate(StmtId id, int first, StmtId function);
  int allocate_block(StmtId id, const stmt::Block& block);
  int allocate_branch(StmtId body, int first, bool joins);
  bool releases(StmtId id) const;
  bool has_state(StmtId id) const;
  Marking choose_marking(ChannelId id) const;
  void number_states(CodeId code);

  const Program& program_;
  const Structure& structure_;
  const Channels& channels_;
  const EffectAnalysis& effects_;
  const References& references_;
  const Homes& homes_;
  std::vector<Slots> slots_;
  std::vector<int> greatest_entries_;
  std::vector<std::vector<VarId>> branch_locals_;
  int greatest_state_ = running;
  std::vector<Marking> markings_;
};

}  // namespace ceu::codegen
