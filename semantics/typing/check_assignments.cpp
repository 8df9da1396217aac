// What may go where: the targets of assignments, and the sources of assignments and arguments.
#include "semantics/support/text.hpp"
#include "semantics/syntax/parse.hpp"
#include "semantics/typing/checker.hpp"

namespace ceu::typing {

using namespace syntax;
using core::Extent;
using core::Primitive;
using Keyword = expr::Invocation::Keyword;
namespace type = core::type;

namespace {

const Extent* extent_in(const Model& model, TypeId id) {
  if (const auto* vector = model.as<type::Vector>(id)) return &vector->extent;
  const auto* array = model.as<type::Array>(id);
  return array != nullptr ? &array->extent : nullptr;
}

bool is_element(const Tree& tree, const Model& model, ExprId id) {
  if (const auto* field = tree.as<expr::Field>(id))
    return model[id].aliasing == Aliasing::none && is_element(tree, model, field->base);
  const auto* index = tree.as<expr::Index>(id);
  return index != nullptr && model.is<type::Vector>(model[index->base].type);
}

}  // namespace

Checker::Slot Checker::slot_for(EntityId id) const {
  return {model_[id].type,
          model_[id].aliasing,
          {},
          model_[id].name.span,
          model_[id].role == Entity::Role::parameter};
}

std::vector<Checker::Slot> Checker::slots_for(const std::vector<EntityId>& entities) const {
  std::vector<Slot> slots;
  slots.reserve(entities.size());
  for (const EntityId id : entities) slots.push_back(slot_for(id));
  return slots;
}

// With `binds`, an alias is the target itself; otherwise its referent is.
Checker::Slot Checker::target(ExprId id, bool binds) {
  const ExprInfo& info = expression(id);
  if (!info.type) return {};
  const Span span = span_of(id);
  const Span declaration = info.entity ? model_[info.entity].name.span : Span{};
  const auto* native = tree_.as<expr::NativeName>(id);
  const ExprId unwrapped = tree_.operand_of(UnaryOp::unwrap, id);
  if (!info.is_location) {
    report(Kind::wrong_entity, span, "this is a value, not a location that can be assigned");
  } else if (native != nullptr && info.is_constant) {
    report(Kind::read_only, span, "`{}` is a constant", native->name)
        .note(model_.natives[native->name].name.span, "it is declared `const` here");
  } else if (controlled_.contains(info.entity)) {
    report(Kind::read_only, span, "`{}` is read-only inside the loop that it controls",
           model_[info.entity].name.text)
        .note(controlled_[info.entity], "the loop is here");
  } else if (binds && info.aliasing != Aliasing::none) {
    if (tree_.is<expr::Identifier>(id)) return {info.type, info.aliasing, id, declaration};
    report(Kind::bad_binding, span, "a field is bound once, when its `data` or instance is made");
  } else if (info.aliasing == Aliasing::optional) {
    report(Kind::option_access, span, "an option alias is bound with `&`, not assigned")
        .note(declaration, "it is declared here");
  } else if (unwrapped && model_[unwrapped].aliasing == Aliasing::optional && !dialect_.writable_options) {
    report(Kind::read_only, span, "what an option alias names is read-only")
        .suggest(dialects_that_accept(&Dialect::writable_options));
  } else if (model_.is<type::Event>(info.type) || model_.is<type::Pool>(info.type) ||
             model_.is<type::Instance>(info.type) || info.type == type_of(Primitive::none)) {
    report(Kind::wrong_entity, span, "cannot assign to {}", describe(id))
        .note(declaration, "it is declared here");
  } else {
    return {info.type, Aliasing::none, id, declaration};
  }
  return {};
}

ExprId Checker::sole_target(StmtId id) {
  const std::vector<ExprId>& targets = tree_[id].targets;
  if (targets.size() > 1 || (targets.size() == 1 && tree_.is<expr::Blank>(targets[0]))) {
    report(Kind::argument_count, span_of(targets[0]), "this gives one value, for one location");
    return {};
  }
  return targets.empty() ? ExprId{} : targets[0];
}

void Checker::receive(StmtId id, const Payload& payload, Span source, bool into_options) {
  const std::vector<ExprId>& targets = tree_[id].targets;
  const bool counted_right = payload && payload->size() == targets.size();
  if (payload && !targets.empty() && !counted_right) {
    report(Kind::argument_count, source, "this gives {}, for {}", counted(payload->size(), "value"),
           counted(targets.size(), "location"));
  }
  for (std::size_t i = 0; i < targets.size(); ++i) {
    if (tree_.is<expr::Blank>(targets[i])) continue;
    const Slot slot = target(targets[i], false);
    if (!counted_right || !slot.type) continue;
    if (into_options && !model_.is<type::Option>(slot.type)) {
      report(Kind::type_mismatch, span_of(targets[i]),
             "the body may end first, so `watching` assigns only to options")
          .suggest(fmt::format("declare it `{}?`", show(slot.type)));
    } else {
      copy(slot, (*payload)[i], span_of(targets[i]));
    }
  }
}

void Checker::copy(const Slot& slot, TypeId from, Span span) {
  if (assignable(model_, slot.type, from)) return;
  Diagnostic& error =
      report(Kind::type_mismatch, span, "expected `{}`, found `{}`", show(slot.type), show(from));
  if (slot.declaration != span) error.note(slot.declaration, "because of this declaration");
  const DataId data = model_.data_of(model_.without_option(slot.type));
  if (data && model_.is_subtype(model_.data_of(from), data)) {
    error.suggest("a copy would lose the subtype's fields: use an alias or a pointer");
  } else if (model_.is<type::Option>(from)) {
    error.suggest("test an option with `?`, and unwrap it with `!`");
  } else if (core::Types::is_scalar(slot.type) && castable(model_, slot.type, from)) {
    error.suggest(fmt::format("convert it with `as {}`", show(slot.type)));
  }
}

void Checker::source(const Slot& slot, ExprId id) {
  const auto* invocation = tree_.as<expr::Invocation>(id);
  if (slot.aliasing != Aliasing::none) return binding(slot, id);
  if (tree_.is<expr::Blank>(id) || (!slot.type && tree_.operand_of(UnaryOp::alias, id))) return;
  if (tree_.is<expr::Concatenation>(id)) return vector_source(slot, id);
  if (invocation != nullptr && invocation->keyword != Keyword::call && !invocation->receiver)
    return constructor(slot, id);
  if (extent_in(model_, slot.type) != nullptr) {
    const bool is_c_string =
        model_.is<type::Array>(slot.type) && !slot.location && tree_.is<expr::String>(id);
    if (is_c_string) {
      expression(id);
    } else {
      report(Kind::bad_constructor, span_of(id), "a vector takes a constructor, not a value")
          .suggest(model_.is<type::Array>(slot.type)
                       ? "assign the elements of a native array one by one"
                       : "write a list such as `[1, 2]`, or copy with `[] .. other`");
    }
  } else if (const auto* lua = tree_.as<expr::LuaText>(id)) {
    spliced(lua->text, true);
    const TypeId bare = model_.without_option(slot.type);
    if (model_.data_of(bare) || model_.is<type::Event>(bare) || model_.is<type::Pool>(bare)) {
      report(Kind::type_mismatch, span_of(id), "Lua cannot give a `{}`", show(slot.type));
    }
  } else {
    copy(slot, value(id), span_of(id));
    warn_if_narrowed(model_.without_option(slot.type), id);
  }
}

void Checker::binding(const Slot& slot, ExprId id) {
  const ExprId referent = tree_.operand_of(UnaryOp::alias, id);
  if (!referent) {
    if (tree_.is<expr::Blank>(id) && slot.aliasing == Aliasing::optional) return;
    report(Kind::bad_binding, span_of(id), "an alias must be bound to a location")
        .note(slot.declaration, "the alias is declared here")
        .suggest(tree_.is<expr::Blank>(id) ? "only an option alias, `var&?`, may be left unset"
                                           : "write `&` before the location");
    return;
  }
  const auto* call = tree_.as<expr::Invocation>(referent);
  if (tree_.is<expr::NativeCall>(referent) || (call != nullptr && call->keyword == Keyword::call))
    return resource_binding(slot, referent);
  expression(referent);
  // `&x as _t&&` sees one native value as another.
  const auto* cast = tree_.as<expr::As>(referent);
  const bool reinterprets = cast != nullptr && model_.is<type::Native>(model_[cast->operand].type) &&
                            model_.is<type::Native>(slot.type);
  const ExprInfo& info = model_[reinterprets ? cast->operand : referent];
  const bool takes_option =
      slot.aliasing == Aliasing::optional || (slot.is_parameter && dialect_.option_arguments);
  if (takes_option ? !info.type : !is_unwrapped(referent)) return;
  const Extent* wanted = extent_in(model_, slot.type);
  const Span span = span_of(referent);
  if (!info.is_location || tree_.is<expr::NativeName>(referent) || tree_.is<expr::NativeText>(referent) ||
      tree_.operand_of(UnaryOp::length, referent)) {
    report(Kind::bad_binding, span,
           "an alias names a location of the program, or what a native call returns");
  } else if (!dialect_.element_aliases && tree_.is<expr::Index>(referent) &&
             is_element(tree_, model_, referent)) {
    report(Kind::bad_binding, span, "an alias cannot name an element of a vector")
        .suggest(dialects_that_accept(&Dialect::element_aliases));
  } else if (!bindable(model_, slot.type, info.type)) {
    report(Kind::type_mismatch, span, "an alias to `{}` cannot name `{}`", show(slot.type), show(info.type))
        .note(slot.declaration, "the alias is declared here");
  } else if (wanted != nullptr && wanted->kind != Extent::Kind::any &&
             *wanted != *extent_in(model_, info.type)) {
    report(Kind::type_mismatch, span, "an alias to `{}` cannot name `{}`: the dimensions differ",
           show(slot.type), show(info.type))
        .note(slot.declaration, "the alias is declared here")
        .suggest("leave the alias's dimension out: `var&[]`");
  }
}

// `&_open()`: the call gives a pointer, and the alias names what it points to.
void Checker::resource_binding(const Slot& slot, ExprId call) {
  const TypeId result = value(call);
  if (!result || !slot.type) return;
  if (!model_.is<type::Native>(slot.type) || !slot.location) {
    report(Kind::bad_binding, span_of(call),
           "what a call returns is bound only by assigning it to an alias of a native type")
        .note(slot.declaration, "the alias is declared here");
  } else if (slot.aliasing == Aliasing::plain && !dialect_.plain_resources) {
    report(Kind::bad_binding, span_of(call), "the call may return null, so it takes a `var&?`")
        .note(slot.declaration, "the alias is declared here")
        .suggest(dialects_that_accept(&Dialect::plain_resources));
  } else {
    expect(call, model_.is<type::Native>(result) || model_.is<type::Pointer>(result), "a pointer");
  }
}

void Checker::vector_source(const Slot& slot, ExprId id) {
  const auto* vector = model_.as<type::Vector>(slot.type);
  if (vector == nullptr) {
    if (!slot.type) return;
    report(Kind::bad_constructor, span_of(id), "expected `{}`, found a vector's constructor", show(slot.type))
        .suggest(model_.is<type::Array>(slot.type)
                     ? "a vector of a native type is a C array: start it with `_`"
                     : "");
    return;
  }
  const bool of_bytes = vector->element == type_of(Primitive::byte);
  const std::string destination = slot.location ? print(tree_, slot.location) : "";
  const std::vector<ExprId>& parts = tree_.as<expr::Concatenation>(id)->parts;
  for (const ExprId part : parts) {
    if (const auto* list = tree_.as<expr::List>(part)) {
      for (const ExprId item : list->items)
        source({vector->element, Aliasing::none, {}, slot.declaration}, item);
      continue;
    }
    const auto* lua = tree_.as<expr::LuaText>(part);
    if (lua != nullptr) spliced(lua->text, true);
    const TypeId given = lua != nullptr ? c_string() : expression(part).type;
    if (!given) continue;
    const auto* other = model_.as<type::Vector>(given);
    if ((print(tree_, part) == destination) != (part == parts[0])) {
      report(Kind::bad_constructor, span_of(part), "{}",
             part == parts[0] ? "a constructor starts with a list, or with the vector that it extends"
                              : "a vector cannot be appended to itself")
          .suggest(part == parts[0] ? "start with `[] ..`" : "copy it to another vector first");
    } else if (other != nullptr ? other->element != vector->element : !of_bytes || given != c_string()) {
      report(Kind::type_mismatch, span_of(part), "expected a list or a vector of `{}`{}, found `{}`",
             show(vector->element), of_bytes ? ", or a `_char&&`" : "", show(given))
          .suggest(given == c_string() ? "only a vector of `byte` takes strings"
                   : other == nullptr  ? "put an element in brackets: `.. [x]`"
                                       : "");
    }
  }
}

// An assignment needs `val`; an argument does not.
void Checker::constructor(const Slot& slot, ExprId id) {
  const expr::Invocation& node = *tree_.as<expr::Invocation>(id);
  const Abstraction* named = find_abstraction(node.name);
  if (named == nullptr) return;
  if (const auto* code = std::get_if<CodeId>(named)) {
    report(Kind::bad_constructor, node.name.span, "`{}` is a code, not a `data`", node.name.text)
        .note(model_[*code].name.span, "it is declared here")
        .suggest("run it with `call`, `await` or `spawn`");
    return;
  }
  const DataId data = std::get<DataId>(*named);
  if (slot.location && node.keyword != Keyword::val) {
    report(Kind::bad_constructor, node.name.span, "a constructor that is assigned needs `val`")
        .suggest(fmt::format("write `val {}(...)`", node.name.text));
  } else if (model_[data].abstract) {
    report(Kind::bad_constructor, node.name.span, "`{}` has no values of its own", node.name.text)
        .note(model_[data].name.span, "it is declared `as nothing` here")
        .suggest("construct one of its subtypes");
  }
  if (!node.exports.empty()) report(Kind::bad_constructor, span_of(id), "a `data` exports nothing");
  const TypeId made = model_.types.intern(type::Record{data});
  model_.exprs[id.index] = {.type = made, .data = data};
  arguments(slots_for(model_[data].fields), node.arguments, span_of(id), model_[data].name);
  copy(slot, made, span_of(id));
}

void Checker::arguments(const std::vector<Slot>& slots, const std::vector<ExprId>& given, Span span,
                        const Name& of) {
  if (slots.size() != given.size()) {
    report(Kind::argument_count, span, "`{}` takes {}, not {}", of.text, counted(slots.size(), "value"),
           given.size())
        .note(of.span, "it is declared here");
    return;
  }
  for (std::size_t i = 0; i < given.size(); ++i) source(slots[i], given[i]);
}

CodeId Checker::find_code(const expr::Invocation& node) {
  if (!node.receiver) {
    const Abstraction* named = find_abstraction(node.name);
    if (named != nullptr && std::holds_alternative<CodeId>(*named)) return std::get<CodeId>(*named);
    if (named != nullptr)
      report(Kind::wrong_entity, node.name.span, "`{}` is a `data`, not a code", node.name.text)
          .suggest("construct it with `val`");
    return {};
  }
  const auto* instance = model_.as<type::Instance>(expression(node.receiver).type);
  expect(node.receiver, instance != nullptr, "an instance of a code");
  if (!is_unwrapped(node.receiver)) return {};
  const CodeSymbol& owner = model_[instance->code];
  if (const auto method = owner.methods.find(node.name.text); method != owner.methods.end()) {
    model_.codes[method->second].used = true;
    return method->second;
  }
  std::vector<std::string_view> names;
  names.reserve(owner.methods.size());
  for (const auto& method : owner.methods) names.emplace_back(method.first);
  report(Kind::undeclared, node.name.span, "`{}` has no method `{}`", owner.name.text, node.name.text)
      .note(owner.name.span, "its methods are the codes in its outermost block")
      .suggest(did_you_mean(node.name.text, names));
  return {};
}

CodeId Checker::invoke(ExprId id, bool awaits) {
  const expr::Invocation& node = *tree_.as<expr::Invocation>(id);
  const CodeId found = find_code(node);
  if (!found) return {};
  const CodeSymbol& code = model_[found];
  if (code.awaits != awaits || in_default_) {
    report(Kind::wrong_entity, span_of(id), "{}",
           in_default_ ? "a default value cannot call a code"
           : awaits    ? "this code never awaits"
                       : "this code awaits")
        .note(code.name.span, "it is declared here")
        .suggest(in_default_ ? ""
                 : awaits    ? "run it with `call`"
                             : "run it with `await` or `spawn`");
    return {};
  }
  if (code.dynamic != (node.dispatch != Dispatch::none)) {
    report(Kind::bad_dispatch, span_of(id), "`{}` is {}a `/dynamic` code", node.name.text,
           code.dynamic ? "" : "not ")
        .note(code.name.span, "it is declared here")
        .suggest(code.dynamic ? "say how to choose its variant: `/dynamic` or `/static`"
                              : "remove the modifier");
  }
  arguments(slots_for(code.parameters), node.arguments, span_of(id), code.name);
  if (!node.exports.empty()) bind_exports(found, node.exports, span_of(id));
  model_.exprs[id.index] = {.type = code.result, .code = found};
  return found;
}

void Checker::bind_exports(CodeId code, const std::vector<ExprId>& aliases, Span span) {
  const std::vector<EntityId>& fields = model_[code].fields;
  if (fields.size() != aliases.size()) {
    report(Kind::argument_count, span, "`{}` exports {}, not {}", model_[code].name.text,
           counted(fields.size(), "value"), aliases.size())
        .note(model_[code].name.span, "it is declared here");
    return;
  }
  for (std::size_t i = 0; i < fields.size(); ++i) {
    if (tree_.is<expr::Blank>(aliases[i]) || !expression(aliases[i]).type) continue;
    const ExprInfo& alias = model_[aliases[i]];
    const Entity& field = model_[fields[i]];
    const Extent* wanted = extent_in(model_, alias.type);
    if (field.aliasing == Aliasing::none) {
      report(Kind::bad_binding, span_of(aliases[i]), "`{}` is not an alias, so it is not exported",
             field.name.text)
          .note(field.name.span, "it is declared here")
          .suggest("write `_` in its place");
    } else if (alias.aliasing != field.aliasing) {
      report(Kind::bad_binding, span_of(aliases[i]), "this takes an alias that is declared with `{}`",
             field.aliasing == Aliasing::optional ? "&?" : "&")
          .note(field.name.span, "as the export is");
    } else if (field.type &&
               (!bindable(model_, alias.type, field.type) ||
                (wanted != nullptr && wanted->kind != Extent::Kind::any && alias.type != field.type))) {
      report(Kind::type_mismatch, span_of(aliases[i]), "an alias to `{}` cannot name `{}`", show(alias.type),
             show(field.type))
          .note(field.name.span, "the export is declared here");
    }
  }
}

}  // namespace ceu::typing
