#include "toolchain/library_code.hpp"

#include <cstdlib>

#include "semantics/support/text.hpp"

namespace ceu::toolchain {
namespace {

std::uint64_t hexadecimal(std::string_view text) {
  return std::strtoull(std::string(text).c_str(), nullptr, 16);
}

// What stands in the brackets of "0x6f2 <__addsf3x+0x2>".
std::string listed_target(const Instruction& instruction) {
  const std::size_t open = instruction.operands.rfind('<');
  if (open == std::string::npos) return {};
  return instruction.operands.substr(open + 1, instruction.operands.find('>', open) - open - 1);
}

}  // namespace

LibraryCode::LibraryCode(const Processor& processor, std::string_view listing, std::string_view symbols)
    : processor_(processor) {
  for (const std::string_view line : split_lines(symbols)) {
    if (const std::vector<std::string> words = words_of(line); words.size() == 3)
      addresses_[words[2]] = hexadecimal(words[0]);
  }
  // A label is "00000b40 <__divdi3>:", and an instruction "b40:\tclt".
  std::string label;
  for (const std::string_view line : split_lines(listing)) {
    if (const std::size_t open = line.find(" <"); line.ends_with(">:") && open != std::string_view::npos) {
      label = line.substr(open + 2, line.size() - open - 4);
      addresses_[label] = hexadecimal(line);
    } else if (const std::size_t colon = line.find(":\t"); colon != std::string_view::npos) {
      lines_[hexadecimal(line)] = {parse_instruction(line.substr(colon + 2)), label};
    }
  }
}

LibraryCode::Lines::const_iterator LibraryCode::find(const std::string& name) const {
  const std::size_t plus = name.find('+');
  const auto symbol = addresses_.find(name.substr(0, plus));
  if (symbol == addresses_.end()) return lines_.end();
  return lines_.find(symbol->second + (plus == std::string::npos ? 0 : hexadecimal(name.substr(plus + 1))));
}

// The addresses that control can get to without a call. Absent if one of them is not in the listing.
std::optional<std::set<std::uint64_t>> LibraryCode::reach(const std::string& name) const {
  std::set<std::uint64_t> reached;
  for (std::vector<Lines::const_iterator> pending = {find(name)}; !pending.empty();) {
    const Lines::const_iterator line = pending.back();
    pending.pop_back();
    if (line == lines_.end()) return std::nullopt;
    if (!reached.insert(line->first).second) continue;
    const Instruction& instruction = line->second.instruction;
    const auto next = std::next(line);
    const std::string target = listed_target(instruction);
    const Transfer transfer = processor_.transfer(instruction);
    const bool uses_helper = transfer == Transfer::jump && target.starts_with(processor_.frame_helper);
    if (transfer == Transfer::jump && !uses_helper && !target.starts_with(processor_.frame_dropper))
      pending.push_back(find(target));
    if (next == lines_.end()) continue;
    if (uses_helper || processor_.goes_on(instruction)) pending.push_back(next);
    if (transfer == Transfer::skip) pending.push_back(std::next(next));
    for (auto each = next;
         transfer == Transfer::table_jump && each != lines_.end() && each->second.label == line->second.label;
         ++each)
      pending.push_back(each);
  }
  return reached;
}

CFunction LibraryCode::function(const std::string& name) const {
  CFunction function;
  const std::optional<std::set<std::uint64_t>> reached = reach(name);
  if (!reached) return function;
  std::vector<Instruction> code;
  std::uint64_t calls =
      1;  // This one, and each call of the next instruction, which reserves room or runs the rest twice.
  for (const std::uint64_t address : *reached) {
    const Instruction& instruction = code.emplace_back(lines_.at(address).instruction);
    const Transfer transfer = processor_.transfer(instruction);
    function.calls_pointer |= transfer == Transfer::pointer_call;
    if (transfer != Transfer::call) continue;
    if (instruction.operands.starts_with(".+0")) {
      ++calls;
    } else {
      function.calls.insert(listed_target(instruction));
    }
  }
  if (const std::optional<std::uint64_t> pushed = processor_.pushed_bytes(code))
    function.frame_bytes = *pushed + calls * processor_.call_bytes;
  return function;
}

}  // namespace ceu::toolchain
