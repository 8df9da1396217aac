#include "checker/witness/guesses.hpp"

#include <algorithm>

#include "checker/memory/containers.hpp"

namespace ceu::verify {
namespace {

namespace expr = core::expr;
namespace stmt = core::stmt;
using core::ExprId;
using core::UnaryOp;
using machine::Rule;

bool comes_from_c(const core::Expr& expression) {
  return std::holds_alternative<expr::NativeName>(expression.node) ||
         std::holds_alternative<expr::NativeText>(expression.node) ||
         std::holds_alternative<expr::NativeField>(expression.node) ||
         std::holds_alternative<expr::NativeElement>(expression.node) ||
         std::holds_alternative<expr::NativeCall>(expression.node);
}

// The vector, if the expression looks only at how many elements it has. A tainted element says nothing of
// that.
ExprId measured_by(const core::Expr& expression) {
  if (const auto* unary = std::get_if<expr::Unary>(&expression.node))
    return unary->op == UnaryOp::length || unary->op == UnaryOp::capacity ? unary->operand : ExprId{};
  const auto* binary = std::get_if<expr::Binary>(&expression.node);
  return binary != nullptr && (binary->op == core::BinaryOp::fits || binary->op == core::BinaryOp::unjammed)
             ? binary->left
             : ExprId{};
}

}  // namespace

Guesses::Guesses(const core::Program& program)
    : program_(&program), is_referred_to_(program.variables.size()) {
  for (const core::Expr& expression : program.exprs) {
    is_needed_ |= comes_from_c(expression);
    const auto* unary = std::get_if<expr::Unary>(&expression.node);
    const auto* member = std::get_if<expr::Member>(&expression.node);
    const core::VarId variable = member != nullptr ? member->variable
                                 : unary != nullptr && unary->op == UnaryOp::address_of
                                     ? root_of(unary->operand)
                                     : core::VarId{};
    if (variable) is_referred_to_[variable.index] = true;
  }
  is_needed_ |= std::ranges::any_of(program.stmts, [](const core::Stmt& statement) {
    const auto* choose = std::get_if<stmt::Choose>(&statement.node);
    return (choose != nullptr && choose->is_guess) || std::holds_alternative<stmt::Lua>(statement.node);
  });
}

Guesses::Slot Guesses::slot(core::VarId variable, machine::CellId activation) const {
  return {variable,
          (*program_)[variable].owner == core::Program::root ? machine::Configuration::root : activation};
}

void Guesses::set(Slot where, const Taint& taint) {
  tainted_.erase(where);
  if (taint) tainted_.emplace(where, *taint);
}

// Absent if the place is behind a reference.
core::VarId Guesses::root_of(ExprId place) const {
  const core::Expr::Node& node = (*program_)[place].node;
  if (const auto* local = std::get_if<expr::Local>(&node)) return local->variable;
  if (std::holds_alternative<expr::Referent>(node) || std::holds_alternative<expr::Member>(node)) return {};
  ExprId whole;
  core::for_each_operand((*program_)[place], [&](ExprId operand) { whole = whole ? whole : operand; });
  return whole ? root_of(whole) : core::VarId{};
}

Guesses::Taint Guesses::taint_of_variable(core::VarId variable) const {
  if (const auto found = tainted_.find(slot(variable, activation_)); found != tainted_.end())
    return found->second;
  if (const auto found = lent_.find(variable); found != lent_.end()) return found->second;
  return is_referred_to_[variable.index] ? written_indirectly_ : std::nullopt;
}

Guesses::Taint Guesses::taint_behind_references() const {
  if (!lent_.empty()) return lent_.begin()->second;
  for (const auto& [where, guess] : tainted_) {
    if (is_referred_to_[where.first.index]) return guess;
  }
  return written_indirectly_;
}

// The indices and references on the way to a place have each been through a check, so they are not looked at.
Guesses::Taint Guesses::taint_of(ExprId id) const {
  const core::Expr& expression = (*program_)[id];
  if (comes_from_c(expression)) return Guess{statement_, id};
  if (is_place(expression)) return root_of(id) ? taint_of_variable(root_of(id)) : taint_behind_references();
  const auto* unary = std::get_if<expr::Unary>(&expression.node);
  if (unary != nullptr && unary->op == UnaryOp::address_of) return std::nullopt;
  if (unary != nullptr && unary->op == UnaryOp::text_length) return taint_behind_references();
  Taint found;
  core::for_each_operand(expression, [&](ExprId operand) {
    if (!found && operand != measured_by(expression)) found = taint_of(operand);
  });
  return found;
}

void Guesses::assign(ExprId place, const Taint& taint, bool replaces) {
  const core::VarId variable = root_of(place);
  if (!variable && taint) written_indirectly_ = taint;
  if (variable && (taint || replaces)) set(slot(variable, activation_), taint);
}

// C gets the operand, and may write to what it points to, now or later.
void Guesses::lend(ExprId operand, const Guess& guess, bool may_be_assigned) {
  const core::Expr& expression = (*program_)[operand];
  const auto* unary = std::get_if<expr::Unary>(&expression.node);
  const bool is_address = unary != nullptr && unary->op == UnaryOp::address_of;
  if (unary != nullptr && (unary->op == UnaryOp::convert || unary->op == UnaryOp::coerce))
    return lend(unary->operand, guess, false);
  const core::TypeId type = (*program_)[is_address ? unary->operand : operand].type;
  const bool is_native = program_->types.as<core::type::Native>(type) != nullptr ||
                         program_->types.as<core::type::Array>(type) != nullptr;
  if (is_native || std::holds_alternative<expr::Text>(expression.node) ||
      std::holds_alternative<expr::Zero>(expression.node))
    return;

  const auto* pointer = program_->types.as<core::type::Pointer>(type);
  if (!core::Types::is_scalar(pointer != nullptr && !is_address ? pointer->target : type)) {
    // C may resize a vector in it, or follow a reference, and taint is not kept for either.
    dependence_ = guess;
  } else if (is_address && root_of(unary->operand)) {
    lent_.insert_or_assign(root_of(unary->operand), guess);
  } else if (is_address || pointer != nullptr) {
    written_indirectly_ = guess;
  } else if (may_be_assigned && is_place(expression)) {
    assign(operand, guess, false);
  }
}

// A call is taken to be a function's: that it leaves a variable alone is what a run without moves for it
// says.
void Guesses::find_writes(ExprId id) {
  const core::Expr& expression = (*program_)[id];
  const auto* call = std::get_if<expr::NativeCall>(&expression.node);
  const bool may_write = call != nullptr && !call->pure && core::native_name(*program_, id) != "_printf";
  for (std::size_t i = 0; may_write && i < call->arguments.size(); ++i)
    lend(call->arguments[i], {statement_, id, i}, false);
  core::for_each_operand(expression, [&](ExprId operand) {
    if (std::holds_alternative<expr::NativeText>(expression.node)) lend(operand, {statement_, id}, true);
    find_writes(operand);
  });
}

void Guesses::depend_on_operands() {
  core::for_each_operand((*program_)[statement_], [&](ExprId operand) {
    const core::TypeId type = (*program_)[operand].type;
    const bool holds_no_value = program_->types.as<core::type::Event>(type) != nullptr ||
                                program_->types.as<core::type::Pool>(type) != nullptr;
    if (const Taint taint = holds_no_value ? std::nullopt : taint_of(operand)) dependence_ = taint;
  });
}

void Guesses::observe(const machine::Step& step, const machine::Configuration& configuration) {
  if (!is_needed_ || configuration.agenda.empty() || !configuration.agenda.back().trail) return;
  const std::vector<machine::Frame>& frames = configuration.trails[configuration.agenda.back().trail].frames;
  if (frames.empty()) return;
  activation_ = frames.back().activation;
  for (const auto& [parameter, taint] : std::exchange(parameters_, {}))
    set(slot(parameter, activation_), taint);
  if (!step.statement) return;
  statement_ = step.statement;
  const core::Stmt& statement = (*program_)[statement_];

  switch (step.rule) {
    case Rule::assign: {
      const auto& node = std::get<stmt::Assign>(statement.node);
      assign(node.place, taint_of(node.value),
             std::holds_alternative<expr::Local>((*program_)[node.place].node));
      break;
    }
    case Rule::append: {
      const auto& node = std::get<stmt::Append>(statement.node);
      if (node.what == stmt::Append::What::text) depend_on_operands();
      assign(node.vector, taint_of(node.source), false);
      break;
    }
    case Rule::shrink:
      if (const Taint taint = taint_of(std::get<stmt::Shrink>(statement.node).length)) dependence_ = taint;
      break;
    case Rule::choose: {
      const auto& node = std::get<stmt::Choose>(statement.node);
      depend_on_operands();
      set(slot(node.result, activation_), node.is_guess ? Taint(Guess{statement_}) : std::nullopt);
      break;
    }
    case Rule::call:
    case Rule::spawn: {
      const core::Invocation& invocation = *memory::invocation_of(statement);
      for (std::size_t i = 0; i < invocation.arguments.size(); ++i)
        parameters_.emplace_back((*program_)[invocation.code].parameters[i],
                                 taint_of(invocation.arguments[i]));
      break;
    }
    case Rule::return_:
      if (const auto& node = std::get<stmt::Call>(statement.node); node.result)
        set(slot(node.result, frames[frames.size() - 2].activation),
            taint_of_variable((*program_)[node.invocation.code].result));
      return;
    case Rule::instance_end: {
      const core::VarId result = (*program_)[memory::invocation_of(statement)->code].result;
      if (result && taint_of_variable(result)) dependence_ = taint_of_variable(result);
      return;
    }
    case Rule::native:
      core::for_each_operand(statement, [&](ExprId operand) {
        // Lua gets its operands, and a native variable that is assigned a pointer keeps it.
        const bool keeps = !std::holds_alternative<stmt::Evaluate>(statement.node) &&
                           program_->types.as<core::type::Pointer>((*program_)[operand].type) != nullptr;
        if (keeps) lend(operand, {statement_}, false);
      });
      break;
    case Rule::emit_output: break;
    // These name a statement whose operands an earlier step has evaluated.
    case Rule::wake:
    case Rule::spawn_done:
    case Rule::clear:
    case Rule::attach:
    case Rule::interrupt:
    case Rule::interrupt_end:
    case Rule::thread_pause: return;
    default: depend_on_operands();
  }
  core::for_each_operand(statement, [&](ExprId operand) { find_writes(operand); });
}

}  // namespace ceu::verify
