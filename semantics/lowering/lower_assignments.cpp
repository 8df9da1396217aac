// Assignments, and the sources that only they and arguments take: `_`, bindings, constructors and Lua.
#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "semantics/lowering/lowerer.hpp"

namespace ceu::lowering {

using namespace core;
using syntax::Aliasing;
namespace surface_expr = syntax::expr;

// Evaluates the indices and pointers of a location now. Its checks wait until it is lowered, so that they
// hold when it is used, whatever runs in between.
void Lowerer::pin(Syntax location) {
  const auto early = [&](Syntax operand) {
    const ExprId value = build_.hold(expression(operand));
    pinned_[operand] = value;
  };
  if (const auto* index = tree_.as<surface_expr::Index>(location)) {
    pin(index->base);
    early(index->index);
  } else if (const auto* field = tree_.as<surface_expr::Field>(location)) {
    pin(field->base);
  } else if (const auto* cast = tree_.as<surface_expr::As>(location);
             cast != nullptr && model_[location].is_location) {
    pin(cast->operand);
  } else if (const auto* unary = tree_.as<surface_expr::Unary>(location);
             unary != nullptr && model_[location].is_location) {
    unary->op == syntax::UnaryOp::dereference ? early(unary->operand) : pin(unary->operand);
  } else if (!model_[location].is_location) {
    early(location);
  }
}

void Lowerer::shrink(ExprId vector, ExprId length, Syntax named) {
  if (jams_) {
    build_.check(Fault::jammed_vector, build_.binary(BinaryOp::unjammed, vector, length), build_.span(),
                 fmt::format("this removes an element of `{}` that an alias names", text_of(named)));
  }
  build_.emit(stmt::Shrink{vector, length});
}

void Lowerer::set_length(Syntax target, ExprId length) {
  const Syntax named = tree_.operand_of(syntax::UnaryOp::length, target);
  length = build_.once(length);
  const ExprId vector = expression(named);
  build_.check(Fault::out_of_bounds, below(length, build_.measure(UnaryOp::length, vector), true),
               span_of(target), fmt::format("`$` can only shrink `{}`", text_of(named)));
  shrink(vector, build_.convert(of(Primitive::usize), length, true), named);
}

// Assigns a value that is already computed.
void Lowerer::store(Syntax target, ExprId value) {
  if (tree_.is<surface_expr::Blank>(target)) return;
  if (tree_.operand_of(syntax::UnaryOp::length, target)) return set_length(target, value);
  const bool binds = build_.typed<type::Alias>(value) != nullptr;
  assign_to(binds ? reference(target) : expression(target), value);
}

void Lowerer::assignment(Syntax target, Syntax id) {
  const typing::ExprInfo& info = model_[target];
  const bool is_variable = tree_.is<surface_expr::Identifier>(target);
  const bool is_blank = tree_.is<surface_expr::Blank>(id);
  if (tree_.operand_of(syntax::UnaryOp::alias, id) || (is_blank && info.aliasing == Aliasing::optional)) {
    return store(target, binding(storage_type(info.entity), id));
  }
  if (is_variable && info.entity == std::exchange(fresh_, {})) return initialize(reference(target), id);
  if (is_blank) {
    if (model_.is<type::Option>(info.type)) store(target, build_.zero(info.type));
    return;
  }

  const bool acts = has_effects(target) || has_effects(id);
  if (acts) pin(target);
  if (tree_.is<surface_expr::Concatenation>(id))
    return construct_vector(id, info.type, false, [&] { return expression(target); }, target);
  if (tree_.operand_of(syntax::UnaryOp::length, target)) {
    return set_length(target, tree_.is<surface_expr::LuaText>(id) ? source(info.type, id) : expression(id));
  }
  releasing_aliases([&] {
    if (!acts) {
      const ExprId place = expression(target);
      return assign_to(place, source(info.type, id));
    }
    const ExprId value = source(info.type, id);
    const bool is_direct =
        (is_variable && info.aliasing == Aliasing::none) || tree_.is<surface_expr::NativeName>(target);
    store(target, is_direct ? value : build_.once(value));
  });
}

// The value of a source, as a `type`. `slot` is the parameter or field that it is for.
ExprId Lowerer::source(TypeId type, Syntax id, EntityId slot) {
  const bool is_blank = tree_.is<surface_expr::Blank>(id);
  if (is_blank && slot && model_[slot].default_value) return source(type, model_[slot].default_value);
  if (program_.types.as<type::Alias>(type) != nullptr) return binding(type, id);
  if (is_blank && !has_defaults(type, slot)) return build_.zero(type);
  if (tree_.is<surface_expr::LuaText>(id)) return build_.convert(type, lua(id, model_.without_option(type)));
  if (const ExprId chosen = choice(id, model_.without_option(type))) return build_.convert(type, chosen);
  const bool constructs = tree_.is<surface_expr::Invocation>(id) && model_[id].data;
  if (!is_blank && !constructs && !tree_.is<surface_expr::Concatenation>(id) &&
      program_.types.as<type::Array>(type) == nullptr) {
    return build_.convert(type, fitting(type, expression(id), span_of(id)));
  }
  const ExprId made = build_.local(build_.temporary(constructs ? model_[id].type : type));
  initialize(made, id, slot);
  return build_.convert(type, made);
}

// Fills storage that is still all zero, and that nothing else can see yet.
void Lowerer::initialize(ExprId place, Syntax id, EntityId slot) {
  const TypeId type = build_.type(place);
  const auto* record = build_.typed<type::Record>(place);
  const auto* constructor = tree_.as<surface_expr::Invocation>(id);
  if (tree_.is<surface_expr::Blank>(id)) {
    apply_defaults(place, slot);
  } else if (tree_.is<surface_expr::Concatenation>(id)) {
    construct_vector(id, type, true, [&] { return place; }, {});
  } else if (build_.typed<type::Array>(place) != nullptr) {
    const Spliced copy{"strncpy((char*)", place, ", ", expression(id), ", sizeof(", place, ") - 1);"};
    build_.emit(stmt::Evaluate{build_.add(build_.intern(type::Native{}), expr::NativeText{copy})});
  } else if (constructor != nullptr && model_[id].data && record != nullptr) {
    const DataId data = model_[id].data;
    if (data != record->data)
      build_.assign(build_.tag(place), build_.integer(of(Primitive::integer), program_[data].tag));
    for (std::uint32_t i = 0; i < constructor->arguments.size(); ++i) {
      initialize(build_.field(place, i), constructor->arguments[i], model_[data].fields[i]);
    }
  } else {
    releasing_aliases([&] { build_.assign(place, source(type, id)); });
  }
}

bool Lowerer::has_defaults(TypeId type, EntityId slot) const {
  if (slot && (model_[slot].default_value || slot == model_[model_.exception].fields[0])) return true;
  const auto* record = program_.types.as<type::Record>(type);
  return record != nullptr && defaulted_[record->data.index];
}

void Lowerer::apply_defaults(ExprId place, EntityId slot) {
  if (!has_defaults(build_.type(place), slot)) return;
  if (slot && model_[slot].default_value) return initialize(place, model_[slot].default_value);
  const auto* record = build_.typed<type::Record>(place);
  if (record == nullptr)
    return build_.assign(place, build_.add(build_.type(place), expr::Text{"unspecified message"}));
  const std::vector<EntityId>& fields = model_[record->data].fields;
  for (std::uint32_t i = 0; i < fields.size(); ++i) apply_defaults(build_.field(place, i), fields[i]);
}

ExprId Lowerer::binding(TypeId alias, Syntax id) {
  const Syntax referent = tree_.operand_of(syntax::UnaryOp::alias, id);
  const auto& [target, optional] = *program_.types.as<type::Alias>(alias);
  if (!referent) return build_.zero(alias);
  if (optional && model_[referent].aliasing == Aliasing::optional)
    return build_.convert(alias, reference(referent));
  if (const auto* cast = tree_.as<surface_expr::As>(referent);
      cast != nullptr && !model_[referent].is_location) {
    return build_.address(alias, expression(cast->operand));
  }
  if (model_[referent].is_location) return build_.address(alias, expression(referent));

  const ExprId resource = build_.hold(build_.convert(build_.pointer_to(target), expression(referent), true));
  if (!optional) {
    build_.check(Fault::null_pointer,
                 build_.binary(BinaryOp::not_equal, resource, build_.zero(build_.type(resource))),
                 span_of(referent), "the call returned null, and only `var&?` can be left unset");
  }
  return build_.convert(alias, resource);
}

// All the parts are evaluated before the vector changes, so `v = [v[1], v[0]]` swaps.
void Lowerer::construct_vector(Syntax id, TypeId type, bool is_empty,
                               const std::function<ExprId()>& destination, Syntax named) {
  const std::vector<Syntax>& parts = tree_.as<surface_expr::Concatenation>(id)->parts;
  const bool extends = !tree_.is<surface_expr::List>(parts[0]);
  const bool acts = has_effects(id);
  const type::Vector shape = *program_.types.as<type::Vector>(type);
  const Span span = build_.span();
  const auto* last_list = tree_.as<surface_expr::List>(parts.back());
  const bool is_one_append =
      extends && parts.size() == 2 && last_list != nullptr && last_list->items.size() == 1;

  std::vector<std::vector<ExprId>> values(parts.size());
  for (std::size_t i = extends ? 1 : 0; i < parts.size(); ++i) {
    if (const auto* list = tree_.as<surface_expr::List>(parts[i])) {
      for (const Syntax item : list->items) {
        const ExprId value = source(shape.element, item);
        const bool is_stable =
            !acts && (is_one_append || is_empty || build_.as<expr::Local>(value) != nullptr);
        values[i].push_back(is_stable ? value : build_.hold(value));
      }
    } else if (tree_.is<surface_expr::LuaText>(parts[i])) {
      values[i] = {
          lua(parts[i], build_.intern(type::Vector{shape.element, {Extent::Kind::unbounded}, false}))};
    } else if (model_.is<type::Vector>(model_[parts[i]].type)) {
      pin(parts[i]);
    } else {
      values[i] = {build_.hold(expression(parts[i]))};
      if (build_.as<expr::Text>(values[i][0]) == nullptr)
        dereference(values[i][0], span_of(parts[i]), text_of(parts[i]));
    }
  }

  build_.at(span);
  const ExprId vector = destination();
  for (std::size_t i = 1; i < parts.size(); ++i) {
    if (!model_.is<type::Vector>(model_[parts[i]].type)) continue;
    const ExprId other = values[i].emplace_back(expression(parts[i]));
    if (is_empty || (build_.as<expr::Local>(vector) != nullptr && build_.as<expr::Local>(other) != nullptr))
      continue;
    const TypeId pointer = build_.pointer_to(build_.type(vector));
    build_.check(
        Fault::assertion,
        build_.binary(BinaryOp::not_equal, build_.address(pointer, vector), build_.address(pointer, other)),
        span_of(parts[i]), "a vector cannot be appended to itself");
  }
  if (!extends && !is_empty) shrink(vector, build_.size(0), named);

  const Extent& extent = build_.typed<type::Vector>(vector)->extent;
  // The room that is sure to be left.
  std::int64_t room = extends || (is_empty && acts) || extent.kind != Extent::Kind::fixed
                          ? -1
                          : static_cast<std::int64_t>(extent.size);
  for (std::size_t i = 0; i < parts.size(); ++i) {
    if (values[i].empty()) continue;
    using What = stmt::Append::What;
    const What what = tree_.is<surface_expr::List>(parts[i])                ? What::element
                      : build_.typed<type::Vector>(values[i][0]) != nullptr ? What::vector
                                                                            : What::text;
    if (what == What::text) hand_over(values[i][0], parts[i]);
    const ExprId count =
        what == What::element
            ? build_.size(values[i].size())
            : build_.measure(what == What::text ? UnaryOp::text_length : UnaryOp::length, values[i][0]);
    room = build_.constant(count) ? room - *build_.constant(count) : -1;
    if (extent.kind != Extent::Kind::unbounded && room < 0) {
      build_.check(
          Fault::out_of_bounds, build_.binary(BinaryOp::fits, vector, count), span,
          fmt::format("this grows {} past its capacity", named ? "`" + text_of(named) + "`" : "the vector"));
    }
    for (const ExprId value : values[i]) build_.emit(stmt::Append{vector, what, value});
  }
}

// A failure in Lua is an `Exception.Lua`.
ExprId Lowerer::lua(Syntax id, TypeId result_type) {
  const Spliced text = spliced(tree_.as<surface_expr::LuaText>(id)->text);
  if (result_type && program_.types.as<type::Native>(result_type) != nullptr)
    result_type = of(Primitive::r64);
  const VarId result = result_type ? build_.temporary(result_type) : VarId{};
  const VarId error = build_.temporary(program_[model_.lua_exception].fields[0].type, "error");
  build_.emit(stmt::Lua{text, result, error});
  const ExprId failed =
      build_.binary(BinaryOp::not_equal, build_.local(error), build_.zero(program_[error].type));
  if (activation_.may_throw) {
    build_.when(failed, [&] {
      const ExprId exception =
          build_.local(build_.temporary(build_.intern(type::Record{model_.lua_exception})));
      build_.assign(build_.field(exception, 0), build_.local(error));
      throw_record(exception, span_of(id));
    });
  } else {
    build_.check(Fault::uncaught_exception, build_.negation(failed), span_of(id),
                 "Lua failed, where nothing can catch it");
  }
  return result ? build_.local(result) : ExprId{};
}

}  // namespace ceu::lowering
