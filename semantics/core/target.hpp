// The machines that a program can be checked for. This is the one description of each.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

namespace ceu::core {

struct Target {
  std::string_view name;
  int int_bits;
  int pointer_bits;  // Also of `usize` and `ssize`.
  int double_bits;   // Of `r64`: avr-gcc's `double` is a `float`.
  int word_bits;     // No interrupt or thread can come in the middle of a read or write that is no wider.
  int alignment;     // The most that any type needs, in bytes.
  std::optional<std::uint64_t> ram_bytes;  // Of a board.
  std::string_view compiler;  // Of C, with the options that choose the processor, and spaces between.
  std::string_view packages;  // Debian's, for that compiler and its C library.
  std::string_view
      printf_lacks;  // The modifiers and conversions that its `printf` lacks, with spaces between.
};

std::span<const Target> targets();
const Target& host_target();
// Null for an unknown name.
const Target* find_target(std::string_view name);

}  // namespace ceu::core
