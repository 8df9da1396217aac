// Questions that several rules ask of a typed tree.
#pragma once

#include <functional>
#include <string_view>

#include "checker/rules/rules.hpp"

namespace ceu::rules {

// An expression and all that it contains, outermost first.
void walk(const syntax::Tree& tree, syntax::ExprId id, const std::function<void(syntax::ExprId)>& visit);
// Every expression that a statement itself evaluates; not its targets.
void walk_operands(const syntax::Tree& tree, syntax::StmtId id,
                   const std::function<void(syntax::ExprId)>& visit);

// The expression that `id` selects from, points to or casts; absent if it is none of these.
syntax::ExprId base_of(const syntax::Tree& tree, syntax::ExprId id);
// The name, call or value that remains after all of those.
syntax::ExprId root_of(const syntax::Tree& tree, syntax::ExprId id);
// The entity that the root names, if it is an identifier.
typing::EntityId root_entity(const Subject& subject, syntax::ExprId id);

// A pointer, or a native type that is not declared `plain`.
bool may_be_pointer(const typing::Model& model, core::TypeId type);

// The keyword of a statement during which other trails can run; empty for any other.
std::string_view yielding_keyword(const Subject& subject, syntax::StmtId id);

// The statement's first word, which is enough of a compound statement to point at.
Span head_of(const Subject& subject, syntax::StmtId id);

}  // namespace ceu::rules
