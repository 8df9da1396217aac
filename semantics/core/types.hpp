// Types, interned: two are the same exactly if their ids are. The type checker and the core share them.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "semantics/core/target.hpp"
#include "semantics/support/id.hpp"

namespace ceu::core {

struct Type;
struct Data;
struct Code;
using TypeId = Id<Type>;
using DataId = Id<Data>;
using CodeId = Id<Code>;

enum class Primitive {
  none,
  boolean,
  byte,
  u8,
  u16,
  u32,
  u64,
  uint,
  usize,
  s8,
  s16,
  s32,
  s64,
  integer,
  ssize,
  real,
  r32,
  r64,
};

// The name in Céu, which is also the name in the C API: "none", "bool", "u8", "int".
std::string_view name(Primitive primitive);

// How many elements a vector, or how many instances a pool, may hold.
struct Extent {
  enum class Kind {
    fixed,      // `size`.
    native,     // The C constant expression `text`.
    run_time,   // Set once, by `SetCapacity`; until then, zero.
    unbounded,  // No limit. Only these vectors move their elements, whenever their length changes.
    any,        // Behind an alias or a pointer: whatever the referent has, ring or not.
  };
  Kind kind = Kind::any;
  std::uint64_t size = 0;
  std::string text;

  friend auto operator<=>(const Extent&, const Extent&) = default;
};

namespace type {

struct Scalar {
  Primitive primitive;
  friend auto operator<=>(const Scalar&, const Scalar&) = default;
};
// A C type. An empty name is a type that only the C compiler knows, such as that of `_f(1)`.
struct Native {
  std::string name;
  friend auto operator<=>(const Native&, const Native&) = default;
};
// `T&&`: null, live or dangling.
struct Pointer {
  TypeId target;
  friend auto operator<=>(const Pointer&, const Pointer&) = default;
};
// `var&`, or `var&?` if optional: unbound, live or dead. A plain alias to (a part of) a vector's element
// jams that element. An optional one is unset once its referent ends. Both follow an element that moves.
struct Alias {
  TypeId target;
  bool optional;
  friend auto operator<=>(const Alias&, const Alias&) = default;
};
// A flag and a payload. The payload is storage whether or not the flag is set.
struct Option {
  TypeId payload;
  friend auto operator<=>(const Option&, const Option&) = default;
};
// A ring shrinks at its front, any other vector at its back.
struct Vector {
  TypeId element;
  Extent extent;
  bool ring;
  friend auto operator<=>(const Vector&, const Vector&) = default;
};
// A vector of a native type is a bare C array, with no length.
struct Array {
  TypeId element;
  Extent extent;  // Fixed or native; any, behind an alias.
  friend auto operator<=>(const Array&, const Array&) = default;
};
// A tag and the fields of a `data`.
struct Record {
  DataId data;
  friend auto operator<=>(const Record&, const Record&) = default;
};
// An internal event. It holds nothing: its identity is its location, and copying it does nothing.
struct Event {
  std::vector<TypeId> payload;
  friend auto operator<=>(const Event&, const Event&) = default;
};
struct Pool {
  CodeId code;
  Extent extent;
  friend auto operator<=>(const Pool&, const Pool&) = default;
};
// A running code. It occurs only behind an alias.
struct Instance {
  CodeId code;
  friend auto operator<=>(const Instance&, const Instance&) = default;
};

}  // namespace type

struct Type {
  using Node = std::variant<type::Scalar, type::Native, type::Pointer, type::Alias, type::Option,
                            type::Vector, type::Array, type::Record, type::Event, type::Pool, type::Instance>;
  Node node;
};

class Types {
 public:
  explicit Types(const Target& target = host_target());

  const Target& target() const { return target_; }
  const Type& operator[](TypeId id) const { return table_[id]; }
  std::vector<TypeId> ids() const { return table_.ids(); }  // Parts come before what holds them.

  TypeId intern(const Type::Node& node);
  // Gives a size to each vector, array or pool whose dimension is a C expression that `size_of` knows.
  void fix_extents(const std::function<std::optional<std::uint64_t>(const std::string&)>& size_of);
  static TypeId of(Primitive primitive) { return {static_cast<std::uint32_t>(primitive)}; }

  // The type as an `Alternative`, or null.
  template <class Alternative>
  const Alternative* as(TypeId id) const {
    return std::get_if<Alternative>(&table_[id].node);
  }

  static bool is_scalar(TypeId id) { return id <= of(Primitive::r64); }
  static bool is_integer(TypeId id) { return id >= of(Primitive::byte) && id <= of(Primitive::ssize); }
  static bool is_signed(TypeId id) { return id >= of(Primitive::s8) && id <= of(Primitive::ssize); }
  static bool is_real(TypeId id) { return id >= of(Primitive::real) && id <= of(Primitive::r64); }
  // The width of a scalar on the target. That of `bool` is 1.
  int bits(TypeId scalar) const;

  // C's integer promotions and usual arithmetic conversions, on the target.
  TypeId promoted(TypeId scalar) const;
  TypeId common(TypeId left, TypeId right) const;

 private:
  Target target_;
  Table<Type> table_;
  std::map<Type::Node, TypeId> known_;
};

}  // namespace ceu::core
