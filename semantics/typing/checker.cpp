// Scopes and the lookup of names.
#include "semantics/typing/checker.hpp"

#include <algorithm>

#include "semantics/support/text.hpp"

namespace ceu::typing {
namespace {

template <class Symbol>
std::vector<std::string_view> names_in(const std::map<std::string, Symbol>& symbols) {
  std::vector<std::string_view> names;
  names.reserve(symbols.size());
  for (const auto& entry : symbols) names.emplace_back(entry.first);
  return names;
}

}  // namespace

Model check_types(const Source& source, const syntax::Tree& tree, const Dialect& dialect,
                  const core::Target& target, Diagnostics& diagnostics) {
  return Checker(source, tree, dialect, target, diagnostics).check_program();
}

Checker::Checker(const Source& source, const syntax::Tree& tree, const Dialect& dialect,
                 const core::Target& target, Diagnostics& diagnostics)
    : source_(source),
      tree_(tree),
      dialect_(dialect),
      diagnostics_(diagnostics),
      model_{.types = core::Types(target)} {
  model_.exprs.resize(tree.exprs.size());
  for (const syntax::Expr& expression : tree.exprs) {
    const auto* invocation = std::get_if<syntax::expr::Invocation>(&expression.node);
    if (invocation != nullptr && !invocation->exports.empty()) exporters_.insert(invocation->name.text);
  }
}

Model Checker::check_program() {
  model_.codes.add({.name = {"main"},
                    .awaits = true,
                    .result = type_of(core::Primitive::integer),
                    .body = tree_.program,
                    .used = true});
  declare_builtins();
  within({Exit::Kind::code}, tree_.program);
  for (const auto& check : deferred_) check();
  check_families();
  return std::move(model_);
}

void Checker::declare_builtins() {
  const auto field = [&](const char* name, TypeId type) {
    return model_.entities.add(
        {.name = {name}, .type = type, .role = Entity::Role::data_field, .used = true});
  };
  const auto data = [&](const char* name, DataId parent, std::vector<EntityId> fields) {
    const DataId id =
        model_.datas.add({.name = {name}, .parent = parent, .fields = std::move(fields), .used = true});
    if (parent) model_.datas[parent].children.push_back(id);
    abstractions_.declare(name, id, 0);
    return id;
  };
  model_.exception = data("Exception", {}, {field("message", c_string())});
  model_.lua_exception = data("Exception.Lua", model_.exception, model_[model_.exception].fields);
  model_.lock = data("Lock", {},
                     {field("is_locked", type_of(core::Primitive::boolean)),
                      field("ok_unlocked", model_.types.intern(core::type::Event{}))});
  const char* assertion = dialect_.late_spellings ? "_ceu_assert" : "_ceu_callback_assert_msg";
  model_.natives[assertion] = {.name = {assertion}, .modifier = syntax::NativeModifier::nohold, .used = true};
  model_.natives["_char"] = {.name = {"_char"}, .modifier = syntax::NativeModifier::plain, .used = true};
  if (!dialect_.environment) return;

  for (const char* name : {"_any", "_guess", "_assume", "_assert", "_printf", "_etc"})
    model_.natives[name] = {.name = {name}, .modifier = syntax::NativeModifier::nohold, .used = true};
  const EntityId bytes =
      field("bytes", model_.types.intern(core::type::Vector{type_of(core::Primitive::byte), {}, false}));
  model_.entities[bytes].aliasing = Aliasing::plain;
  data("Buffer", {},
       {bytes, field("start", type_of(core::Primitive::usize)),
        field("is_literal", type_of(core::Primitive::boolean))});
}

void Checker::in_scope(const std::function<void()>& body) {
  ++depth_;
  body();
  entities_.close(depth_);
  abstractions_.close(depth_);
  std::erase_if(output_depths_, [&](const auto& output) { return output.second == depth_; });
  --depth_;
}

void Checker::behind(Barrier barrier, const std::function<void()>& body) {
  barriers_.push_back(std::move(barrier));
  body();
  barriers_.pop_back();
}

Checker::Barrier Checker::barrier_for(const std::vector<ExprId>& names, Span span, bool has_outer) {
  Barrier barrier{depth_, {span.begin, span.begin + 1}, {}, has_outer, true};
  for (const ExprId name : names) barrier.visible.push_back(expression(name).entity);
  return barrier;
}

void Checker::within(Exit exit, syntax::BlockId body) {
  exits_.push_back(std::move(exit));
  block(body);
  exits_.pop_back();
}

void Checker::bring_into_scope(EntityId id) {
  const Name& name = model_[id].name;
  if (const auto* previous = entities_.find(name.text);
      previous != nullptr && barrier_hiding(previous->meaning) == nullptr) {
    report(Kind::shadowed, name.span, "this `{}` hides an earlier one", name.text)
        .note(model_[previous->meaning].name.span, "the earlier one is declared here");
  }
  entities_.declare(name.text, id, depth_);
}

const Checker::Barrier* Checker::barrier_hiding(EntityId id) const {
  for (auto barrier = barriers_.rbegin(); barrier != barriers_.rend() && barrier->depth >= model_[id].depth;
       ++barrier) {
    if (std::find(barrier->visible.begin(), barrier->visible.end(), id) == barrier->visible.end())
      return &*barrier;
  }
  return nullptr;
}

EntityId Checker::find_entity(const syntax::expr::Identifier& identifier, Span span) {
  const std::string& name = identifier.name;
  const auto outer =
      std::find_if(barriers_.rbegin(), barriers_.rend(), [](const Barrier& b) { return b.has_outer; });
  if (identifier.outer && (outer == barriers_.rend() || in_default_)) {
    report(Kind::undeclared, span, "there is nothing for `outer` to look past here")
        .suggest(fmt::format("write just `{}`", name));
    return {};
  }
  const auto* binding = entities_.find(name, identifier.outer ? outer->depth : depth_);
  if (binding == nullptr) {
    undeclared(
        "", {name, span}, [&] { return entities_.names(); },
        fmt::format("declare it first, as in `var int {} = 0;`", name));
    return {};
  }
  model_.entities[binding->meaning].used = true;
  const Barrier* barrier = identifier.outer ? nullptr : barrier_hiding(binding->meaning);
  if (barrier == nullptr) return binding->meaning;
  Diagnostic& error = report(Kind::undeclared, span, "`{}` is not visible here", name)
                          .note(model_[binding->meaning].name.span, "it is declared here")
                          .note(barrier->span, "and this hides it");
  if (barrier->has_list) {
    error.suggest(fmt::format("list it in parentheses before the `do`: `({})`", name));
  } else if (barrier->has_outer) {
    error.suggest(fmt::format("write `outer.{}`", name));
  }
  return {};
}

NativeSymbol* Checker::find_native(const std::string& name, Span span) {
  const auto found = model_.natives.find(name);
  if (found == model_.natives.end()) {
    undeclared(
        "the native symbol ", {name, span}, [&] { return names_in(model_.natives); },
        fmt::format("declare it first: `native {};`", name));
    return nullptr;
  }
  found->second.used = true;
  return &found->second;
}

ExternalSymbol* Checker::find_external(const std::string& name, Span span) {
  const auto found = model_.externals.find(name);
  if (found == model_.externals.end()) {
    undeclared(
        "the event ", {name, span}, [&] { return names_in(model_.externals); },
        "declare it first, with `input` or `output`");
    return nullptr;
  }
  found->second.used = true;
  return &found->second;
}

const Checker::Abstraction* Checker::find_abstraction(const Name& name) {
  const auto* binding = abstractions_.find(name.text);
  if (binding == nullptr) {
    undeclared("", name, [&] { return abstractions_.names(); }, "declare it first, with `data` or `code`");
    return nullptr;
  }
  if (const auto* data = std::get_if<DataId>(&binding->meaning)) model_.datas[*data].used = true;
  if (const auto* code = std::get_if<CodeId>(&binding->meaning)) model_.codes[*code].used = true;
  return &binding->meaning;
}

// Only a name's first use is reported. Suggestions stop after a while, as each looks at every name.
void Checker::undeclared(std::string_view what, const Name& name,
                         const std::function<std::vector<std::string_view>()>& known, std::string help) {
  constexpr std::size_t max_suggestions = 50;
  if (!missing_.insert(name.text).second) return;
  std::string suggestion = missing_.size() <= max_suggestions ? did_you_mean(name.text, known()) : "";
  report(Kind::undeclared, name.span, "{}`{}` is not declared", what, name.text)
      .suggest(std::move(suggestion.empty() ? help : suggestion));
}

void Checker::require_hierarchy(DataId data, Span span, Kind kind, std::string_view why) {
  deferred_.emplace_back([=, this] {
    const Name& name = model_[data].name;
    if (model_[data].in_hierarchy()) return;
    report(kind, span, "{} needs a hierarchy, but `{}` has no subtypes", why, name.text)
        .suggest(fmt::format("declare one, as in `data {}.Part;`", name.text));
  });
}

std::string Checker::describe(ExprId id) const {
  const TypeId type = model_[id].type;
  if (model_.is<core::type::Vector>(type)) return "a vector";
  if (model_.is<core::type::Array>(type)) return "a native array";
  if (model_.is<core::type::Event>(type)) return "an event";
  if (model_.is<core::type::Pool>(type)) return "a pool";
  if (model_.is<core::type::Instance>(type)) return fmt::format("an instance of `{}`", show(type));
  if (type == type_of(core::Primitive::none)) return "no value";
  return type && model_.is<core::type::Native>(type) ? "a native value" : fmt::format("`{}`", show(type));
}

}  // namespace ceu::typing
