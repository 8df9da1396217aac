#include "semantics/core/target.hpp"

#include <array>

namespace ceu::core {
namespace {

constexpr std::array<Target, 3> table{{
    {.name = "host",
     .int_bits = 8 * sizeof(int),
     .pointer_bits = 8 * sizeof(void*),
     .double_bits = 64,
     .word_bits = 8 * sizeof(void*),
     .alignment = alignof(std::int64_t),
     .compiler = "cc",
     .packages = "gcc and libc6-dev"},
    {.name = "atmega328p",
     .int_bits = 16,
     .pointer_bits = 16,
     .double_bits = 32,
     .word_bits = 8,
     .alignment = 1,
     .ram_bytes = 2048,
     .compiler = "avr-gcc -mmcu=atmega328p",
     .packages = "gcc-avr and avr-libc",
     .printf_lacks = "ll j z t L * a A e E f F g G n"},
    {.name = "cortex-m3",
     .int_bits = 32,
     .pointer_bits = 32,
     .double_bits = 64,
     .word_bits = 32,
     .alignment = 8,
     .ram_bytes = 4 << 20,
     .compiler = "arm-none-eabi-gcc -mcpu=cortex-m3 -mthumb",
     .packages = "gcc-arm-none-eabi and libnewlib-arm-none-eabi",
     .printf_lacks = "hh j z t a A F"},
}};

}  // namespace

std::span<const Target> targets() { return table; }

const Target& host_target() { return table[0]; }

const Target* find_target(std::string_view name) {
  for (const Target& target : table) {
    if (target.name == name) return &target;
  }
  return nullptr;
}

}  // namespace ceu::core
