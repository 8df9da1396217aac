// Broadcasts. Each is a walk from the root, in lexical order, that stops only where its channel has a
// listener or a frame with one. The walk of a frame returns whether its body has ended, and the walk of
// the holder then resumes the caller or finishes the instance.
#pragma once

#include <string>

#include "codegen/c/unit.hpp"

namespace ceu::codegen {

// C expressions. Each is used only if the channel needs it.
struct Message {
  std::string key;                 // The address of the event or the instance.
  std::string arguments = "NULL";  // A pointer to the payload; to a `ceu_lookup`, for `kill` and `caught`.
  std::string step;                // The time that has passed.
};

// The C function of one pass of a channel's walk, in the code of that name.
std::string walk_name(std::string_view pass, const Channel& channel, std::string_view code);

void write_broadcast(Unit& unit, Writer& out, ChannelId channel, const Message& message);
// Its two halves.
void write_marking(Unit& unit, Writer& out, ChannelId channel, const Message& message);
void write_waking(Unit& unit, Writer& out, ChannelId channel, const Message& message);

}  // namespace ceu::codegen
