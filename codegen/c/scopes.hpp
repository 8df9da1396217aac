// The chain of `ceu_scope`s that leads outwards from a statement, through catches, Lua states and callers.
#pragma once

#include <string>

#include "codegen/c/unit.hpp"

namespace ceu::codegen {

// The node of a `Catch` or a `LuaState`, as an lvalue.
std::string scope_node(Unit& unit, StmtId id);
// A pointer to the innermost node around a statement.
std::string scope_around(Unit& unit, StmtId id);
// Whether a finalizer, thread or interrupt starts a chain of its own, to carry a Lua state but no catch.
bool starts_scope_chain(const Plan& plan, StmtId routine);

// A pointer to the node that catches the record, or null.
std::string find_catch(Unit& unit, StmtId id, const std::string& record, core::DataId data);
// A call that gives that node its copy of the record, and notes it in `CEU_APP.thrown`.
std::string hand_to_catch(Unit& unit, StmtId id, const std::string& record, core::DataId data);

}  // namespace ceu::codegen
