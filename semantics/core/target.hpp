// The machines that a program can be checked for. They differ in the widths of C's types.
#pragma once

#include <span>
#include <string_view>

namespace ceu::core {

struct Target {
  std::string_view name;
  int int_bits;
  int pointer_bits;  // Also of `usize` and `ssize`.
  int double_bits;   // Of `r64`: avr-gcc's `double` is a `float`.
};

std::span<const Target> targets();
const Target& host_target();
// Null for an unknown name.
const Target* find_target(std::string_view name);

}  // namespace ceu::core
