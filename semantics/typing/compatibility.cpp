#include "semantics/typing/compatibility.hpp"

namespace ceu::typing {
namespace {

using core::Primitive;
using core::Types;
namespace type = core::type;

constexpr TypeId none{static_cast<std::uint32_t>(Primitive::none)};
constexpr TypeId boolean{static_cast<std::uint32_t>(Primitive::boolean)};

// `int` is the type of literals, so every number takes it. Otherwise only sure widenings are implicit.
bool widens(Primitive to, Primitive from) {
  using enum Primitive;
  const auto within = [&](Primitive first, Primitive last) {
    return from >= first && from <= to && to <= last;
  };
  if (to == none || to == boolean) return to == from;
  return to == from || from == integer || within(u8, u64) || within(s8, s64) || within(real, r64) ||
         (to == integer && from == byte) || (to == usize && from == uint) || (to == ssize && from == usize);
}

bool is_c_like(const Model& model, TypeId id) {
  return (Types::is_scalar(id) && id != none) || model.is<type::Pointer>(id) || model.is<type::Native>(id);
}

bool related(const Model& model, DataId a, DataId b) {
  return model.is_subtype(a, b) || model.is_subtype(b, a);
}

bool may_point_to(const Model& model, TypeId to, TypeId from) {
  if (to == from || to == none || model.is<type::Native>(to) || model.is<type::Native>(from)) return true;
  if (model.data_of(to) && model.data_of(from))
    return model.is_subtype(model.data_of(from), model.data_of(to));
  return !model.is<type::Option>(to) && assignable(model, to, from);
}

}  // namespace

bool is_number(const Model& model, TypeId type) {
  return Types::is_real(type) || is_whole_number(model, type);
}

bool is_whole_number(const Model& model, TypeId type) {
  return !type || Types::is_integer(type) || model.is<type::Native>(type);
}

bool assignable(const Model& model, TypeId to, TypeId from) {
  if (!to || !from || to == from) return true;
  if (const auto* option = model.as<type::Option>(to))
    return assignable(model, option->payload, model.without_option(from));
  if (model.is<type::Native>(to)) return is_c_like(model, from) && from != boolean;
  if (model.is<type::Native>(from)) return is_c_like(model, to) && to != boolean;
  if (Types::is_scalar(to) && Types::is_scalar(from)) {
    return widens(model.as<type::Scalar>(to)->primitive, model.as<type::Scalar>(from)->primitive);
  }
  if (model.is<type::Pointer>(to) && model.is<type::Pointer>(from)) {
    return may_point_to(model, model.as<type::Pointer>(to)->target, model.as<type::Pointer>(from)->target);
  }
  const DataId target = model.data_of(to);
  const DataId source = model.data_of(from);
  return target && source && model.is_subtype(source, target) &&
         model[source].fields.size() == model[target].fields.size();
}

bool bindable(const Model& model, TypeId to, TypeId from) {
  if (!to || !from || to == from) return true;
  if (const auto* vector = model.as<type::Vector>(to)) {
    return model.is<type::Vector>(from) && vector->element == model.as<type::Vector>(from)->element;
  }
  if (const auto* array = model.as<type::Array>(to)) {
    return model.is<type::Array>(from) && array->element == model.as<type::Array>(from)->element;
  }
  if (const auto* pool = model.as<type::Pool>(to))
    return model.is<type::Pool>(from) && pool->code == model.as<type::Pool>(from)->code;
  if (model.data_of(to) && model.data_of(from))
    return model.is_subtype(model.data_of(from), model.data_of(to));
  if (to == none) return is_c_like(model, from) || model.data_of(from);
  return (model.is<type::Native>(to) && is_c_like(model, from)) ||
         (model.is<type::Native>(from) && is_c_like(model, to));
}

bool castable(const Model& model, TypeId to, TypeId from) {
  if (!to || !from) return true;
  const bool both_pointers = model.is<type::Pointer>(to) && model.is<type::Pointer>(from);
  if (both_pointers && model.dispatched(to) && model.dispatched(from))
    return related(model, model.dispatched(to), model.dispatched(from));
  if (model.data_of(from)) {
    return to == Types::of(Primitive::integer) ||
           (model.data_of(to) && related(model, model.data_of(to), model.data_of(from)));
  }
  if (model.data_of(to)) return model.is<type::Native>(from);
  if ((model.is<type::Pointer>(to) && Types::is_real(from)) ||
      (model.is<type::Pointer>(from) && Types::is_real(to)))
    return false;
  return is_c_like(model, to) && is_c_like(model, from);
}

TypeId wider(const Model& model, TypeId left, TypeId right) {
  if (model.is<type::Native>(left)) return left;
  if (model.is<type::Native>(right)) return right;
  return assignable(model, left, right) ? left : assignable(model, right, left) ? right : TypeId{};
}

}  // namespace ceu::typing
