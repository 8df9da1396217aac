// Small questions about core nodes that every pass of the generator asks.
#pragma once

#include <functional>
#include <variant>
#include <vector>

#include "semantics/core/program.hpp"

namespace ceu::codegen {

using core::CodeId;
using core::ExprId;
using core::Program;
using core::StmtId;
using core::TypeId;
using core::VarId;
namespace expr = core::expr;
namespace stmt = core::stmt;
namespace trigger = core::trigger;
namespace type = core::type;

// The node as an `Alternative`, or null.
template <class Alternative, class Node>
const Alternative* as(const Program& program, Id<Node> id) {
  return std::get_if<Alternative>(&program[id].node);
}

// Whether the C compiler knows the extent, so that the elements can lie inside their container.
inline bool is_static(const core::Extent& extent) {
  return extent.kind == core::Extent::Kind::fixed || extent.kind == core::Extent::Kind::native;
}

// By type: whether it is one that `matches`, or has such a field, element or payload at any depth. A record
// with subtypes counts as holding anything.
std::vector<bool> types_holding(const Program& program, const std::function<bool(TypeId)>& matches);

// The trigger of an `Await` or a `PauseIf`, or null.
const core::Trigger* trigger_of(const Program& program, StmtId id);

template <class Alternative>
const Alternative* trigger_as(const Program& program, StmtId id) {
  return std::get_if<Alternative>(trigger_of(program, id));
}

// The event that a statement emits, awaits or pauses on, if any.
ExprId event_of(const Program& program, StmtId id);

// The code that a `Call` or a `Spawn` starts, or that an `OpenPool` holds, if any.
CodeId callee_of(const Program& program, StmtId id);

// The code of the instance that an alias names.
CodeId instance_code(const Program& program, ExprId alias);

// The variable that a `Local` or a `Member` is, if any.
VarId variable_of(const Program& program, ExprId place);

// What directly holds a part: the record of a field, the vector of an element. Absent for any other place.
ExprId holder_of(const Program& program, ExprId place);

// The place that is left when all parts are stripped: a variable, a referent or a native.
ExprId base_of(const Program& program, ExprId place);

// Whether the expression, or an operand at any depth, `matches`.
bool any_expression(const Program& program, ExprId id, const std::function<bool(ExprId)>& matches);

// Visits every expression of the statement itself, operands included.
void for_each_expression(const Program& program, StmtId id, const std::function<void(ExprId)>& visit);

}  // namespace ceu::codegen
