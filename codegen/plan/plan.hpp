// Everything that the generator decides before it writes any C. Each pass builds on those above it.
#pragma once

#include "codegen/plan/trails.hpp"

namespace ceu::codegen {

struct Plan {
  Plan(const Program& source, const Options& chosen) : program(source), options(chosen) {}

  const Program& program;
  const Options& options;
  const Outline outline{program};
  const Flow flow{program, outline};
  const Channels channels{program, outline};
  const EffectAnalysis effects{program, outline, flow, channels};
  const References references{program, options, outline, channels, effects};
  const Homes homes{program, outline, flow, references};
  const Trails trails{program, outline, channels, effects, references, homes};

  // A chain of `ceu_scope`s leads from a statement through the catches and Lua states around it.
  bool has_scopes() const { return outline.contains<stmt::Throw>() || outline.contains<stmt::LuaState>(); }
  bool inherits_scope(CodeId code) const {
    if (code == Program::root) return false;
    return outline.has(code, throws) || (outline.has(code, uses_lua) && outline.contains<stmt::LuaState>());
  }
  bool opens_scope(StmtId id) const {
    return as<stmt::LuaState>(program, id) || (as<stmt::Catch>(program, id) && outline.has(id, throws));
  }
};

}  // namespace ceu::codegen
