#include "toolchain/iterations.hpp"

#include <algorithm>

namespace ceu::toolchain {
namespace {

// A copy of a program in which a loop counts its iterations since its trail last woke, and checks the count.
class Counted {
 public:
  Counted(const core::Program& original, Span loop)
      : program(original), probe{loop.begin, static_cast<std::uint32_t>(original.source->text().size()) + 2} {
    limit_ = number(0);
    for (const core::CodeId code : original.codes.ids()) find(original[code].body, code, loop);
  }

  void allow(std::uint64_t iterations) {
    program.exprs[limit_].node = core::expr::Integer{static_cast<std::int64_t>(iterations)};
  }

  core::Program program;
  Span probe;  // Of the check. It ends past the text, as no other span does.

 private:
  static core::TypeId count_type() { return core::Types::of(core::Primitive::s32); }
  core::ExprId number(std::int64_t value) {
    return program.exprs.add({count_type(), core::expr::Integer{value}});
  }

  std::vector<core::StmtId> bodies_of(core::StmtId id) const {
    std::vector<core::StmtId> bodies;
    core::for_each_body(program[id], [&](core::StmtId body) { bodies.push_back(body); });
    return bodies;
  }

  void find(core::StmtId id, core::CodeId code, Span loop) {
    if (std::holds_alternative<core::stmt::Loop>(program[id].node) && program[id].span == loop)
      return count(id, code);
    for (const core::StmtId body : bodies_of(id)) find(body, code, loop);
  }

  // Makes the statement a block, of what it was and then of more.
  void extend(core::StmtId id, std::vector<core::VarId> locals, std::vector<core::StmtId> more) {
    const core::Stmt old = program[id];
    more.insert(more.begin(), program.stmts.add(old));
    program.stmts[id] = {old.span, core::stmt::Block{{}, std::move(locals), std::move(more)}};
  }

  // An inner trail may be woken by an emit while the loop's own goes round, but not by an input or a timer.
  void reset_after_awaits(core::StmtId id, core::ExprId counter, bool is_own_trail) {
    const core::Stmt::Node& node = program[id].node;
    if (const auto* await = std::get_if<core::stmt::Await>(&node)) {
      if (is_own_trail || std::holds_alternative<core::trigger::Input>(await->trigger) ||
          std::holds_alternative<core::trigger::Timer>(await->trigger))
        extend(id, {}, {program.stmts.add({program[id].span, core::stmt::Assign{counter, number(0)}})});
      return;
    }
    is_own_trail = is_own_trail && !std::holds_alternative<core::stmt::Par>(node) &&
                   !std::holds_alternative<core::stmt::Fork>(node);
    for (const core::StmtId body : bodies_of(id)) reset_after_awaits(body, counter, is_own_trail);
  }

  void count(core::StmtId loop, core::CodeId code) {
    const Span span = program[loop].span;
    const core::VarId variable = program.variables.add({"iterations", count_type(), code, span, true});
    const core::ExprId counter = program.exprs.add({count_type(), core::expr::Local{variable}});
    const core::ExprId is_below =
        program.exprs.add({core::Types::of(core::Primitive::boolean),
                           core::expr::Binary{core::BinaryOp::less, counter, limit_}});
    const core::ExprId next =
        program.exprs.add({count_type(), core::expr::Binary{core::BinaryOp::add, counter, number(1)}});
    const core::StmtId body = std::get<core::stmt::Loop>(program[loop].node).body;
    reset_after_awaits(body, counter, true);
    extend(body, {},
           {program.stmts.add({probe, core::stmt::Check{core::FaultKind::assertion, is_below}}),
            program.stmts.add({span, core::stmt::Assign{counter, next}})});
    extend(loop, {variable}, {});
  }

  core::ExprId limit_;
};

// The N of `loop/N`, whose body checks a temporary count against it.
std::optional<std::uint64_t> stated_limit(const core::Program& program, Span loop) {
  const auto found = std::ranges::find_if(program.stmts, [&](const core::Stmt& statement) {
    return statement.span == loop && std::holds_alternative<core::stmt::Loop>(statement.node);
  });
  if (found == program.stmts.end()) return std::nullopt;
  const core::StmtId body = std::get<core::stmt::Loop>(found->node).body;
  for (const core::StmtId part : std::get<core::stmt::Block>(program[body].node).body) {
    const auto* check = std::get_if<core::stmt::Check>(&program[part].node);
    if (check == nullptr || check->kind != core::FaultKind::loop_limit || program[part].span != loop)
      continue;
    const auto* test = std::get_if<core::expr::Binary>(&program[check->condition].node);
    const auto* limit =
        test != nullptr ? std::get_if<core::expr::Integer>(&program[test->right].node) : nullptr;
    if (limit != nullptr && test->op == core::BinaryOp::less && limit->value >= 0) return limit->value;
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::uint64_t> most_iterations(const core::Program& program, Span loop,
                                             verify::Options options) {
  using Clock = std::chrono::steady_clock;
  const Clock::time_point deadline = Clock::now() + options.timeout;
  Counted counted(program, loop);
  options.exclusive = false;
  options.only = [&](core::FaultKind, Span span) { return span == counted.probe; };
  const auto is_proved = [&](std::uint64_t iterations) {
    counted.allow(iterations);
    // A limit that is too low may be as hard to refute as the true one is to prove.
    options.timeout = std::chrono::ceil<std::chrono::milliseconds>(deadline - Clock::now()) / 4;
    if (options.timeout.count() <= 0) return false;
    return std::ranges::all_of(verify::verify(counted.program, options).obligations,
                               [&](const verify::Obligation& each) {
                                 return each.span != counted.probe || each.status == verify::Status::proved;
                               });
  };
  std::uint64_t least = 0;  // No lower limit was proved.
  const std::optional<std::uint64_t> stated = stated_limit(program, loop);
  std::uint64_t proved = stated.value_or(4);
  for (; !stated && !is_proved(proved); proved *= 4) {
    if (proved >= max_iterations) return std::nullopt;
    least = proved + 1;
  }
  while (least < proved) {
    const std::uint64_t middle = (least + proved) / 2;
    is_proved(middle) ? proved = middle : least = middle + 1;
  }
  return proved;
}

}  // namespace ceu::toolchain
