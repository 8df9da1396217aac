// The C functions that end things: a range of a frame's slots, a frame, an instance.
#pragma once

#include <string>

#include "codegen/c/unit.hpp"

namespace ceu::codegen {

// Clears the slots first..end-1 of the running code's frame, last to first.
void write_clear(Unit& unit, Writer& out, CodeId code, int first, int end, bool releases);
// Stops the trails in those slots, so that no finalizer that broadcasts can wake one.
void write_abort(Unit& unit, Writer& out, CodeId code, int first, int end);

// Ends the frame of a call, whose slots are clear.
void write_return(Unit& unit, Writer& out, StmtId call);
// The frame of a call, as an lvalue.
std::string callee_frame(Unit& unit, StmtId call);

// Where an instance is.
struct InstanceLocation {
  CodeId code;
  std::string frame;  // A pointer.
  std::string pool;   // A pointer; empty for a `spawn` without a pool.
  std::string slot;   // For a `spawn` without a pool: the slot that says whether the instance is alive.
};
// Ends an instance whose body has ended or thrown, and wakes the trails that await it.
void write_finish(Unit& unit, Writer& out, const InstanceLocation& instance, const std::string& has_result);

// A pointer to the frame of the pool's node with that link.
std::string frame_of_link(Unit& unit, CodeId code, const std::string& link);

}  // namespace ceu::codegen
