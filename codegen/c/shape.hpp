// C structs and unions that know their size on the target. The text and the size come from one description,
// so they cannot drift apart.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "codegen/c/writer.hpp"
#include "semantics/core/types.hpp"

namespace ceu::codegen {

struct Shape {
  std::optional<std::uint64_t> size;  // Absent if only the C compiler knows it.
  std::uint64_t alignment = 1;
};

struct CType {
  std::string name;
  Shape shape;
};

struct CMember {
  std::string name;
  CType type;                  // "struct" or "union", if it has parts.
  std::string dimension;       // "[4]", if it is an array.
  std::vector<CMember> parts;  // With these, the name may be empty.
  bool packed = false;
};

Shape scalar_shape(const core::Target& target, int bits);
Shape struct_shape(const std::vector<Shape>& members);
Shape struct_shape(const std::vector<CMember>& members);

// An array has at least one element, as C demands.
CMember array_member(std::string name, const CType& element, const core::Extent& extent);
CMember packed_member(CMember member);
CMember struct_member(std::string name, std::vector<CMember> parts);
CMember union_member(std::string name, std::vector<CMember> parts);

// Orders the members so that little padding comes between them.
void pack(std::vector<CMember>& members);

// `struct name { ... };`, with a filler if there are no members.
Shape write_struct(Writer& out, const std::string& name, std::vector<CMember> members);

}  // namespace ceu::codegen
