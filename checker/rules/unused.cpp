// Warnings about names and values that have no effect.
#include <fmt/format.h>

#include <unordered_set>

#include "checker/rules/queries.hpp"

namespace ceu::rules {
namespace {

using namespace syntax;
using typing::EntityId;

// An included library declares much that any one program leaves unused.
void unused(const Subject& subject, const Name& name, std::string_view problem = "is never used") {
  if (name.span == Span{} || subject.source.file_of(name.span) != subject.source.name()) return;
  subject.diagnostics.report(DiagnosticKind::unused, name.span, fmt::format("`{}` {}", name.text, problem));
}

void warn_of_silent_events(const Subject& subject) {
  std::unordered_set<EntityId> emitted;
  for (const Stmt& statement : subject.tree.stmts) {
    const auto* emit = std::get_if<stmt::Emit>(&statement.node);
    if (emit != nullptr && emit->trigger.expr) emitted.insert(subject.model[emit->trigger.expr].entity);
  }
  for (const ExprId id : subject.tree.exprs.ids()) {
    if (const ExprId aliased = subject.tree.operand_of(UnaryOp::alias, id))
      emitted.insert(subject.model[aliased].entity);
  }
  for (const EntityId id : subject.model.entities.ids()) {
    const typing::Entity& entity = subject.model[id];
    const bool own = entity.role == typing::Entity::Role::local && entity.aliasing == Aliasing::none;
    if (own && entity.used && subject.model.is<core::type::Event>(entity.type) && !emitted.contains(id)) {
      unused(subject, entity.name, "is never emitted");
    }
  }
}

}  // namespace

void warn_of_unused_names(const Subject& subject) {
  const auto check = [&](const auto& symbol) {
    if (!symbol.used) unused(subject, symbol.name);
  };
  for (const auto& entity : subject.model.entities) check(entity);
  for (const auto& data : subject.model.datas) check(data);
  for (const auto& code : subject.model.codes) check(code);
  for (const auto& native : subject.model.natives) check(native.second);
  for (const auto& external : subject.model.externals) check(external.second);
  warn_of_silent_events(subject);
}

void warn_of_unspecified_values(const Subject& subject) {
  const Tree& tree = subject.tree;
  for (const Stmt& statement : tree.stmts) {
    const auto* evaluate = std::get_if<stmt::Evaluate>(&statement.node);
    if (evaluate == nullptr || !tree.is<expr::Blank>(evaluate->value)) continue;
    const typing::ExprInfo& target = subject.model[statement.targets[0]];
    const bool is_initializer =
        target.entity && subject.model[target.entity].name.span == tree[statement.targets[0]].span;
    if (!is_initializer || target.aliasing != Aliasing::none) continue;
    if (!core::Types::is_scalar(target.type) && !subject.model.is<core::type::Pointer>(target.type)) continue;
    subject.diagnostics
        .report(DiagnosticKind::unspecified_value, statement.span,
                fmt::format("`{}` starts as zero here, but other implementations may differ",
                            subject.model[target.entity].name.text))
        .suggest("give it a value if the program can read it before assigning it");
  }
}

}  // namespace ceu::rules
