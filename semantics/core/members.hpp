// The ids that each struct of the core holds, for copying a part of one program into another.
#pragma once

#include <type_traits>
#include <variant>
#include <vector>

#include "semantics/core/program.hpp"

namespace ceu::core {

template <class T>
void rewrite_ids(Id<T>& id, const auto& rewrite) {
  rewrite(id);
}

template <class T>
void rewrite_ids(std::vector<T>& items, const auto& rewrite);
template <class... Alternatives>
void rewrite_ids(std::variant<Alternatives...>& node, const auto& rewrite);

// Calls `rewrite` on each id in the struct, absent ones too. A struct that is not listed fails to compile.
template <class Struct>
void rewrite_ids(Struct& whole, const auto& rewrite) {
  [[maybe_unused]] const auto ids = [&](auto&... members) { (rewrite_ids(members, rewrite), ...); };
#define CEU_IDS(Type, ...)                      \
  if constexpr (std::is_same_v<Struct, Type>) { \
    [[maybe_unused]] auto& it = whole;          \
    ids(__VA_ARGS__);                           \
  } else
  // clang-format off
  CEU_IDS(std::string)
  CEU_IDS(Code, it.parent, it.parameters, it.fields, it.result, it.body)
  CEU_IDS(Data, it.parent, it.fields)
  CEU_IDS(Data::Field, it.type)
  CEU_IDS(External, it.payload)
  CEU_IDS(Invocation, it.code, it.arguments, it.outer)

  CEU_IDS(type::Scalar)
  CEU_IDS(type::Native)
  CEU_IDS(type::Pointer, it.target)
  CEU_IDS(type::Alias, it.target)
  CEU_IDS(type::Option, it.payload)
  CEU_IDS(type::Vector, it.element)
  CEU_IDS(type::Array, it.element)
  CEU_IDS(type::Record, it.data)
  CEU_IDS(type::Event, it.payload)
  CEU_IDS(type::Pool, it.code)
  CEU_IDS(type::Instance, it.code)

  CEU_IDS(expr::Integer)
  CEU_IDS(expr::Real)
  CEU_IDS(expr::Text)
  CEU_IDS(expr::Zero)
  CEU_IDS(expr::Local, it.variable)
  CEU_IDS(expr::Member, it.instance, it.variable)
  CEU_IDS(expr::Field, it.record)
  CEU_IDS(expr::Tag, it.record)
  CEU_IDS(expr::View, it.record)
  CEU_IDS(expr::Element, it.vector, it.index)
  CEU_IDS(expr::Payload, it.option)
  CEU_IDS(expr::Referent, it.reference)
  CEU_IDS(expr::Self, it.code)
  CEU_IDS(expr::Unary, it.operand)
  CEU_IDS(expr::Binary, it.left, it.right)
  CEU_IDS(expr::Wraps, it.left, it.right)
  CEU_IDS(expr::Select, it.condition, it.then, it.otherwise)
  CEU_IDS(expr::SizeOf, it.operand)
  CEU_IDS(expr::NativeName)
  CEU_IDS(expr::NativeText, it.text)
  CEU_IDS(expr::NativeField, it.record)
  CEU_IDS(expr::NativeElement, it.array, it.index)
  CEU_IDS(expr::NativeCall, it.callee, it.arguments)

  CEU_IDS(trigger::Input, it.input)
  CEU_IDS(trigger::Event, it.event)
  CEU_IDS(trigger::Timer, it.duration)
  CEU_IDS(trigger::End, it.instance)
  CEU_IDS(trigger::Transition)
  CEU_IDS(trigger::Turn)
  CEU_IDS(trigger::Forever)

  CEU_IDS(stmt::Block, it.label, it.locals, it.body)
  CEU_IDS(stmt::Escape, it.label)
  CEU_IDS(stmt::If, it.condition, it.then, it.otherwise)
  CEU_IDS(stmt::Loop, it.body)
  CEU_IDS(stmt::Check, it.condition)
  CEU_IDS(stmt::Assign, it.place, it.value)
  CEU_IDS(stmt::SetCapacity, it.container, it.capacity)
  CEU_IDS(stmt::Append, it.vector, it.source)
  CEU_IDS(stmt::Shrink, it.vector, it.length)
  CEU_IDS(stmt::Par, it.branches)
  CEU_IDS(stmt::Fork, it.body)
  CEU_IDS(stmt::Finalize, it.body)
  CEU_IDS(stmt::Await, it.trigger, it.results)
  CEU_IDS(stmt::Emit, it.event, it.arguments)
  CEU_IDS(stmt::EmitInput, it.input, it.arguments)
  CEU_IDS(stmt::EmitTime, it.duration)
  CEU_IDS(stmt::EmitOutput, it.output, it.arguments, it.result)
  CEU_IDS(stmt::PauseIf, it.trigger, it.body)
  CEU_IDS(stmt::Call, it.invocation, it.result)
  CEU_IDS(stmt::OpenPool, it.pool)
  CEU_IDS(stmt::Spawn, it.invocation, it.pool, it.instance)
  CEU_IDS(stmt::Kill, it.instance, it.result)
  CEU_IDS(stmt::ForEach, it.pool, it.instance, it.body)
  CEU_IDS(stmt::Catch, it.data, it.into, it.body)
  CEU_IDS(stmt::Throw, it.exception)
  CEU_IDS(stmt::Evaluate, it.expression)
  CEU_IDS(stmt::Lua, it.text, it.result, it.error)
  CEU_IDS(stmt::LuaState, it.body)
  CEU_IDS(stmt::Thread, it.body, it.started)
  CEU_IDS(stmt::Interrupt, it.arguments, it.body)
  CEU_IDS(stmt::Atomic, it.body)
  CEU_IDS(stmt::Choose, it.result, it.low, it.high)
  CEU_IDS(stmt::Assume, it.condition)
  static_assert(std::is_void_v<Struct>, "list the ids that this struct holds");
  // clang-format on
#undef CEU_IDS
}

template <class T>
void rewrite_ids(std::vector<T>& items, const auto& rewrite) {
  for (T& item : items) rewrite_ids(item, rewrite);
}

template <class... Alternatives>
void rewrite_ids(std::variant<Alternatives...>& node, const auto& rewrite) {
  std::visit([&](auto& alternative) { rewrite_ids(alternative, rewrite); }, node);
}

}  // namespace ceu::core
