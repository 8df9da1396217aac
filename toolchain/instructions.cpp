#include "toolchain/instructions.hpp"

#include <algorithm>
#include <cstdlib>

#include "semantics/support/text.hpp"

namespace ceu::toolchain {
namespace {

using Listing = std::vector<Instruction>;

bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::count(words, word) > 0;
}

bool mentions(const Instruction& instruction, std::string_view text) {
  return instruction.operands.find(text) != std::string::npos;
}

std::uint64_t number_after(const Instruction& instruction, std::string_view mark) {
  return std::strtoull(instruction.operands.c_str() + instruction.operands.find(mark) + mark.size(), nullptr,
                       0);
}

namespace avr {

// r2 to r17, r28 and r29.
constexpr std::uint64_t saved_registers = 18;

Transfer transfer(const Instruction& instruction) {
  const std::string& name = instruction.mnemonic;
  if (name == "call" || name == "rcall") return Transfer::call;
  if (is_one_of(name, {"cpse", "sbic", "sbis", "sbrc", "sbrs"})) return Transfer::skip;
  if (name == "icall" || name == "ijmp") return Transfer::pointer_call;
  if (mentions(instruction, "<__tablejump")) return Transfer::table_jump;
  return name == "jmp" || name == "rjmp" || (name.starts_with("br") && name != "break") ? Transfer::jump
                                                                                        : Transfer::none;
}

bool goes_on(const Instruction& instruction) {
  return !is_one_of(instruction.mnemonic, {"ret", "reti", "jmp", "rjmp", "ijmp"});
}

// A frame is made by `sbiw` on a copy of the stack pointer in r28, or by a helper that takes its size in r26
// and r27.
std::optional<std::uint64_t> pushed_bytes(const Listing& code) {
  std::uint64_t bytes = 0;
  std::uint64_t helper_frame = 0;
  bool has_frame = false;
  for (std::size_t i = 0; i < code.size(); ++i) {
    const Instruction& instruction = code[i];
    const auto is = [&](std::string_view mnemonic, std::string_view operand) {
      return instruction.mnemonic == mnemonic && instruction.operands.starts_with(operand);
    };
    if (instruction.mnemonic == "push") ++bytes;
    if (is("ldi", "r26,")) helper_frame = number_after(instruction, ",");
    if (is("ldi", "r27,")) helper_frame += number_after(instruction, ",") << 8U;
    if (mentions(instruction, "<__prologue_saves__")) {
      bytes += saved_registers + helper_frame;
      has_frame = true;
    } else if (is("sbiw", "r28,") && i > 0 && code[i - 1].operands.starts_with("r29, 0x3e")) {
      bytes += number_after(instruction, ",");
      has_frame = true;
    } else if (is("in", "r28, 0x3d") && (i + 2 >= code.size() || code[i + 2].mnemonic != "subi")) {
      has_frame = true;
    } else if (is("out", "0x3d") && !(has_frame && is("out", "0x3d, r28"))) {
      return std::nullopt;
    }
  }
  return bytes;
}

}  // namespace avr

namespace thumb {

// Without `.w` or `.n`.
std::string_view stem(const Instruction& instruction) {
  return std::string_view(instruction.mnemonic).substr(0, instruction.mnemonic.find('.'));
}

bool is_form_of(std::string_view name, std::string_view base) {
  return name.starts_with(base) &&
         is_one_of(name.substr(base.size()),
                   {"", "eq", "ne", "cs", "cc", "mi", "pl", "vs", "vc", "hi", "ls", "ge", "lt", "gt", "le"});
}

Transfer transfer(const Instruction& instruction) {
  const std::string_view name = stem(instruction);
  if (is_form_of(name, "b") || name == "cbz" || name == "cbnz") return Transfer::jump;
  const bool indexes_table =
      name == "ldr" && instruction.operands.starts_with("pc,") && !mentions(instruction, "[sp");
  if (name == "tbb" || name == "tbh" || indexes_table) return Transfer::table_jump;
  if (is_form_of(name, "bl")) return Transfer::call;
  const bool returns = instruction.operands.starts_with("lr");
  return is_form_of(name, "blx") || (is_form_of(name, "bx") && !returns) ? Transfer::pointer_call
                                                                         : Transfer::none;
}

std::optional<std::uint64_t> pushed_bytes(const Listing& code) {
  std::uint64_t bytes = 0;
  for (const Instruction& instruction : code) {
    const std::string_view name = stem(instruction);
    if (name.starts_with("push") || (name.starts_with("stmdb") && mentions(instruction, "sp!"))) {
      const std::string list = instruction.operands.substr(instruction.operands.find('{'));
      bytes += 4 * (std::ranges::count(list, ',') + 1);
    } else if (mentions(instruction, "[sp, #-") && mentions(instruction, "]!")) {
      bytes += number_after(instruction, "#-");
    } else if (instruction.operands.starts_with("sp,") && !name.starts_with("cmp")) {
      if (!mentions(instruction, "sp, #")) return std::nullopt;
      if (name.starts_with("sub")) bytes += number_after(instruction, "#");
    }
  }
  return bytes;
}

// Constants, which have no stem, may follow a call that never returns.
bool goes_on(const Instruction& instruction) {
  const bool loads_pc = is_one_of(stem(instruction), {"pop", "ldmia", "ldr"}) &&
                        (mentions(instruction, "pc}") || instruction.operands.starts_with("pc,"));
  return !loads_pc && !is_one_of(stem(instruction), {"", "b", "bx", "udf"});
}

}  // namespace thumb

}  // namespace

Instruction parse_instruction(std::string_view text) {
  const std::size_t end = std::min(text.find_first_of(" \t"), text.size());
  return {std::string(text.substr(0, end)), std::string(trim(text.substr(end)))};
}

const Processor& processor_of(const core::Target& target) {
  static constexpr Processor avr{
      .call_bytes = 2,
      // A return address, the status register, and the 14 registers that a callee may change.
      .interrupt_bytes = 2 + 1 + 14,
      .libraries = "-lgcc",
      .frame_helper = "__prologue_saves__",
      .frame_dropper = "__epilogue_restores__",
      .transfer = avr::transfer,
      .goes_on = avr::goes_on,
      .pushed_bytes = avr::pushed_bytes};
  static constexpr Processor thumb{.call_bytes = 0,
                                   // Eight words, one more to align them, and two of the vector's function.
                                   .interrupt_bytes = std::uint64_t{4} * (8 + 1 + 2),
                                   .libraries = "--specs=nosys.specs",
                                   .frame_helper = "(none)",
                                   .frame_dropper = "(none)",
                                   .transfer = thumb::transfer,
                                   .goes_on = thumb::goes_on,
                                   .pushed_bytes = thumb::pushed_bytes};
  return target.compiler.starts_with("avr") ? avr : thumb;
}

}  // namespace ceu::toolchain
