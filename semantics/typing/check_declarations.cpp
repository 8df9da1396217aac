// Declarations of entities, external events, native symbols and data.
#include "semantics/core/arithmetic.hpp"
#include "semantics/source/limit.hpp"
#include "semantics/support/match.hpp"
#include "semantics/typing/checker.hpp"

namespace ceu::typing {

using namespace syntax;
using core::Extent;
using core::Primitive;
namespace type = core::type;

TypeId Checker::resolve(const TypeName& name) {
  const std::string& base = name.base.text;
  TypeId resolved;
  if (base[0] == '_') {
    if (find_native(base, name.base.span) != nullptr)
      resolved = model_.types.intern(type::Native{base.substr(1)});
  } else if (base[0] >= 'a') {
    for (resolved.index = 0; core::name(static_cast<Primitive>(resolved.index)) != base;) ++resolved.index;
  } else if (const Abstraction* abstraction = find_abstraction(name.base)) {
    resolved = match(
        *abstraction, [&](DataId data) { return model_.types.intern(type::Record{data}); },
        [&](CodeId code) { return model_.types.intern(type::Instance{code}); });
  }
  if (!resolved) return {};
  if ((model_.is<type::Instance>(resolved) && (name.pointers > 0 || name.option)) ||
      (resolved == type_of(Primitive::none) && name.pointers == 0 && name.option)) {
    report(Kind::bad_declaration, name.base.span, "`{}` is not a type of values, so it takes no `&&` or `?`",
           base);
    return {};
  }
  for (int i = 0; i < name.pointers; ++i) resolved = pointer_to(resolved);
  return name.option ? model_.types.intern(type::Option{resolved}) : resolved;
}

TypeId Checker::variable_type(const Declaration& declaration) {
  const TypeId resolved = resolve(declaration.types[0]);
  const Span span = declaration.types[0].base.span;
  const bool is_alias = declaration.aliasing != Aliasing::none;
  if (const auto* instance = model_.as<type::Instance>(resolved)) {
    const CodeSymbol& code = model_[instance->code];
    if (!is_alias || !code.awaits || !dialect_.instances) {
      report(Kind::bad_declaration, span, "a variable cannot hold the code `{}`", code.name.text)
          .suggest(code.awaits && !is_alias
                       ? fmt::format("declare an alias to an instance: `var&? {}`", code.name.text)
                       : "");
      return {};
    }
    if (declaration.aliasing == Aliasing::plain && !code.never) {
      report(Kind::bad_declaration, span, "an instance of `{}` can end, so a plain alias to it could dangle",
             code.name.text)
          .note(code.name.span, "its result is not `NEVER`")
          .suggest("declare it `var&?`");
      return {};
    }
  } else if (resolved == type_of(Primitive::none) && !is_alias) {
    report(Kind::bad_declaration, span, "a variable cannot have the type `none`");
    return {};
  } else if (is_alias && model_.is<type::Pointer>(model_.without_option(resolved))) {
    report(Kind::bad_declaration, span, "there are no aliases to pointers")
        .suggest("copy the pointer, or alias what it points to");
    return {};
  }
  return resolved;
}

// A constant that only the C compiler can compute.
std::string Checker::c_text(ExprId constant) const {
  if (const auto& known = model_[constant].value)
    return fmt::format(fmt::runtime(*known < 0 ? "({})" : "{}"), *known);
  if (const auto* native = tree_.as<expr::NativeName>(constant)) return native->name.substr(1);
  if (const auto* cast = tree_.as<expr::As>(constant)) return c_text(cast->operand);
  if (const auto* text = tree_.as<expr::NativeText>(constant)) {
    return text->text.empty() ? "" : "(" + std::get<std::string>(text->text[0]) + ")";
  }
  if (const auto* unary = tree_.as<expr::Unary>(constant);
      unary != nullptr && unary->op <= UnaryOp::complement) {
    const std::string operand = c_text(unary->operand);
    return operand.empty() ? "" : fmt::format("({}{})", spelling(unary->op), operand);
  }
  if (const auto* binary = tree_.as<expr::Binary>(constant);
      binary != nullptr && binary->op >= BinaryOp::bit_or) {
    const std::string left = c_text(binary->left);
    const std::string right = c_text(binary->right);
    return left.empty() || right.empty() ? "" : fmt::format("({} {} {})", left, spelling(binary->op), right);
  }
  const auto sized = model_.sized_types.find(constant);
  const auto* native = sized == model_.sized_types.end() ? nullptr : model_.as<type::Native>(sized->second);
  return native != nullptr && !native->name.empty() ? "sizeof(" + native->name + ")" : "";
}

Extent Checker::extent_of(const Declaration& declaration, Entity::Role role) {
  const ExprId dimension = declaration.dimension;
  const bool is_alias = declaration.aliasing != Aliasing::none;
  if (!dimension) return {is_alias ? Extent::Kind::any : Extent::Kind::unbounded};
  whole_number(dimension);
  const ExprInfo& size = model_[dimension];
  if (size.value) {
    const std::int64_t most = core::format_of(model_.types, type_of(Primitive::ssize)).greatest();
    if (*size.value < 0 || *size.value > most) {
      report(Kind::out_of_range, span_of(dimension), "a dimension is between 0 and {} on this target, not {}",
             most, *size.value);
    }
    return {Extent::Kind::fixed, static_cast<std::uint64_t>(*size.value)};
  }
  if (std::string text = size.is_constant ? c_text(dimension) : ""; !text.empty())
    return {Extent::Kind::native, 0, std::move(text)};
  if (size.type && (is_alias || role != Entity::Role::local)) {
    report(Kind::not_constant, span_of(dimension), "the dimension of {} must be a constant",
           is_alias ? "an alias" : "a field or parameter");
  }
  return {Extent::Kind::run_time};
}

TypeId Checker::container_type(const Declaration& declaration, Entity::Role role) {
  const Extent extent = extent_of(declaration, role);
  const TypeName& name = declaration.types[0];
  const TypeId element = resolve(name);
  if (!element) return {};
  const auto* instance = model_.as<type::Instance>(element);
  if (declaration.entity == EntityClass::pool) {
    if (instance == nullptr || !model_[instance->code].awaits) {
      report(Kind::bad_declaration, name.base.span,
             "a pool holds instances of a `code/await`, and `{}` is not one", show(element));
      return {};
    }
    if (role == Entity::Role::data_field && declaration.aliasing == Aliasing::none) {
      report(Kind::bad_declaration, name.base.span, "a `data` cannot own a pool")
          .suggest("hold an alias to one: `pool&[]`");
      return {};
    }
    return model_.types.intern(type::Pool{instance->code, extent});
  }
  if (declaration.aliasing == Aliasing::optional && dialect_.instances) {
    report(Kind::bad_declaration, declaration.name.span, "there are no option aliases to vectors");
    return {};
  }
  if (instance != nullptr || element == type_of(Primitive::none)) {
    report(Kind::bad_declaration, name.base.span, "a vector cannot hold `{}`", show(element));
    return {};
  }
  const bool is_array = name.base.text[0] == '_' && !name.option && !declaration.ring &&
                        extent.kind != Extent::Kind::unbounded && extent.kind != Extent::Kind::run_time;
  if (is_array) return model_.types.intern(type::Array{element, extent});
  return model_.types.intern(type::Vector{element, extent, declaration.ring});
}

TypeId Checker::event_type(const Declaration& declaration) {
  type::Event event;
  for (const TypeName& name : declaration.types) {
    const TypeId carried = resolve(name);
    if (!carried) return {};
    if (carried == type_of(Primitive::none) && declaration.types.size() == 1) break;
    const TypeId bare = model_.without_option(carried);
    if (carried == type_of(Primitive::none) ||
        !(core::Types::is_scalar(bare) || model_.is<type::Native>(bare))) {
      report(Kind::bad_declaration, name.base.span, "an internal event cannot carry `{}`", show(carried))
          .suggest("carry numbers, booleans or native values, and share anything else through a variable");
      return {};
    }
    event.payload.push_back(carried);
  }
  return model_.types.intern(event);
}

EntityId Checker::make_entity(DeclarationId id, Entity::Role role) {
  const Declaration& declaration = tree_[id];
  const TypeId declared = declaration.entity == EntityClass::variable ? variable_type(declaration)
                          : declaration.entity == EntityClass::event  ? event_type(declaration)
                                                                      : container_type(declaration, role);
  if (declaration.dynamic && role != Entity::Role::parameter) {
    report(Kind::bad_dispatch, declaration.name.span, "only a parameter can be `/dynamic`");
  }
  const EntityId entity =
      model_.entities.add({declaration.name, declared, declaration.aliasing, role, code_, depth_,
                           declaration.dimension, declaration.default_value, declaration.dynamic});
  model_.declared[id] = entity;
  check_default(entity);
  return entity;
}

// A default is computed wherever a value is made, so it sees no variables and calls no code.
void Checker::check_default(EntityId entity) {
  const ExprId given = model_[entity].default_value;
  if (!given) return;
  in_default_ = true;
  behind({depth_, model_[entity].name.span, {}, false, false}, [&] { source(slot_for(entity), given); });
  in_default_ = false;
}

void Checker::check(const stmt::Declare& node, StmtId) {
  bring_into_scope(make_entity(node.declaration, Entity::Role::local));
}

std::vector<EntityId> Checker::external_values(const stmt::DeclareExternal& node) {
  std::vector<EntityId> values;
  for (const DeclarationId id : node.values) {
    const TypeName& name = tree_[id].types[0];
    if (name.base.text == "none" && name.pointers == 0 && !name.option) {
      if (node.values.size() > 1 || tree_[id].aliasing != Aliasing::none ||
          (dialect_.official_restrictions && !tree_[id].name.text.empty())) {
        report(Kind::bad_declaration, name.base.span,
               "`none` stands alone, for an event that carries nothing");
      }
    } else {
      values.push_back(make_entity(id, Entity::Role::parameter));
      model_.entities[values.back()].used = !node.body || tree_[id].name.text.empty();
    }
  }
  return values;
}

// An output may be declared once with a body and once without.
void Checker::check(const stmt::DeclareExternal& node, StmtId id) {
  std::vector<EntityId> values = external_values(node);
  const auto [entry, fresh] =
      model_.externals.try_emplace(node.name.text, ExternalSymbol{node.name, node.is_input, values});
  ExternalSymbol& external = entry->second;
  if (fresh) {
    model_.external_order.push_back(node.name.text);
  } else if (node.is_input || external.is_input ||
             static_cast<bool>(node.body) == static_cast<bool>(external.body)) {
    report(Kind::redeclared, node.name.span, "`{}` is already declared", node.name.text)
        .note(external.name.span, "here");
    return;
  } else if (!same_entities(external.values, values, false)) {
    report(Kind::prototype_mismatch, node.name.span, "`{}` was declared with other types", node.name.text)
        .note(external.name.span, "here");
    return;
  }
  if (!node.body) return;
  external.values = std::move(values);
  define_output(external, node, id);
}

void Checker::define_output(ExternalSymbol& output, const stmt::DeclareExternal& node, StmtId id) {
  if (code_ != Model::root) {
    report(Kind::bad_declaration, node.name.span, "an output's body cannot stand inside a code");
    return;
  }
  output.body = model_.codes.add({.name = node.name,
                                  .parent = code_,
                                  .parameters = output.values,
                                  .result = type_of(Primitive::none),
                                  .used = true});
  output_depths_[node.name.text] = depth_;
  for (const EntityId value : output.values) {
    model_.entities[value].owner = output.body;
    model_.entities[value].depth = depth_ + 1;
  }
  check_body(output.body, node.body, id);
}

void Checker::check(const stmt::DeclareNatives& node, StmtId id) {
  if (natives_closed_) {
    report(Kind::bad_declaration, tree_[id].span, "no more native symbols may be declared")
        .note(*natives_closed_, "because of this");
  }
  for (const Name& name : node.names) {
    NativeSymbol& symbol = model_.natives[name.text];
    if (symbol.name.span != Span{}) {
      report(Kind::redeclared, name.span, "`{}` is already declared", name.text)
          .note(symbol.name.span, "here");
    } else {
      symbol = {name, node.modifier};
    }
  }
}

void Checker::check(const stmt::EndNatives&, StmtId id) { natives_closed_ = tree_[id].span; }

// The `data` whose values are inside the field, if any.
DataId Checker::held_data(const Entity& field) const {
  if (field.aliasing != Aliasing::none) return {};
  const auto* vector = model_.as<type::Vector>(field.type);
  return model_.data_of(model_.without_option(vector != nullptr ? vector->element : field.type));
}

// A field that a supertype has may be declared again, to give it another default.
void Checker::add_field(DataId data, DeclarationId declaration) {
  const EntityId id = make_entity(declaration, Entity::Role::data_field);
  Entity& field = model_.entities[id];
  field.used = true;
  if (held_data(field) == data) {
    report(Kind::bad_declaration, field.name.span, "`{}` would contain itself", model_[data].name.text)
        .suggest("hold an option alias instead: `var&?`");
    field.type = {};
  }
  std::vector<EntityId>& fields = model_.datas[data].fields;
  const DataId parent = model_[data].parent;
  for (std::size_t i = 0; i < fields.size(); ++i) {
    if (model_[fields[i]].name.text != field.name.text) continue;
    const bool inherited =
        parent && i < model_[parent].fields.size() && model_[parent].fields[i] == fields[i];
    if (inherited && same_entities({fields[i]}, {id}, false)) {
      fields[i] = id;
    } else {
      report(Kind::redeclared, field.name.span, "`{}` already has a field `{}`", model_[data].name.text,
             field.name.text)
          .note(model_[fields[i]].name.span, "here");
    }
    return;
  }
  fields.push_back(id);
}

// Every pass walks a type to its leaves, and each declaration can double their number.
void Checker::add_fields(DataId data, const stmt::DeclareData& node) {
  constexpr std::size_t max_fields = 10'000;
  const std::vector<EntityId>& fields = model_[data].fields;
  std::size_t count = field_counts_[model_[data].parent];
  for (const DeclarationId declaration : node.fields) {
    const std::size_t before = fields.size();
    add_field(data, declaration);
    if (fields.size() > before) count += 1 + field_counts_[held_data(model_[fields.back()])];
    if (count <= max_fields) continue;
    refuse(source_, tree_[declaration].name.span,
           fmt::format("`{}` has more than the limit of {} fields, counting those inside its fields",
                       node.name.text, max_fields));
  }
  field_counts_[data] = count;
}

// A test of a tag may have a branch for each subtype.
void Checker::add_subtype(DataId data) {
  constexpr std::size_t max_subtypes = 1000;
  DataId top = model_[data].parent;
  model_.datas[top].children.push_back(data);
  while (model_[top].parent) top = model_[top].parent;
  if (subtype_counts_[top]++ == max_subtypes) {
    refuse(source_, model_[data].name.span,
           fmt::format("`{}` has more than the limit of {} subtypes", model_[top].name.text, max_subtypes));
  }
}

void Checker::check(const stmt::DeclareData& node, StmtId) {
  DataSymbol data{.name = node.name, .abstract = node.abstract, .enumeration = node.enumeration};
  if (const std::size_t dot = node.name.text.rfind('.'); dot != std::string::npos) {
    const Abstraction* parent = find_abstraction({node.name.text.substr(0, dot), node.name.span});
    if (parent != nullptr && std::holds_alternative<DataId>(*parent)) {
      data.parent = std::get<DataId>(*parent);
      data.fields = model_[data.parent].fields;
    } else if (parent != nullptr) {
      report(Kind::bad_declaration, node.name.span, "a `data` cannot extend a code");
    }
  }
  if (const auto* previous = abstractions_.find(node.name.text);
      previous != nullptr && previous->depth == depth_) {
    const bool hides = dialect_.official_restrictions && std::holds_alternative<DataId>(previous->meaning);
    report(hides ? Kind::shadowed : Kind::redeclared, node.name.span,
           "`{}` is already declared in this block", node.name.text)
        .note(std::visit([&](auto id) { return model_[id].name.span; }, previous->meaning), "here");
  }
  if (node.enumeration) {
    whole_number(node.enumeration);
    if (model_[node.enumeration].type && !model_[node.enumeration].is_constant) {
      report(Kind::not_constant, span_of(node.enumeration), "the value after `as` must be a constant");
    }
    if (dialect_.official_restrictions && data.parent && !model_[data.parent].enumeration &&
        !model_[data.parent].abstract) {
      report(Kind::bad_declaration, model_[data.parent].name.span,
             "`{}` needs an `as`, since its subtype has one", model_[data.parent].name.text)
          .note(span_of(node.enumeration), "here")
          .suggest("add `as` and a constant, or `as nothing`");
    }
  } else if (data.parent && model_[data.parent].enumeration && !node.abstract) {
    report(Kind::bad_declaration, node.name.span, "`{}` needs a value, as its supertype has one",
           node.name.text)
        .note(span_of(model_[data.parent].enumeration), "here")
        .suggest("add `as` and a constant");
  }
  const DataId id = model_.datas.add(data);
  if (data.parent) add_subtype(id);
  if (node.abstract || node.enumeration) require_hierarchy(id, node.name.span, Kind::bad_declaration, "`as`");
  abstractions_.declare(node.name.text, id, depth_);
  add_fields(id, node);
}

}  // namespace ceu::typing
