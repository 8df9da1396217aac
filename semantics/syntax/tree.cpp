#include "semantics/syntax/tree.hpp"

#include <array>

#include "semantics/support/match.hpp"
#include "semantics/support/parts.hpp"

namespace ceu::syntax {
namespace {

struct Members {
  static void of(const Trigger& trigger, const auto& parts) { parts(trigger.expr); }
  static void of(const stmt::If::Arm& arm, const auto& parts) { parts(arm.condition, arm.body); }
};

template <class Wanted>
void for_each_part(const Stmt& statement, const std::function<void(Wanted)>& visit) {
  const Parts<Wanted, Members> parts{visit};
  using namespace stmt;
  match(
      statement.node, [](const Nothing&) {}, [](const DeclareNatives&) {}, [](const EndNatives&) {},
      [](const NativeBlock&) {}, [](const Break&) {}, [](const Declare&) {},
      [&](const DeclareExternal& s) { parts(s.body); }, [&](const DeclareData& s) { parts(s.enumeration); },
      [&](const DeclareCode& s) { parts(s.body); }, [&](const Evaluate& s) { parts(s.value); },
      [&](const Do& s) { parts(s.body); }, [&](const Escape& s) { parts(s.value); },
      [&](const If& s) { parts(s.arms, s.otherwise); },
      [&](const Loop& s) { parts(s.limit, s.range.start, s.range.finish, s.range.step, s.pool, s.body); },
      [&](const Every& s) { parts(s.trigger, s.body); }, [&](const Par& s) { parts(s.branches); },
      [&](const SpawnBlock& s) { parts(s.body); }, [&](const Watching& s) { parts(s.triggers, s.body); },
      [&](const Await& s) { parts(s.trigger, s.until); },
      [&](const Emit& s) { parts(s.trigger, s.arguments); },
      [&](const Spawn& s) { parts(s.invocation, s.pool); },
      [&](const Kill& s) { parts(s.instance, s.result); },
      [&](const Finalize& s) { parts(s.body, s.on_pause, s.on_resume); },
      [&](const PauseIf& s) { parts(s.trigger, s.body); }, [&](const Lock& s) { parts(s.lock, s.body); },
      [&](const Throw& s) { parts(s.exception); }, [&](const Catch& s) { parts(s.variables, s.body); },
      [&](const Async& s) { parts(s.arguments, s.body); }, [&](const Atomic& s) { parts(s.body); },
      [&](const LuaState& s) { parts(s.dimension, s.body); });
}

}  // namespace

ExprId Tree::operand_of(UnaryOp op, ExprId id) const {
  const auto* unary = as<expr::Unary>(id);
  return unary != nullptr && unary->op == op ? unary->operand : ExprId{};
}

std::vector<ExprId> Tree::exports_of(StmtId id) const {
  const auto* loop = as<stmt::Loop>(id);
  std::vector<ExprId> aliases = loop != nullptr ? loop->exports : std::vector<ExprId>();
  for_each_operand(*this, stmts[id], [&](ExprId operand) {
    if (const auto* invocation = as<expr::Invocation>(operand))
      aliases.insert(aliases.end(), invocation->exports.begin(), invocation->exports.end());
  });
  std::erase_if(aliases, [&](ExprId alias) { return is<expr::Blank>(alias); });
  return aliases;
}

std::string_view spelling(UnaryOp op) {
  constexpr std::array names{"+", "-", "~", "not", "$", "$$", "*", "&&", "&", "?", "!"};
  return names[static_cast<std::size_t>(op)];
}

std::string_view spelling(BinaryOp op) {
  constexpr std::array names{"or", "and", "==", "!=", "<", "<=", ">", ">=", "|",
                             "^",  "&",   "<<", ">>", "+", "-",  "*", "/",  "%"};
  return names[static_cast<std::size_t>(op)];
}

std::string_view spelling(NativeModifier modifier) {
  constexpr std::array names{"", "const", "plain", "nohold", "pure"};
  return names[static_cast<std::size_t>(modifier)];
}

int precedence(BinaryOp op) {
  constexpr std::array levels{1, 2, 3, 3, 3, 3, 3, 3, 4, 5, 6, 7, 7, 8, 8, 9, 9, 9};
  return levels[static_cast<std::size_t>(op)];
}

void for_each_operand(const Expr& expr, const std::function<void(ExprId)>& visit) {
  const Parts<ExprId, Members> parts{visit};
  using namespace expr;
  match(
      expr.node, [](const Integer&) {}, [](const Real&) {}, [](const String&) {}, [](const Boolean&) {},
      [](const Null&) {}, [](const Blank&) {}, [](const Identifier&) {}, [](const NativeName&) {},
      [&](const NativeText& e) { parts(e.text); }, [&](const LuaText& e) { parts(e.text); },
      [&](const Unary& e) { parts(e.operand); }, [&](const Binary& e) { parts(e.left, e.right); },
      [&](const Field& e) { parts(e.base); }, [&](const Index& e) { parts(e.base, e.index); },
      [&](const NativeCall& e) { parts(e.callee, e.arguments); }, [&](const Is& e) { parts(e.operand); },
      [&](const As& e) { parts(e.operand); }, [&](const Modified& e) { parts(e.operand); },
      [&](const SizeOf& e) { parts(e.operand); },
      [&](const Invocation& e) { parts(e.receiver, e.arguments); }, [&](const List& e) { parts(e.items); },
      [&](const Concatenation& e) { parts(e.parts); });
}

void for_each_operand(const Tree& tree, const Stmt& stmt, const std::function<void(ExprId)>& visit) {
  if (const auto* declare = std::get_if<stmt::Declare>(&stmt.node)) {
    Parts<ExprId, Members>{visit}(tree[declare->declaration].dimension);
  }
  for_each_part(stmt, visit);
}

void for_each_block(const Stmt& stmt, const std::function<void(BlockId)>& visit) {
  for_each_part(stmt, visit);
}

}  // namespace ceu::syntax
