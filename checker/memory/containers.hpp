// What in a program takes an amount of memory that its types do not fix.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <vector>

#include "semantics/core/program.hpp"

namespace ceu::memory {

// A variable that is, or holds, vectors or pools.
struct Holder {
  core::VarId variable;
  bool grows = false;  // One of them has no size in its type.
  // The greatest size among the others, or zero. Absent if only the C compiler knows one.
  std::optional<std::uint64_t> fixed = 0;
};

std::vector<Holder> find_holders(const core::Program& program);

// Visits every statement of every code, with that code.
void for_each_statement(const core::Program& program,
                        const std::function<void(core::CodeId, core::StmtId)>& visit);

// Of a `Call` or `Spawn`; else null.
const core::Invocation* invocation_of(const core::Stmt& statement);

// The codes whose activations can nest in each other, each with the statements that invoke it.
std::map<core::CodeId, std::vector<core::StmtId>> find_recursions(const core::Program& program);

}  // namespace ceu::memory
