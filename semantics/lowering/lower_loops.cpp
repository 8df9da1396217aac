#include "semantics/core/arithmetic.hpp"
#include "semantics/lowering/lowerer.hpp"

namespace ceu::lowering {

using namespace core;
namespace surface_stmt = syntax::stmt;

void Lowerer::forever(const Builder::Body& iteration) { build_.emit(stmt::Loop{build_.block(iteration)}); }

void Lowerer::loop_body(syntax::BlockId block, StmtId loop) {
  build_.scope([&] { statements(block); }, exits_[loop].repeat);
  take_turn();
}

// Sets up the count of `loop/N`, and gives what each iteration does with it.
Builder::Body Lowerer::limit_check(const surface_stmt::Loop& node, Span span) {
  if (!node.limit) return [] {};
  ExprId limit = expression(node.limit);
  if (model_.is<type::Native>(model_[node.limit].type))
    limit = build_.hold(build_.convert(of(Primitive::s32), limit, true));
  const ExprId count = build_.local(build_.temporary(program_.types.promoted(build_.type(limit)), "count"));
  return [=, this] {
    build_.check(Fault::loop_limit, build_.binary(BinaryOp::less, count, limit), span,
                 "the loop passes its limit of iterations");
    build_.assign(count, build_.binary(BinaryOp::add, count, build_.integer(of(Primitive::integer), 1)));
  };
}

void Lowerer::advance(ExprId control, ExprId step, bool ascending, Span span) {
  const TypeId type = build_.type(control);
  if (Types::is_integer(type)) {
    const IntegerFormat format = format_of(program_.types, type);
    const ExprId last = ascending
                            ? build_.binary(BinaryOp::subtract, build_.integer(type, format.greatest()), step)
                            : build_.binary(BinaryOp::add, build_.integer(type, format.least()), step);
    build_.check(Fault::loop_limit,
                 build_.binary(ascending ? BinaryOp::less_equal : BinaryOp::greater_equal, control, last),
                 span, "the next step overflows the control variable");
  }
  build_.assign(control, build_.binary(ascending ? BinaryOp::add : BinaryOp::subtract, control, step));
}

// The endpoints and the step are evaluated once, in the order of the text.
void Lowerer::numeric_loop(const surface_stmt::Loop& node, StmtId id) {
  const surface_stmt::Loop::Range& range = node.range;
  const Span span = tree_[id].span;
  const TypeId type = model_[node.control].type;
  const auto evaluated = [&](Syntax number, int otherwise) {
    const ExprId value = number ? expression(number) : build_.integer(of(Primitive::integer), otherwise);
    return build_.hold(number && model_.is<type::Native>(model_[number].type) ? build_.convert(type, value)
                                                                              : value);
  };
  const ExprId left = evaluated(range.ascending ? range.start : range.finish, 0);
  const ExprId right = evaluated(range.ascending ? range.finish : range.start, 0);
  ExprId step = evaluated(range.step, 1);
  const ExprId finish = range.ascending ? right : left;
  build_.at(span);
  build_.check(Fault::loop_limit, build_.binary(BinaryOp::greater, step, build_.zero(of(Primitive::integer))),
               span, "the loop's step is not positive");
  if (Types::is_real(type) || (Types::is_signed(type) && !Types::is_signed(build_.type(step))))
    step = build_.convert(type, step);

  const auto control = [&] {
    return tree_.is<syntax::expr::Blank>(node.control) ? reference(node.control) : expression(node.control);
  };
  const Builder::Body count = limit_check(node, span);
  build_.assign(control(), range.ascending ? left : right);
  if (range.start_open) advance(control(), step, range.ascending, span);
  forever([&] {
    if (range.finish) {
      const BinaryOp inside = range.ascending
                                  ? (range.finish_open ? BinaryOp::less : BinaryOp::less_equal)
                                  : (range.finish_open ? BinaryOp::greater : BinaryOp::greater_equal);
      const ExprId bound = Types::is_real(type) ? build_.convert(type, finish) : finish;
      build_.when(build_.negation(build_.binary(inside, control(), bound)),
                  [&] { build_.escape(exits_[id].leave); });
    }
    count();
    loop_body(node.body, id);
    advance(control(), step, range.ascending, span);
  });
}

void Lowerer::pool_loop(const surface_stmt::Loop& node, StmtId id) {
  const ExprId pool = expression(node.pool);
  const Builder::Body count = limit_check(node, tree_[id].span);
  const VarId instance = build_.temporary(build_.alias_to(model_[node.control].type, true), "instance");
  build_.emit(stmt::ForEach{pool, instance, build_.block([&] {
                              count();
                              store(node.control, build_.local(instance));
                              take_exports(node.exports, instance);
                              loop_body(node.body, id);
                            })});
}

void Lowerer::lower(const surface_stmt::Loop& node, StmtId id) {
  exits_[id] = {build_.label("break"), build_.label("continue")};
  build_.scope(
      [&] {
        const EntityId control = node.control ? model_[node.control].entity : EntityId{};
        const bool is_own =
            control && model_[control].role == typing::Entity::Role::control && !variables_.contains(control);
        if (is_own && !(node.pool && tree_.is<syntax::expr::Blank>(node.control))) declare(control);
        if (control) return node.pool ? pool_loop(node, id) : numeric_loop(node, id);
        const Builder::Body count = limit_check(node, tree_[id].span);
        forever([&] {
          count();
          loop_body(node.body, id);
        });
      },
      exits_[id].leave);
}

void Lowerer::lower(const surface_stmt::Every& node, StmtId id) {
  exits_[id] = {build_.label("break"), build_.label("continue")};
  const auto iteration = [&] {
    await(node.trigger, tree_[id].targets);
    loop_body(node.body, id);
  };
  build_.scope([&] { forever(iteration); }, exits_[id].leave);
}

void Lowerer::lower(const surface_stmt::Break& node, StmtId id) {
  const Exits& exits = exits_.at(model_.jumps.at(id));
  build_.escape(node.continues ? exits.repeat : exits.leave);
}

}  // namespace ceu::lowering
