// Declarations of codes: prototypes, definitions and dynamic families.
#include <algorithm>
#include <utility>

#include "semantics/source/limit.hpp"
#include "semantics/typing/checker.hpp"

namespace ceu::typing {

using namespace syntax;
namespace type = core::type;

// Each dispatch has a branch for each.
constexpr std::size_t max_variants = 1000;

// The result comes first, because a parameter may be an alias to the code itself.
void Checker::check_signature(CodeId id, const stmt::DeclareCode& node) {
  CodeSymbol& code = model_.codes[id];
  code.never = !node.result;
  code.result = node.result ? resolve(*node.result) : type_of(core::Primitive::none);
  if (model_.is<type::Instance>(code.result)) {
    report(Kind::bad_declaration, node.result->base.span, "a code cannot return an instance");
    code.result = {};
  }
  for (const Name& name : node.throws) {
    const Abstraction* thrown = find_abstraction(name);
    if (thrown != nullptr && std::holds_alternative<DataId>(*thrown)) {
      code.throws.push_back(std::get<DataId>(*thrown));
    } else if (thrown != nullptr) {
      report(Kind::wrong_entity, name.span, "only a `data` can be thrown");
    }
  }
  const CodeId outer = std::exchange(code_, id);
  in_scope([&] {
    for (const DeclarationId d : node.parameters)
      code.parameters.push_back(make_entity(d, Entity::Role::parameter));
    for (const DeclarationId d : node.fields)
      code.fields.push_back(make_entity(d, Entity::Role::public_field));
  });
  code_ = outer;

  if (dialect_.official_restrictions && node.name.text.find('.') != std::string::npos)
    report(Kind::bad_declaration, node.name.span, "only the name of a `data` may have a dot");
  bool dispatches = false;
  for (const EntityId parameter : code.parameters) {
    Entity& entity = model_.entities[parameter];
    entity.used = !node.body || entity.dynamic;
    if (node.body && entity.name.text.empty())
      report(Kind::bad_declaration, entity.name.span, "only a prototype may leave out a parameter's name");
    if (dialect_.official_restrictions && !node.awaits && entity.aliasing == Aliasing::none &&
        model_.is<type::Vector>(entity.type))
      report(Kind::bad_declaration, entity.name.span, "a tight code takes a vector only by an alias");
    if (!entity.dynamic) continue;
    dispatches = true;
    if (!node.dynamic) {
      report(Kind::bad_dispatch, entity.name.span, "a `/dynamic` parameter needs a `/dynamic` code");
    } else if (model_.dispatched(entity.type) && entity.aliasing != Aliasing::optional) {
      require_hierarchy(model_.dispatched(entity.type), entity.name.span, Kind::bad_dispatch,
                        "a `/dynamic` parameter");
    } else if (entity.type) {
      report(Kind::bad_dispatch, entity.name.span,
             "a `/dynamic` parameter is a `data`, or an alias or pointer to one");
    }
  }
  for (const EntityId field : code.fields) {
    model_.entities[field].used = true;
    if (!dialect_.instances && model_[field].aliasing == Aliasing::none)
      report(Kind::bad_declaration, model_[field].name.span, "a code exports only aliases");
  }
  if (node.dynamic && !dispatches) {
    report(Kind::bad_dispatch, node.name.span, "a `/dynamic` code needs a `/dynamic` parameter")
        .suggest("mark one, as in `var&/dynamic Shape s`");
  }
}

// When `dispatching`, a dynamic parameter of `b` may be a subtype of that of `a`.
bool Checker::same_entities(const std::vector<EntityId>& a, const std::vector<EntityId>& b,
                            bool dispatching) const {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), [&](EntityId first, EntityId second) {
    const Entity& x = model_[first];
    const Entity& y = model_[second];
    if (x.aliasing != y.aliasing || x.dynamic != y.dynamic) return false;
    if (!x.type || !y.type || x.type == y.type) return true;
    return dispatching && x.dynamic && model_.is<type::Pointer>(x.type) == model_.is<type::Pointer>(y.type) &&
           model_.dispatched(x.type) &&
           model_.is_subtype(model_.dispatched(y.type), model_.dispatched(x.type));
  });
}

bool Checker::match_prototype(CodeId prototype, const CodeSymbol& code) {
  const CodeSymbol& first = model_[prototype];
  std::string_view difference;
  if (first.awaits != code.awaits || first.dynamic != code.dynamic || first.recursive != code.recursive) {
    difference = "modifiers";
  } else if (!same_entities(first.parameters, code.parameters, code.dynamic)) {
    difference = "parameters";
  } else if (!same_entities(first.fields, code.fields, false)) {
    difference = "public fields";
  } else if (first.never != code.never || (first.result && code.result && first.result != code.result)) {
    difference = "result";
  } else {
    return true;
  }
  Diagnostic& error = report(Kind::prototype_mismatch, code.name.span,
                             "this `{}` differs from the first in its {}", code.name.text, difference)
                          .note(first.name.span, "the first declaration is here");
  if (code.dynamic) error.suggest("declare the most general variant first");
  return false;
}

