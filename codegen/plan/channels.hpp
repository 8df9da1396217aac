// Channels: which statements each broadcast can reach. Each channel gets C functions that visit only those.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "codegen/plan/structure.hpp"

namespace ceu::codegen {

struct Channel;
using ChannelId = Id<Channel>;

struct Channel {
  enum class Kind {
    input,
    event,  // One event variable whose address is never taken, or all other events of one type.
    timer,
    turn,
    thread,  // Some threads have finished.
    end,     // An instance of `code` has ended.
    kill,    // Finds an instance of `code`, since frames do not know where they are.
    caught,  // Finds the `Catch` for an exception that left an instance.
  };
  Kind kind;
  std::string name;  // A part of a C identifier; unique.
  CodeId code;       // Of `end` and `kill`; or the owner of the one event variable.
  // The statements that it wakes or toggles. Transition awaits are among them if a `PauseIf` is.
  std::vector<StmtId> listeners;
  bool pauses = false;                 // It is the trigger of some `PauseIf`.
  bool used_from_other_frame = false;  // Of an event variable: some use is through another activation.
};

class Channels {
 public:
  Channels(const Program& program, const Structure& structure);

  std::vector<ChannelId> ids() const { return table_.ids(); }
  const Channel& operator[](ChannelId id) const { return table_[id]; }

  // The channel that a statement listens to or broadcasts on. Absent if nothing listens to it.
  ChannelId of(StmtId id) const { return by_statement_[id.index]; }
  ChannelId input(core::ExternalId input) const { return find({Channel::Kind::input, input.index}); }
  ChannelId of(Channel::Kind kind, CodeId code = {}) const { return find({kind, code.index}); }

 private:
  using Key = std::pair<Channel::Kind, std::uint64_t>;

  ChannelId find(const Key& key) const;
  ChannelId intern(const Key& key, const std::string& name, CodeId code = {});
  ChannelId event_channel(ExprId event);
  ChannelId channel_of(StmtId id);

  const Program& program_;
  const Structure& structure_;
  Table<Channel> table_;
  std::map<Key, ChannelId> by_key_;
  std::vector<ChannelId> by_statement_;
  std::vector<bool> address_taken_;
};

}  // namespace ceu::codegen
