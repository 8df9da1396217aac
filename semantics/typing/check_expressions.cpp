#include "semantics/core/arithmetic.hpp"
#include "semantics/support/match.hpp"
#include "semantics/support/text.hpp"
#include "semantics/typing/checker.hpp"
#include "semantics/typing/operators.hpp"

namespace ceu::typing {

using namespace syntax;
using core::Primitive;
using core::Types;
namespace type = core::type;

namespace {

constexpr core::IntegerFormat widest{64, true};

ExprInfo constant(Primitive primitive, std::optional<std::int64_t> value = {}) {
  return {.type = Types::of(primitive), .is_constant = true, .value = value};
}

std::optional<std::int64_t> fold(BinaryOp op, std::optional<std::int64_t> left,
                                 std::optional<std::int64_t> right) {
  if (!left || !right || (op >= BinaryOp::divide && *right == 0)) return std::nullopt;
  if ((op == BinaryOp::shift_left || op == BinaryOp::shift_right) && (*right < 0 || *right >= widest.bits))
    return std::nullopt;
  return core::compute(core_operator(op), widest, *left, *right);
}

}  // namespace

const ExprInfo& Checker::expression(ExprId id) {
  model_.exprs[id.index] = std::visit([&](const auto& node) { return infer(node, id); }, tree_[id].node);
  warn_if_wrapped(id);
  return model_[id];
}

TypeId Checker::value(ExprId id) {
  expression(id);
  return as_value(id);
}

bool Checker::is_unwrapped(ExprId id) {
  ExprInfo& info = model_.exprs[id.index];
  if (!info.type || info.aliasing != Aliasing::optional || info.watched_at > 0)
    return static_cast<bool>(info.type);
  const Name& name = model_[info.entity].name;
  report(Kind::option_access, span_of(id), "`{}` is an option alias, and may be unset", name.text)
      .note(name.span, "it is declared here")
      .suggest(fmt::format("test it with `{0}?` and unwrap it with `{0}!`", name.text));
  info.type = {};
  return false;
}

TypeId Checker::as_value(ExprId id) {
  if (!is_unwrapped(id)) return {};
  ExprInfo& info = model_.exprs[id.index];
  const TypeId t = info.type;
  if (model_.is<type::Vector>(t) || model_.is<type::Array>(t) || model_.is<type::Event>(t) ||
      model_.is<type::Pool>(t) || model_.is<type::Instance>(t) || t == type_of(Primitive::none)) {
    Diagnostic& error = report(Kind::wrong_entity, span_of(id), "expected a value, found {}", describe(id));
    if (info.entity) error.note(model_[info.entity].name.span, "it is declared here");
    if (model_.is<type::Event>(t)) error.suggest("an event's value is what `await` gives");
    info.type = {};
  }
  return info.type;
}

void Checker::expect(ExprId id, bool acceptable, std::string_view wanted) {
  ExprInfo& info = model_.exprs[id.index];
  if (acceptable || !info.type) return;
  Diagnostic& error = report(Kind::type_mismatch, span_of(id), "expected {}, found {}", wanted, describe(id));
  if (info.entity) error.note(model_[info.entity].name.span, "it is declared here");
  if (model_.is<type::Option>(info.type)) {
    error.suggest("test an option with `?`, and unwrap it with `!`");
  } else if (wanted == "`bool`") {
    error.suggest(model_.is<type::Pointer>(info.type) ? "compare it: `!= null`"
                                                      : "compare it, or convert it with `as bool`");
  }
  info = {};
}

void Checker::condition(ExprId id) { expect(id, value(id) == type_of(Primitive::boolean), "`bool`"); }

void Checker::whole_number(ExprId id) { expect(id, is_whole_number(model_, value(id)), "an integer"); }

void Checker::spliced(const Spliced& text, bool is_lua) {
  for (const auto& piece : text) {
    const ExprId* id = std::get_if<ExprId>(&piece);
    if (id == nullptr) continue;
    const TypeId t = expression(*id).type;
    const auto* vector = model_.as<type::Vector>(t);
    if (is_lua && vector != nullptr) {
      expect(*id, vector->element == type_of(Primitive::byte), "a vector of `byte`");
    } else if (is_lua) {
      expect(*id,
             Types::is_scalar(as_value(*id)) || model_.is<type::Pointer>(t) || model_.is<type::Native>(t),
             "a number, a boolean, a pointer or a vector of `byte`");
    } else if (vector == nullptr && !model_.is<type::Array>(t) && !model_[*id].code) {
      as_value(*id);
    }
  }
}

ExprInfo Checker::infer(const expr::Integer& node, ExprId) {
  return constant(Primitive::integer, static_cast<std::int64_t>(node.value));
}
ExprInfo Checker::infer(const expr::Real&, ExprId) { return constant(Primitive::real); }
ExprInfo Checker::infer(const expr::String&, ExprId) { return {c_string()}; }
ExprInfo Checker::infer(const expr::Boolean&, ExprId) { return constant(Primitive::boolean); }
// `null` converts to every pointer, as a pointer to a native type does.
ExprInfo Checker::infer(const expr::Null&, ExprId) { return {pointer_to(unknown_native())}; }

ExprInfo Checker::only_as_source(ExprId id, std::string_view what) {
  report(Kind::wrong_entity, span_of(id), "{} can only be assigned, or passed to a code or a constructor",
         what)
      .suggest("assign it to a variable first");
  return {};
}
ExprInfo Checker::infer(const expr::Blank&, ExprId id) { return only_as_source(id, "`_`"); }
ExprInfo Checker::infer(const expr::LuaText&, ExprId id) { return only_as_source(id, "Lua"); }
ExprInfo Checker::infer(const expr::List&, ExprId id) { return only_as_source(id, "a list"); }
ExprInfo Checker::infer(const expr::Concatenation&, ExprId id) {
  return only_as_source(id, "a vector's constructor");
}

ExprInfo Checker::infer(const expr::Identifier& node, ExprId id) {
  if ((node.name == "high" || node.name == "low") && !node.outer && entities_.find(node.name) == nullptr) {
    if (dialect_.high_low) return constant(Primitive::boolean);
    report(Kind::undeclared, span_of(id), "`{}` is not declared", node.name)
        .suggest(dialects_that_accept(&Dialect::high_low));
    return {};
  }
  const EntityId found = find_entity(node, span_of(id));
  if (!found) return {};
  if (const auto assigned = awaiting_value_.find(found); assigned != awaiting_value_.end()) {
    report(Kind::read_only, span_of(id), "`{}` cannot be used inside the block that computes its value",
           node.name)
        .note(assigned->second, "it is assigned here");
    return {};
  }
  const auto watched = watched_.find(found);
  return {model_[found].type, true, model_[found].aliasing, watched == watched_.end() ? 0 : watched->second,
          found};
}

ExprInfo Checker::infer(const expr::NativeName& node, ExprId id) {
  NativeSymbol* symbol = find_native(node.name, span_of(id));
  if (symbol == nullptr) return {};
  symbol->used_as_value = true;
  return {.type = unknown_native(),
          .is_location = true,
          .is_constant = symbol->modifier == NativeModifier::constant};
}

ExprInfo Checker::infer(const expr::NativeText& node, ExprId) {
  spliced(node.text, false);
  const bool is_closed = node.text.size() == 1 && std::holds_alternative<std::string>(node.text[0]);
  return {.type = unknown_native(), .is_location = true, .is_constant = is_closed};
}

ExprInfo Checker::arithmetic(const expr::Unary& node) {
  if (node.op == UnaryOp::complement) {
    whole_number(node.operand);
  } else {
    expect(node.operand, is_number(model_, value(node.operand)), "a number");
  }
  const ExprInfo& operand = model_[node.operand];
  const std::optional<std::int64_t> folded = node.op == UnaryOp::plus ? operand.value
                                             : node.op == UnaryOp::minus
                                                 ? fold(BinaryOp::subtract, 0, operand.value)
                                                 : fold(BinaryOp::bit_xor, -1, operand.value);
  return {.type = operand.type, .is_constant = operand.is_constant, .value = folded};
}

ExprInfo Checker::size_of_vector(const expr::Unary& node) {
  const ExprInfo& operand = expression(node.operand);
  const auto* vector = model_.as<type::Vector>(operand.type);
  const auto* array = node.op == UnaryOp::capacity ? model_.as<type::Array>(operand.type) : nullptr;
  expect(node.operand,
         vector != nullptr || (array != nullptr && array->extent.kind != core::Extent::Kind::any),
         "a vector");
  if (!operand.type) return {};
  if (node.op == UnaryOp::length) return {type_of(Primitive::usize), operand.is_location};
  const core::Extent& extent = vector != nullptr ? vector->extent : array->extent;
  if (extent.kind != core::Extent::Kind::fixed) return {type_of(Primitive::usize)};
  return constant(Primitive::usize, static_cast<std::int64_t>(extent.size));
}

ExprInfo Checker::address(ExprId operand) {
  const ExprInfo& info = expression(operand);
  if (!is_unwrapped(operand)) return {};
  const bool is_vector = model_.is<type::Vector>(info.type) || model_.is<type::Array>(info.type);
  if (!info.is_location || tree_.operand_of(UnaryOp::length, operand)) {
    report(Kind::wrong_entity, span_of(operand), "only a variable has an address")
        .suggest("assign the value to a variable first");
  } else if (is_vector && !dialect_.vector_pointers) {
    report(Kind::wrong_entity, span_of(operand), "there are no pointers to vectors")
        .suggest("point to an element, as in `&&v[0]`; " + dialects_that_accept(&Dialect::vector_pointers));
  } else if (model_.is<type::Instance>(info.type) && dialect_.instance_pointers) {
    return {pointer_to(type_of(Primitive::none))};
  } else if (model_.is<type::Event>(info.type) || model_.is<type::Pool>(info.type) ||
             model_.is<type::Instance>(info.type)) {
    report(Kind::wrong_entity, span_of(operand), "there are no pointers to {}", describe(operand))
        .suggest("use an alias, with `&`");
  } else if (model_.is<type::Option>(info.type)) {
    report(Kind::option_access, span_of(operand), "there are no pointers to options")
        .suggest("point to its value, as in `&&x!`");
  } else {
    return {pointer_to(info.type)};
  }
  return {};
}

ExprInfo Checker::option(const expr::Unary& node, ExprId id) {
  const ExprInfo& operand = expression(node.operand);
  const bool is_alias = operand.aliasing == Aliasing::optional;
  expect(node.operand, is_alias || model_.is<type::Option>(operand.type), "an option");
  if (!operand.type) return {};
  if (node.op == UnaryOp::is_set) return {type_of(Primitive::boolean)};
  if (operand.watched_at > 0) {
    const std::string& name = model_[operand.entity].name.text;
    report(Kind::option_access, span_of(id), "inside `watching {0}`, `{0}` is already unwrapped", name)
        .suggest("remove the `!`");
    return {};
  }
  return {is_alias ? operand.type : model_.without_option(operand.type), operand.is_location};
}

ExprInfo Checker::infer(const expr::Unary& node, ExprId id) {
  switch (node.op) {
    case UnaryOp::plus:
    case UnaryOp::minus:
    case UnaryOp::complement: return arithmetic(node);
    case UnaryOp::logical_not: condition(node.operand); return {type_of(Primitive::boolean)};
    case UnaryOp::length:
    case UnaryOp::capacity: return size_of_vector(node);
    case UnaryOp::pointer: return address(node.operand);
    case UnaryOp::is_set:
    case UnaryOp::unwrap: return option(node, id);
    case UnaryOp::alias:
      report(Kind::bad_binding, span_of(id), "`&` binds an alias, and there is no alias here")
          .suggest("for a pointer write `&&`; for an alias, declare the destination with `var&`");
      return {};
    case UnaryOp::dereference: break;
  }
  const TypeId operand = value(node.operand);
  if (model_.is<type::Native>(operand)) return {unknown_native(), true};
  const auto* pointer = model_.as<type::Pointer>(operand);
  expect(node.operand, pointer != nullptr, "a pointer");
  // The grammar's locations start from a name, or from C.
  ExprId origin = node.operand;
  while (const auto* cast = tree_.as<expr::As>(origin)) origin = cast->operand;
  const bool is_location = model_[origin].is_location || model_.is<type::Native>(model_[origin].type);
  return pointer != nullptr ? ExprInfo{pointer->target, is_location} : ExprInfo{};
}

void Checker::comparable(const expr::Binary& node) {
  for (const ExprId side : {node.left, node.right}) {
    const TypeId t = value(side);
    expect(side, !model_.is<type::Option>(t) && !model_.data_of(t), "a number, a boolean or a pointer");
  }
  const TypeId left = model_[node.left].type;
  const TypeId right = model_[node.right].type;
  if (assignable(model_, left, right) || assignable(model_, right, left)) return;
  report(Kind::type_mismatch, node.op_span, "cannot compare `{}` with `{}`", show(left), show(right))
      .suggest("convert one side with `as`");
}

ExprInfo Checker::infer(const expr::Binary& node, ExprId) {
  const ExprInfo truth{type_of(Primitive::boolean)};
  if (node.op <= BinaryOp::logical_and) {
    condition(node.left);
    condition(node.right);
    return truth;
  }
  if (node.op <= BinaryOp::not_equal) {
    comparable(node);
    return truth;
  }
  const bool orders = node.op <= BinaryOp::greater_equal;
  for (const ExprId side : {node.left, node.right}) {
    if (orders || (node.op >= BinaryOp::add && node.op != BinaryOp::remainder)) {
      expect(side, is_number(model_, value(side)), "a number");
    } else {
      whole_number(side);
    }
  }
  const ExprInfo& left = model_[node.left];
  const ExprInfo& right = model_[node.right];
  const TypeId result = left.type && right.type ? wider(model_, left.type, right.type) : TypeId{};
  if (left.type && right.type && !result) {
    report(Kind::type_mismatch, node.op_span, "`{}` cannot mix `{}` and `{}`", spelling(node.op),
           show(left.type), show(right.type))
        .suggest("convert one side with `as`");
  }
  if (orders) return truth;
  return {.type = result,
          .is_constant = left.is_constant && right.is_constant,
          .value = fold(node.op, left.value, right.value)};
}

ExprInfo Checker::infer(const expr::Field& node, ExprId) {
  const ExprInfo& base = expression(node.base);
  if (!is_unwrapped(node.base)) return {};
  if (model_.is<type::Native>(base.type)) return {unknown_native(), true};
  const auto* instance = model_.as<type::Instance>(base.type);
  const DataId data = model_.data_of(base.type);
  if (instance == nullptr && !data) {
    const bool is_pointer = model_.is<type::Pointer>(base.type);
    expect(node.base, false,
           is_pointer ? "a value with fields (after a pointer, write `:`)" : "a value with fields");
    return {};
  }
  const std::vector<EntityId>& fields = data ? model_[data].fields : model_[instance->code].fields;
  std::vector<std::string_view> names;
  for (std::uint32_t i = 0; i < fields.size(); ++i) {
    const Entity& field = model_[fields[i]];
    if (field.name.text == node.name.text)
      return {field.type, base.is_location, field.aliasing, 0, fields[i], i};
    names.emplace_back(field.name.text);
  }
  report(Kind::undeclared, node.name.span, "`{}` has no {}field `{}`", show(base.type), data ? "" : "public ",
         node.name.text)
      .note(data ? model_[data].name.span : model_[instance->code].name.span, "it is declared here")
      .suggest(did_you_mean(node.name.text, names));
  return {};
}

ExprInfo Checker::infer(const expr::Index& node, ExprId) {
  const ExprInfo& base = expression(node.base);
  whole_number(node.index);
  if (!is_unwrapped(node.base)) return {};
  if (const auto* vector = model_.as<type::Vector>(base.type)) return {vector->element, base.is_location};
  if (const auto* array = model_.as<type::Array>(base.type)) return {array->element, base.is_location};
  if (model_.is<type::Native>(base.type)) return {unknown_native(), true};
  const auto* pointer = model_.as<type::Pointer>(base.type);
  TypeId innermost = base.type;
  while (const auto* level = model_.as<type::Pointer>(innermost)) innermost = level->target;
  expect(node.base, pointer != nullptr && pointer->target != type_of(Primitive::none), "a vector");
  if (!base.type) return {};
  if (dialect_.pointer_indexing || model_.is<type::Native>(innermost)) return {pointer->target, true};
  report(Kind::type_mismatch, span_of(node.base), "a pointer to `{}` cannot be indexed",
         show(pointer->target))
      .suggest("pass an alias to the vector; " + dialects_that_accept(&Dialect::pointer_indexing));
  return {};
}

ExprInfo Checker::infer(const expr::NativeCall& node, ExprId) {
  const TypeId callee = value(node.callee);
  const auto* pointer = model_.as<type::Pointer>(callee);
  expect(node.callee, model_.is<type::Native>(pointer != nullptr ? pointer->target : callee),
         "a native function");
  for (const ExprId argument : node.arguments) {
    expect(argument, !model_.is<type::Option>(value(argument)), "a value that C knows");
  }
  return {model_[node.callee].type ? unknown_native() : TypeId{}};
}

ExprInfo Checker::infer(const expr::Is& node, ExprId id) {
  const DataId actual = model_.data_of(value(node.operand));
  expect(node.operand, static_cast<bool>(actual), "a `data`");
  const TypeId tested = resolve(node.type);
  if (actual && tested && !model_.is_subtype(model_.data_of(tested), actual)) {
    report(Kind::type_mismatch, node.type.base.span, "`{}` is not a subtype of `{}`", show(tested),
           model_[actual].name.text);
  } else if (actual && tested) {
    require_hierarchy(actual, span_of(id), Kind::type_mismatch, "`is`");
  }
  return {.type = type_of(Primitive::boolean), .data = model_.data_of(tested)};
}

ExprInfo Checker::infer(const expr::As& node, ExprId id) {
  const TypeId from = value(node.operand);
  const TypeId to = resolve(node.type);
  if (!from || !to) return {.type = model_.is<type::Instance>(to) ? TypeId{} : to, .is_location = true};
  if (!castable(model_, to, from)) {
    Diagnostic& error =
        report(Kind::type_mismatch, span_of(id), "`as` cannot convert `{}` to `{}`", show(from), show(to));
    if (model_.is<type::Option>(from)) error.suggest("test an option with `?`, and unwrap it with `!`");
    return {};
  }
  const ExprInfo& operand = model_[node.operand];
  if (model_.data_of(from)) {
    if (!model_.data_of(to))
      require_hierarchy(model_.data_of(from), span_of(id), Kind::type_mismatch, "`as int`");
    return {to, operand.is_location && model_.data_of(to)};
  }
  ExprInfo result{.type = to, .is_constant = operand.is_constant && is_number(model_, to)};
  if (operand.value && Types::is_integer(to))
    result.value = core::format_of(model_.types, to).wrap(*operand.value);
  return result;
}

ExprInfo Checker::infer(const expr::Modified& node, ExprId) {
  expect(node.operand,
         model_.is<type::Native>(value(node.operand)) || model_.is<type::Pointer>(model_[node.operand].type),
         "a native value");
  return {model_[node.operand].type};
}

ExprInfo Checker::infer(const expr::SizeOf& node, ExprId id) {
  const TypeId sized = match(
      node.operand, [&](const TypeName& name) { return resolve(name); },
      [&](ExprId operand) {
        return model_.is<type::Array>(expression(operand).type) ? model_[operand].type : as_value(operand);
      });
  if (model_.is<type::Instance>(sized) || sized == type_of(Primitive::none)) {
    report(Kind::wrong_entity, span_of(id), "`{}` has no size", show(sized));
    return {};
  }
  model_.sized_types[id] = sized;
  if (model_.is<type::Pointer>(sized))
    return constant(Primitive::usize, model_.types.target().pointer_bits / 8);
  if (Types::is_scalar(sized)) return constant(Primitive::usize, (model_.types.bits(sized) + 7) / 8);
  return constant(Primitive::usize);
}

ExprInfo Checker::infer(const expr::Invocation& node, ExprId id) {
  if (node.keyword == expr::Invocation::Keyword::call) {
    const CodeId code = invoke(id, false);
    return code ? ExprInfo{.type = model_[code].result, .code = code} : ExprInfo{};
  }
  const Abstraction* named = node.receiver ? nullptr : find_abstraction(node.name);
  if (named != nullptr && std::holds_alternative<DataId>(*named)) return only_as_source(id, "a constructor");
  if (named != nullptr || node.receiver) {
    report(Kind::wrong_entity, span_of(id), "`{}` is a code, and needs a keyword to run", node.name.text)
        .suggest("write `call`, `await` or `spawn` before it");
  }
  return {};
}

}  // namespace ceu::typing
