// Durations and residual times. Each is an `s32` unless it needs more, so that most programs have no 64-bit
// arithmetic.
#include <fmt/format.h>

#include "semantics/core/arithmetic.hpp"
#include "semantics/core/time.hpp"
#include "semantics/lowering/lowerer.hpp"

namespace ceu::lowering {

using namespace core;

namespace {

// The values that an integer expression can have, as far as its types tell.
IntegerFormat narrowest_format(const Program& program, ExprId id) {
  const IntegerFormat own = format_of(program.types, program[id].type);
  const auto* cast = std::get_if<expr::Unary>(&program[id].node);
  if (cast == nullptr || cast->op != UnaryOp::convert || !Types::is_integer(program[cast->operand].type))
    return own;
  const IntegerFormat inner = narrowest_format(program, cast->operand);
  return inner.bits < own.bits && (own.is_signed || !inner.is_signed) ? inner : own;
}

// Whether no value of the format, times `unit`, is further from zero than `limit`.
bool always_fits(IntegerFormat factor, Microseconds unit, Microseconds limit) {
  return static_cast<std::uint64_t>(factor.greatest()) <= static_cast<std::uint64_t>(limit / unit) &&
         factor.least() >= (-limit - 1) / unit;
}

}  // namespace

void Lowerer::find_residual_type() {
  residual_type_ = of(Primitive::s32);
  for (const syntax::Stmt& statement : tree_.stmts) {
    const syntax::Trigger* trigger = nullptr;
    if (const auto* await = std::get_if<syntax::stmt::Await>(&statement.node)) trigger = &await->trigger;
    if (const auto* every = std::get_if<syntax::stmt::Every>(&statement.node)) trigger = &every->trigger;
    if (const auto* watching = std::get_if<syntax::stmt::Watching>(&statement.node))
      trigger = watching->triggers.data();
    if (trigger == nullptr || trigger->kind != syntax::Trigger::Kind::time || statement.targets.empty())
      continue;
    const TypeId target = model_.without_option(model_[statement.targets[0]].type);
    if (target == of(Primitive::s64) || target == of(Primitive::u64)) residual_type_ = of(Primitive::s64);
  }
}

ExprId Lowerer::duration(const syntax::Trigger& trigger) {
  const TypeId s32 = of(Primitive::s32);
  const TypeId s64 = of(Primitive::s64);
  const auto unit = static_cast<Microseconds>(trigger.microseconds);
  const auto constant = [&](Microseconds time) {
    return build_.integer(time < longest_short_time && time >= INT32_MIN ? s32 : s64, time);
  };
  if (!trigger.expr) return constant(unit);

  ExprId factor = expression(trigger.expr);
  if (!Types::is_integer(build_.type(factor))) factor = build_.convert(s64, factor, true);
  const IntegerFormat format = narrowest_format(program_, factor);
  const Microseconds limit = activation_.in_interrupt ? longest_short_time : longest_time;
  if (!always_fits(format, unit, limit)) {
    factor = build_.once(build_.convert(format.is_signed ? s64 : of(Primitive::u64), factor));
    const auto bound = [&](BinaryOp op, Microseconds time) {
      return build_.binary(op, factor, build_.integer(build_.type(factor), time / unit));
    };
    const ExprId not_below =
        format.is_signed ? bound(BinaryOp::greater_equal, -limit - 1) : build_.boolean(true);
    build_.check(
        Fault::overflow, build_.binary(BinaryOp::logical_and, bound(BinaryOp::less_equal, limit), not_below),
        trigger.span,
        fmt::format("the time does not fit in {} bits of microseconds", activation_.in_interrupt ? 32 : 64));
  }
  const ExprId product =
      build_.binary(BinaryOp::multiply, build_.convert(s64, factor), build_.integer(s64, unit));
  if (activation_.in_interrupt && !always_fits(format, unit, limit)) return build_.convert(s32, product);
  if (const std::optional<std::int64_t> known = build_.constant(product)) return constant(*known);
  if (!always_fits(format, unit, longest_short_time)) return product;
  factor = build_.convert(s32, factor);
  return unit == 1
             ? factor
             : build_.convert(s32, build_.binary(BinaryOp::multiply, factor, build_.integer(s32, unit)));
}

// What a narrow variable gets must not depend on whether some other variable is wide.
void Lowerer::store_residual(Syntax target, ExprId residual) {
  const TypeId type = model_.without_option(model_[target].type);
  if (residual_type_ == of(Primitive::s64) && type != of(Primitive::s64) && type != of(Primitive::u64)) {
    const ExprId greatest = build_.integer(residual_type_, longest_short_time);
    residual = build_.select(build_.binary(BinaryOp::less, residual, greatest), residual, greatest);
  }
  store(target, residual);
}

}  // namespace ceu::lowering
