// Everything that the generator decides before it writes any C. Each pass builds on those above it.
#pragma once

#include "codegen/plan/booleans.hpp"
#include "codegen/plan/packing.hpp"
#include "codegen/plan/sharing.hpp"
#include "codegen/plan/standing.hpp"
#include "semantics/core/time.hpp"

namespace ceu::codegen {

struct Plan {
  Plan(const Program& source, const Options& chosen) : program(source), options(chosen) {}

  const Program& program;
  const Options& options;
  const Structure structure{program};
  const Flow flow{program, structure};
  const Channels channels{program, structure};
  const EffectAnalysis effects{program, structure, flow, channels};
  const References references{program, options, structure, channels, effects};
  const ForeignBooleans foreign_booleans{program, structure, references};
  const Packing packing{program, structure, references};
  const Homes homes{program, structure, flow, references};
  const Sharing sharing{program, structure, references, homes};
  const Trails trails{program, structure, channels, effects, references, homes};
  const Standings standings{program, structure, flow, channels, effects, trails};

  const bool has_long_times = options.long_times || !core::time_limits(program).are_short();

  bool writes_check(StmtId check) const {
    return as<stmt::Check>(program, check)->kind != core::FaultKind::dangling_reference &&
           !options.proved_checks.contains(check);
  }

  // A chain of `ceu_scope`s leads from a statement through the catches and Lua states around it.
  bool has_scopes() const {
    return structure.contains<stmt::Throw>() || structure.contains<stmt::LuaState>();
  }
  bool inherits_scope(CodeId code) const {
    if (code == Program::root) return false;
    return structure.has(code, throws) ||
           (structure.has(code, uses_lua) && structure.contains<stmt::LuaState>());
  }
  bool opens_scope(StmtId id) const {
    return as<stmt::LuaState>(program, id) || (as<stmt::Catch>(program, id) && structure.has(id, throws));
  }
};

}  // namespace ceu::codegen
