#include "codegen/c/shape.hpp"

#include <algorithm>
#include <map>

namespace ceu::codegen {
namespace {

// No target has room for more, and sums of such sizes cannot overflow.
constexpr std::uint64_t max_size = std::uint64_t{1} << 56;

std::uint64_t round_up(std::uint64_t size, std::uint64_t alignment) {
  return std::min((size + alignment - 1) / alignment * alignment, max_size);
}

void write_members(Writer& out, const std::vector<CMember>& members) {
  for (const CMember& member : members) {
    if (member.parts.empty()) {
      out.line("{} {}{}{};", member.type.name, member.name, member.dimension,
               member.packed ? " CEU_PACKED" : "");
      continue;
    }
    out.open("{}{}", member.name.empty() ? "CEU_EXTENSION " : "", member.type.name);
    write_members(out, member.parts);
    out.close(" " + member.name + ";");
  }
}

}  // namespace

Shape scalar_shape(const core::Target& target, int bits) {
  const auto size = static_cast<std::uint64_t>(bits + 7) / 8;
  return {size, std::min(size, static_cast<std::uint64_t>(target.alignment))};
}

Shape struct_shape(const std::vector<Shape>& members) {
  Shape whole = {.size = 0};
  for (const Shape& part : members) {
    whole.alignment = std::max(whole.alignment, part.alignment);
    whole.size = whole.size && part.size ? std::optional(round_up(*whole.size, part.alignment) + *part.size)
                                         : std::nullopt;
  }
  if (whole.size) whole.size = round_up(*whole.size, whole.alignment);
  return whole;
}

Shape struct_shape(const std::vector<CMember>& members) {
  std::vector<Shape> shapes;
  shapes.reserve(members.size());
  for (const CMember& member : members) shapes.push_back(member.type.shape);
  return struct_shape(shapes);
}

CMember array_member(std::string name, const CType& element, const core::Extent& extent) {
  if (extent.kind == core::Extent::Kind::native) {
    return {std::move(name), {element.name, {.alignment = element.shape.alignment}}, "[" + extent.text + "]"};
  }
  const std::uint64_t count = std::max<std::uint64_t>(extent.size, 1);
  Shape shape = element.shape;
  if (shape.size) shape.size = *shape.size > max_size / count ? max_size : *shape.size * count;
  return {std::move(name), {element.name, shape}, fmt::format("[{}]", count)};
}

CMember packed_member(CMember member) {
  member.packed = member.type.shape.alignment > 1;
  member.type.shape.alignment = 1;
  return member;
}

CMember struct_member(std::string name, std::vector<CMember> parts) {
  const Shape shape = struct_shape(parts);
  return {.name = std::move(name), .type = {"struct", shape}, .parts = std::move(parts)};
}

CMember union_member(std::string name, std::vector<CMember> parts) {
  Shape whole = {.size = 0};
  for (const CMember& part : parts) {
    const Shape& shape = part.type.shape;
    whole.alignment = std::max(whole.alignment, shape.alignment);
    whole.size = whole.size && shape.size ? std::optional(std::max(*whole.size, *shape.size)) : std::nullopt;
  }
  if (whole.size) whole.size = round_up(*whole.size, whole.alignment);
  return {.name = std::move(name), .type = {"union", whole}, .parts = std::move(parts)};
}

void pack(std::vector<CMember>& members) {
  std::multimap<std::uint64_t, CMember> by_alignment;
  for (CMember& member : members) {
    const std::uint64_t alignment = member.type.shape.alignment;
    by_alignment.emplace(alignment, std::move(member));
  }
  members.clear();
  for (auto& [alignment, member] : by_alignment) members.push_back(std::move(member));
}

Shape write_struct(Writer& out, const std::string& name, std::vector<CMember> members) {
  if (members.empty()) members.push_back({"_empty", {"char", {.size = 1}}});
  out.open("struct {}", name);
  write_members(out, members);
  out.close(";");
  return struct_shape(members);
}

}  // namespace ceu::codegen
