// Expressions of the core.
//
// Apart from the native ones, they have no effects and cannot fail: lowering has moved every call into a
// statement of its own, and has put a `Check` before each operation that needs one. Nodes may be shared.
// All conversions are explicit.
#pragma once

#include <cstdint>
#include <string>
#include <variant>
#include <vector>

#include "semantics/core/types.hpp"

namespace ceu::core {

struct Expr;
struct Variable;
using ExprId = Id<Expr>;
using VarId = Id<Variable>;

enum class UnaryOp {
  negate,      // Wraps.
  complement,  // `~`
  logical_not,
  // To the expression's type. Integers wrap; to bool is `!= 0`; a real goes to an integer toward zero and
  // saturates, NaN giving 0. Between pointers or between aliases, the referent stays. To or from a native
  // type, and between a pointer and a number, it is C's cast.
  convert,
  // To or from a native type, as C converts on assignment: the types may be structs, which C cannot cast.
  coerce,
  address_of,  // A pointer or an alias, as the expression's type says, to the operand, which is a place.
  some,        // A set option.
  is_set,      // Of an option.
  is_live,     // Of a pointer or alias: it names storage, or an instance, that has not ended (or moved).
  has_ended,   // Of a pointer: what it named has ended or moved. Not so of null, or of a vector's free space.
  length,      // `$`
  capacity,    // `$$`. For an unbounded vector, its length.
  text_length,  // `strlen` + 1.
  has_room,     // Of a pool: it is open and not full.
  is_caught,    // Of a record: a `Throw` of it here would reach a `Catch`.
};

// Arithmetic and comparisons take two operands of one type, `int` or wider (or, in `equal` and `not_equal`,
// bools or pointers). Only a shift's count has a type of its own. If an operand is native, the operator is
// C's and neither is converted. Signed arithmetic wraps, the least value divided by -1 too.
enum class BinaryOp {
  add,
  subtract,
  multiply,
  divide,
  remainder,
  bit_and,
  bit_or,
  bit_xor,
  shift_left,
  shift_right,
  equal,
  not_equal,
  less,
  less_equal,
  greater,
  greater_equal,
  logical_and,
  logical_or,  // The right operand is evaluated only if it decides.
  fits,        // (vector, usize): that many more elements fit.
  unjammed,    // (vector, usize): shrinking to that length removes no element that a plain alias names.
};

// C or Lua text, with Céu expressions inside.
using Spliced = std::vector<std::variant<std::string, ExprId>>;

namespace expr {

// Of an integer type or bool; sign- or zero-extended to 64 bits as the type says.
struct Integer {
  std::int64_t value;
};
struct Real {
  double value;
};
// A pointer to static bytes, which a NUL follows.
struct Text {
  std::string bytes;
};
// The value that storage of the type starts with: 0, null, unbound, unset, empty, or a record of these
// whose tag is its own type's.
struct Zero {};

// Places. Used as a value, a place is read; a record or vector is then copied deeply.

// A variable of the running code or of the root.
struct Local {
  VarId variable;
};
// A variable of another activation: a public field, or `outer.x`. `instance` is an alias.
struct Member {
  ExprId instance;
  VarId variable;
};
struct Field {
  ExprId record;
  std::uint32_t index;  // In `Data::fields`.
};
// The run-time type of a record, as an `int`: see `Data::tag`.
struct Tag {
  ExprId record;
};
// A record, seen as the supertype or subtype that the expression's type names. Wherever a record of
// static type T is read or assigned, only T's fields are, and the copy's tag is `sliced_tag`.
struct View {
  ExprId record;
};
// Of a vector or an array; the index is a `usize`. Under `address_of`, it may be past the length.
struct Element {
  ExprId vector;
  ExprId index;
};
struct Payload {
  ExprId option;
};
// What a pointer or an alias names. The reference may also be native.
struct Referent {
  ExprId reference;
};

// An alias to the activation of `code` that the running code is, or is declared in. Never of the root.
struct Self {
  CodeId code;
};
struct Unary {
  UnaryOp op;
  ExprId operand;
};
struct Binary {
  BinaryOp op;
  ExprId left;
  ExprId right;
};
// Whether the signed `op` (add, subtract, multiply, divide or shift_left) would wrap.
struct Wraps {
  BinaryOp op;
  ExprId left;
  ExprId right;
};
struct Select {
  ExprId condition;
  ExprId then;
  ExprId otherwise;
};
// Of a type whose size only the C compiler knows, or of a native expression, which is not evaluated.
struct SizeOf {
  std::variant<TypeId, ExprId> operand;
};

// C. All but the call can be places.

// `_name`, without the underscore.
struct NativeName {
  std::string name;
  bool constant;  // Declared `native/const`.
};
// `{ ... }`: it may do anything to what it mentions.
struct NativeText {
  Spliced text;
};
struct NativeField {
  ExprId record;
  std::string name;
};
struct NativeElement {
  ExprId array;
  ExprId index;
};
struct NativeCall {
  ExprId callee;
  std::vector<ExprId> arguments;
  bool pure;          // It has no effects.
  bool holds;         // It may keep the pointers that it is given: it is neither `pure` nor `nohold`.
  bool may_be_macro;  // So it may assign to each argument that is a place.
};

}  // namespace expr

struct Expr {
  using Node =
      std::variant<expr::Integer, expr::Real, expr::Text, expr::Zero, expr::Local, expr::Member, expr::Field,
                   expr::Tag, expr::View, expr::Element, expr::Payload, expr::Referent, expr::Self,
                   expr::Unary, expr::Binary, expr::Wraps, expr::Select, expr::SizeOf, expr::NativeName,
                   expr::NativeText, expr::NativeField, expr::NativeElement, expr::NativeCall>;
  TypeId type;
  Node node;
};

}  // namespace ceu::core
