// As much of each board's assembly as it takes to follow its stack.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "semantics/core/target.hpp"

namespace ceu::toolchain {

struct Instruction {
  std::string mnemonic;
  std::string operands;  // With any comment after them.
};

Instruction parse_instruction(std::string_view text);

// Where an instruction may go, besides the next one.
enum class Transfer { none, call, pointer_call, jump, table_jump, skip };

struct Processor {
  std::uint64_t call_bytes;  // That a call pushes.
  std::uint64_t
      interrupt_bytes;    // The processor's own frame, and the registers that a vector's function saves.
  const char* libraries;  // What a link needs besides the C library.
  // A function of the library may jump to the first to have its frame built, and to the second to return.
  std::string_view frame_helper;
  std::string_view frame_dropper;
  Transfer (*transfer)(const Instruction&);
  bool (*goes_on)(const Instruction&);  // Whether the next instruction may follow.
  // The sum of the pushes. Absent if the code moves the stack pointer in some other way.
  std::optional<std::uint64_t> (*pushed_bytes)(const std::vector<Instruction>&);
};

// The target is a board.
const Processor& processor_of(const core::Target& target);

}  // namespace ceu::toolchain
