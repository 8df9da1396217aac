// Functions that move the payloads of inputs and outputs to and from a stream of bytes, for a driver that
// cannot know how the program's types are laid out:
//
//   static void ceu_feed_NAME(void (*read)(void* to, usize size));  reads a payload, and reacts to the input
//   static void ceu_show_NAME(void* payload, void (*write)(const void* from, usize size));
//
// A scalar is its bytes. An option is a byte for its flag and, if that is set, its payload. A `data` is its
// tag in two bytes, then its fields. A vector is its length in four bytes, then its elements. In an output,
// a pointer is a byte for whether it is not null, and an alias that is no field is that byte and its
// referent. Others have no bytes.
#pragma once

#include "codegen/c/unit.hpp"

namespace ceu::codegen {

void request_transfer_functions(Unit& unit);

}  // namespace ceu::codegen