// The variant that already has these parameters, if any.
CodeId Checker::find_variant(CodeId family, const CodeSymbol& code) {
  for (const CodeId variant : model_[family].variants) {
    if (same_entities(model_[variant].parameters, code.parameters, false)) return variant;
  }
  return {};
}

// Every declaration gets a symbol. The name stays with the first of a block, which takes over a later
// definition; a variant keeps its own symbol.
void Checker::check(const stmt::DeclareCode& node, StmtId statement) {
  const CodeSymbol head{
      .name = node.name,
      .parent = code_,
      .awaits = node.awaits,
      .recursive = node.recursive,
      .dynamic = node.dynamic,
      .is_family = node.dynamic ||
                   (!node.fields.empty() && (!dialect_.instances || exporters_.contains(node.name.text)))};
  CodeId first;
  if (const auto* previous = abstractions_.find(node.name.text);
      previous != nullptr && previous->depth == depth_) {
    if (const auto* data = std::get_if<DataId>(&previous->meaning)) {
      report(Kind::redeclared, node.name.span, "`{}` is already a `data`", node.name.text)
          .note(model_[*data].name.span, "declared here");
      return;
    }
    first = std::get<CodeId>(previous->meaning);
  } else {
    first = model_.codes.add(head);
    abstractions_.declare(node.name.text, first, depth_);
    check_signature(first, node);
    if (code_ != Model::root && depth_ == body_depth_) model_.codes[code_].methods[node.name.text] = first;
    if (!head.is_family) {
      if (node.body) check_body(first, node.body, statement);
      return;
    }
    for (const EntityId parameter : model_[first].parameters) model_.entities[parameter].used = true;
  }

  const CodeId again = model_.codes.add(head);
  CodeSymbol& code = model_.codes[again];
  code.used = true;
  check_signature(again, node);
  const CodeId defined = head.is_family ? find_variant(first, code) : model_[first].body ? first : CodeId{};
  if (node.body && defined) {
    report(Kind::redeclared, node.name.span, "`{}` already has this body", node.name.text)
        .note(model_[defined].span, "here");
  }
  if (!match_prototype(first, code) || !node.body || defined) return;
  if (head.is_family) {
    code.family = first;
    if (model_[first].variants.size() == max_variants) {
      refuse(source_, node.name.span,
             fmt::format("`{}` has more than the limit of {} variants", node.name.text, max_variants));
    }
    model_.codes[first].variants.push_back(again);
    return check_body(again, node.body, statement);
  }
  CodeSymbol& prototype = model_.codes[first];
  prototype.parameters = std::exchange(code.parameters, {});
  prototype.fields = std::exchange(code.fields, {});
  prototype.throws.insert(prototype.throws.end(), code.throws.begin(), code.throws.end());
  for (const EntityId id : prototype.parameters) model_.entities[id].owner = first;
  for (const EntityId id : prototype.fields) model_.entities[id].owner = first;
  check_body(first, node.body, statement);
}

// Parameters and public fields live as long as the outermost block of the body, and count as part of it.
void Checker::check_body(CodeId id, BlockId body, StmtId statement) {
  CodeSymbol& code = model_.codes[id];
  code.body = body;
  code.span = tree_[statement].span;
  model_.defined[statement] = id;
  const CodeId outer = std::exchange(code_, id);
  const int outer_depth = std::exchange(body_depth_, depth_ + 1);
  exits_.push_back({Exit::Kind::code, {}, "", code.name.span});
  behind({depth_, code.name.span, {}, true, false}, [&] {
    in_scope([&] {
      for (const auto* list : {&code.parameters, &code.fields}) {
        for (const EntityId entity : *list) {
          if (!model_[entity].name.text.empty()) bring_into_scope(entity);
        }
      }
      for (const StmtId inner : tree_[body].statements) this->statement(inner);
    });
  });
  exits_.pop_back();
  body_depth_ = outer_depth;
  code_ = outer;
}

void Checker::check_families() {
  for (const CodeId id : model_.codes.ids()) {
    const CodeSymbol& family = model_[id];
    if (!family.dynamic || family.family || family.variants.empty() || find_variant(id, family)) continue;
    report(Kind::bad_dispatch, family.name.span, "`{}` has no variant for these, its most general types",
           family.name.text)
        .suggest("give this declaration a body");
  }
}

}  // namespace ceu::typing
