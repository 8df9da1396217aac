#include "checker/rules/queries.hpp"

#include <array>

#include "semantics/support/c_text.hpp"

namespace ceu::rules {

using namespace syntax;

void walk(const Tree& tree, ExprId id, const std::function<void(ExprId)>& visit) {
  visit(id);
  for_each_operand(tree[id], [&](ExprId operand) { walk(tree, operand, visit); });
}

void walk_operands(const Tree& tree, StmtId id, const std::function<void(ExprId)>& visit) {
  for_each_operand(tree, tree[id], [&](ExprId operand) { walk(tree, operand, visit); });
}

ExprId base_of(const Tree& tree, ExprId id) {
  if (const auto* field = tree.as<expr::Field>(id)) return field->base;
  if (const auto* index = tree.as<expr::Index>(id)) return index->base;
  if (const auto* cast = tree.as<expr::As>(id)) return cast->operand;
  if (const auto* modified = tree.as<expr::Modified>(id)) return modified->operand;
  const auto* unary = tree.as<expr::Unary>(id);
  return unary != nullptr && unary->op >= UnaryOp::dereference && unary->op != UnaryOp::is_set
             ? unary->operand
             : ExprId{};
}

ExprId root_of(const Tree& tree, ExprId id) {
  while (const ExprId base = base_of(tree, id)) id = base;
  return id;
}

typing::EntityId root_entity(const Subject& subject, ExprId id) {
  const ExprId root = root_of(subject.tree, id);
  return subject.tree.is<expr::Identifier>(root) ? subject.model[root].entity : typing::EntityId{};
}

bool may_be_pointer(const typing::Model& model, core::TypeId type) {
  type = model.without_option(type);
  const auto* native = model.as<core::type::Native>(type);
  if (native == nullptr) return model.is<core::type::Pointer>(type);
  const auto symbol = model.natives.find("_" + native->name);
  return symbol == model.natives.end() || symbol->second.modifier != NativeModifier::plain;
}

std::string_view yielding_keyword(const Subject& subject, StmtId id) {
  const Tree& tree = subject.tree;
  if (const auto* emit = tree.as<stmt::Emit>(id))
    return emit->trigger.kind == Trigger::Kind::location ? "emit" : "";
  if (const auto* async = tree.as<stmt::Async>(id))
    return async->kind == stmt::Async::Kind::interrupt ? "spawn" : "await";
  if (const auto* par = tree.as<stmt::Par>(id))
    return std::array{"par", "par/and", "par/or"}[static_cast<std::size_t>(par->rejoin)];
  if (tree.is<stmt::Await>(id)) return "await";
  if (tree.is<stmt::Every>(id)) return "every";
  if (tree.is<stmt::Watching>(id)) return "watching";
  if (tree.is<stmt::Spawn>(id)) return "spawn";
  if (tree.is<stmt::Kill>(id)) return "kill";
  return tree.is<stmt::Lock>(id) ? "lock" : "";
}

Span head_of(const Subject& subject, StmtId id) {
  Span head{subject.tree[id].span.begin, subject.tree[id].span.begin + 1};
  while (is_word_character(subject.source.text()[head.end])) ++head.end;
  return head;
}

}  // namespace ceu::rules
