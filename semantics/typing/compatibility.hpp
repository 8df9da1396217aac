// Which types go where. An absent type, left by an error, is compatible with everything.
#pragma once

#include "semantics/typing/model.hpp"

namespace ceu::typing {

// A native type may be a number of any kind.
bool is_number(const Model& model, TypeId type);
bool is_whole_number(const Model& model, TypeId type);

// Whether a value of type `from` may be copied to a `to`.
bool assignable(const Model& model, TypeId to, TypeId from);
// Whether an alias to a `to` may name a `from`. Dimensions are not compared.
bool bindable(const Model& model, TypeId to, TypeId from);
// Whether `as` converts a `from` to a `to`.
bool castable(const Model& model, TypeId to, TypeId from);
// The type of arithmetic on two numbers; absent if neither holds the other.
TypeId wider(const Model& model, TypeId left, TypeId right);

}  // namespace ceu::typing
