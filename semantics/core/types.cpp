#include "semantics/core/types.hpp"

#include <array>

namespace ceu::core {

std::string_view name(Primitive primitive) {
  constexpr std::array names{"none", "bool", "byte", "u8",  "u16", "u32",   "u64",  "uint", "usize",
                             "s8",   "s16",  "s32",  "s64", "int", "ssize", "real", "r32",  "r64"};
  return names[static_cast<std::size_t>(primitive)];
}

Types::Types(const Target& target) : target_(target) {
  for (std::uint32_t i = 0; i <= of(Primitive::r64).index; ++i)
    intern(type::Scalar{static_cast<Primitive>(i)});
}

TypeId Types::intern(const Type::Node& node) {
  const auto [entry, fresh] = known_.try_emplace(node);
  if (fresh) entry->second = table_.add({node});
  return entry->second;
}

void Types::fix_extents(const std::function<std::optional<std::uint64_t>(const std::string&)>& size_of) {
  const auto fix = [&](auto& container) {
    if constexpr (requires { container.extent; }) {
      if (container.extent.kind != Extent::Kind::native) return;
      if (const std::optional<std::uint64_t> size = size_of(container.extent.text))
        container.extent = {Extent::Kind::fixed, *size};
    }
  };
  for (const TypeId id : ids()) std::visit(fix, table_[id].node);
}

int Types::bits(TypeId scalar) const {
  switch (static_cast<Primitive>(scalar.index)) {
    case Primitive::none: return 0;
    case Primitive::boolean: return 1;
    case Primitive::byte:
    case Primitive::u8:
    case Primitive::s8: return 8;
    case Primitive::u16:
    case Primitive::s16: return 16;
    case Primitive::u32:
    case Primitive::s32:
    case Primitive::real:
    case Primitive::r32: return 32;
    case Primitive::u64:
    case Primitive::s64: return 64;
    case Primitive::uint:
    case Primitive::integer: return target_.int_bits;
    case Primitive::usize:
    case Primitive::ssize: return target_.pointer_bits;
    case Primitive::r64: return target_.double_bits;
  }
  return 0;
}

TypeId Types::promoted(TypeId scalar) const {
  return !is_real(scalar) && bits(scalar) < target_.int_bits ? of(Primitive::integer) : scalar;
}

TypeId Types::common(TypeId left, TypeId right) const {
  left = promoted(left);
  right = promoted(right);
  if (is_real(left) != is_real(right)) return is_real(left) ? left : right;
  if (bits(left) != bits(right)) return bits(left) > bits(right) ? left : right;
  return is_signed(left) && !is_signed(right) ? right : left;
}

}  // namespace ceu::core
