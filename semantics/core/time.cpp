#include "semantics/core/time.hpp"

#include "semantics/core/program.hpp"

namespace ceu::core {

TimeLimits time_limits(const Program& program) {
  TimeLimits limits;
  const auto widen = [](Microseconds& limit, TypeId type) {
    if (type == Types::of(Primitive::s64)) limit = longest_time;
  };
  for (const Stmt& statement : program.stmts) {
    if (const auto* emit = std::get_if<stmt::EmitTime>(&statement.node))
      widen(limits.duration, program[emit->duration].type);
    const auto* await = std::get_if<stmt::Await>(&statement.node);
    const auto* timer = await != nullptr ? std::get_if<trigger::Timer>(&await->trigger) : nullptr;
    if (timer == nullptr) continue;
    widen(limits.duration, program[timer->duration].type);
    for (const VarId result : await->results) widen(limits.residual, program[result].type);
  }
  return limits;
}

}  // namespace ceu::core
