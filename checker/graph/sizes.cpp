#include "checker/graph/sizes.hpp"

#include <bit>
#include <map>

#include "semantics/support/match.hpp"

namespace ceu::graph {
namespace {

smt::Interval exactly(smt::Int bytes) { return {bytes, bytes}; }

// C fixes the sizes of a few types. Any other has at least one byte.
smt::Interval native_size(const core::Target& target, const std::string& name) {
  static const std::map<std::string, int> fixed{
      {"void", 0},    {"none", 0},    {"char", 1},    {"byte", 1},     {"u8", 1},       {"s8", 1},
      {"uint8_t", 1}, {"int8_t", 1},  {"u16", 2},     {"s16", 2},      {"uint16_t", 2}, {"int16_t", 2},
      {"u32", 4},     {"s32", 4},     {"int32_t", 4}, {"uint32_t", 4}, {"float", 4},    {"u64", 8},
      {"s64", 8},     {"int64_t", 8}, {"uint64_t", 8}};
  if (const auto found = fixed.find(name); found != fixed.end()) return exactly(found->second);
  if (name == "int" || name == "uint" || name == "unsigned") return exactly(target.int_bits / 8);
  if (name == "size_t" || name == "usize") return exactly(target.pointer_bits / 8);
  if (name == "double") return exactly(target.double_bits / 8);
  return {1, any_size};
}

// No member is aligned to more than its size, so none takes more than its size rounded up to the largest.
smt::Interval struct_size(const core::Target& target, const std::vector<smt::Interval>& members) {
  smt::Int largest = 1;
  for (smt::Interval member : members) largest = std::max(largest, member.high);
  const smt::Int alignment =
      std::bit_floor(static_cast<unsigned>(std::min<smt::Int>(largest, target.alignment)));
  smt::Interval sum;
  for (smt::Interval member : members) {
    sum.low = std::min(sum.low + member.low, any_size);
    sum.high = std::min(sum.high + (member.high + alignment - 1) / alignment * alignment, any_size);
  }
  return sum;
}

}  // namespace

smt::Interval size_in_bytes(const core::Program& program, core::TypeId type) {
  namespace kind = core::type;
  const core::Target& target = program.types.target();
  constexpr smt::Interval unknown{0, any_size};
  return match(
      program[type].node,
      [&](const kind::Scalar& scalar) {
        return exactly(scalar.primitive == core::Primitive::none ? 0 : (program.types.bits(type) + 7) / 8);
      },
      [&](const kind::Native& native) { return native_size(target, native.name); },
      [&](const kind::Pointer&) { return exactly(target.pointer_bits / 8); },
      [&](const kind::Alias&) { return smt::Interval{target.pointer_bits / 8, any_size}; },
      [&](const kind::Option& option) {
        return struct_size(target, {exactly(1), size_in_bytes(program, option.payload)});
      },
      [&](const kind::Record& record) {
        std::vector<smt::Interval> members;
        if (program[record.data].in_hierarchy()) members.push_back({1, target.int_bits / 8});
        for (const core::Data::Field& field : program[record.data].fields)
          members.push_back(size_in_bytes(program, field.type));
        return struct_size(target, members);
      },
      [&](const kind::Vector&) { return smt::Interval{1, any_size}; },
      [&](const kind::Array&) { return unknown; }, [&](const kind::Event&) { return unknown; },
      [&](const kind::Pool&) { return unknown; }, [&](const kind::Instance&) { return unknown; });
}

}  // namespace ceu::graph
