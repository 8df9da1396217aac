#include "checker/search/coverage.hpp"

#include <bit>

#include "checker/domains/range.hpp"
#include "semantics/core/arithmetic.hpp"
#include "semantics/machine/evaluator.hpp"

namespace ceu::verify {
namespace {

constexpr Feature count_classes = 16;
constexpr Feature first_comparison = budgets::coverage_features * count_classes;
constexpr smt::Int never = -domains::Range::infinity;

// The call that the running statement is in, by which one code's branches count anew for each caller.
std::uint32_t caller_of(const machine::Configuration& configuration) {
  const std::vector<machine::Frame>& frames = configuration.trails[configuration.agenda.back().trail].frames;
  const auto call =
      std::ranges::find(frames.rbegin(), frames.rend(), machine::Frame::Kind::call, &machine::Frame::kind);
  return call == frames.rend() ? 0 : call->statement.index;
}

}  // namespace

std::vector<bool> inspectable_expressions(const core::Program& program) {
  namespace expr = core::expr;
  std::vector<bool> found(program.exprs.size());
  for (const core::ExprId id : program.exprs.ids()) {
    const core::Expr& whole = program[id];
    const auto* unary = std::get_if<expr::Unary>(&whole.node);
    bool is_plain = program.types.as<core::type::Native>(whole.type) == nullptr &&
                    core::native_name(program, id).empty() &&
                    !std::holds_alternative<expr::SizeOf>(whole.node) &&
                    !std::holds_alternative<expr::Tag>(whole.node) &&
                    (unary == nullptr || unary->op != core::UnaryOp::address_of);
    core::for_each_operand(
        whole, [&](core::ExprId operand) { is_plain = is_plain && operand < id && found[operand.index]; });
    found[id.index] = is_plain;
  }
  return found;
}

Coverage::Coverage(const core::Program& program, const Ledger& ledger)
    : program_(program), by_statement_(program.stmts.size()), hits_(budgets::coverage_features) {
  const std::vector<bool> inspectable = inspectable_expressions(program);
  for (const core::StmtId id : program.stmts.ids()) {
    const core::Stmt::Node& node = program[id].node;
    if (const auto* branch = std::get_if<core::stmt::If>(&node))
      find_comparisons(id, branch->condition, inspectable);
    if (const auto* assign = std::get_if<core::stmt::Assign>(&node))
      find_comparisons(id, assign->value, inspectable);
    const auto* check = std::get_if<core::stmt::Check>(&node);
    if (check != nullptr && ledger.is_undecided({check->kind, program[id].span}))
      find_comparisons(id, check->condition, inspectable);
  }
}

void Coverage::find_comparisons(core::StmtId statement, core::ExprId id,
                                const std::vector<bool>& inspectable) {
  using core::BinaryOp;
  const core::Expr& whole = program_[id];
  if (whole.type != core::Types::of(core::Primitive::boolean) || !inspectable[id.index]) return;
  const auto* binary = std::get_if<core::expr::Binary>(&whole.node);
  const core::TypeId type = binary != nullptr ? program_[binary->left].type : whole.type;
  if (binary != nullptr &&
      (binary->op == BinaryOp::fits || (core::is_comparison(binary->op) && core::Types::is_integer(type)))) {
    by_statement_[statement.index].push_back(comparisons_.size());
    comparisons_.push_back({binary->left, binary->op == BinaryOp::fits ? core::ExprId{} : binary->right,
                            core::Types::is_signed(type),
                            std::holds_alternative<core::stmt::Check>(program_[statement].node)});
  } else if (binary != nullptr || std::holds_alternative<core::expr::Unary>(whole.node)) {
    core::for_each_operand(whole,
                           [&](core::ExprId operand) { find_comparisons(statement, operand, inspectable); });
  }
}

void Coverage::observe(const machine::Step& step, const machine::Machine& machine) {
  using machine::Rule;
  const bool is_edge = step.rule == Rule::if_true || step.rule == Rule::if_false || step.rule == Rule::wake ||
                       step.rule == Rule::spawn || step.rule == Rule::spawn_full ||
                       step.rule == Rule::each_next;
  if (is_edge) {
    const std::uint32_t key =
        (step.statement.index * 64 + static_cast<std::uint32_t>(step.rule)) * 0x9E3779B1U +
        caller_of(machine.configuration()) * 0x85EBCA6BU;
    const std::uint32_t edge = (key >> 12) % budgets::coverage_features;
    if (hits_[edge]++ == 0) touched_edges_.push_back(edge);
  }
  if ((!is_edge && step.rule != Rule::check_pass && step.rule != Rule::assign) ||
      by_statement_[step.statement.index].empty())
    return;
  const auto compare_all = [&](machine::Evaluator& evaluator) {
    for (std::size_t index : by_statement_[step.statement.index])
      compare(index, evaluator, machine.configuration().store);
  };
  machine.inspect(std::ref(compare_all));
}

void Coverage::compare(std::size_t index, machine::Evaluator& evaluator, const machine::Store& store) {
  Comparison& comparison = comparisons_[index];
  const auto number = [&](core::ExprId id) {
    const std::int64_t word = evaluator.number(id);
    return comparison.is_signed ? smt::Int{word} : smt::Int{static_cast<std::uint64_t>(word)};
  };
  const smt::Int difference = comparison.right
                                  ? number(comparison.left) - number(comparison.right)
                                  : smt::Int{store[evaluator.place(comparison.left)].elements().size()};
  if (!std::exchange(comparison.is_touched, true)) {
    comparison.values.fill(never);
    touched_comparisons_.push_back(index);
  }
  const std::array now{difference, -difference, difference > 0 ? -difference : never,
                       difference < 0 ? difference : never};
  for (std::size_t i = 0; i < now.size(); ++i)
    comparison.values.at(i) = std::max(comparison.values.at(i), now.at(i));
}

void Coverage::score(Feature feature, Score score) {
  const auto [entry, added] = best_.try_emplace(feature, score);
  if (added || score.beats(entry->second)) entry->second = records_[feature] = score;
}

void Coverage::end_reaction(std::size_t length) {
  for (std::uint32_t edge : touched_edges_) {
    const std::uint32_t count = std::exchange(hits_[edge], 0);
    const Feature kind = count < 4 ? count : std::min<Feature>(std::bit_width(count) + 1, count_classes - 1);
    score(edge * count_classes + kind, {0, length});
  }
  for (std::size_t index : touched_comparisons_) {
    Comparison& comparison = comparisons_[index];
    comparison.is_touched = false;
    for (std::size_t i = 0; i < comparison.values.size(); ++i) {
      if (comparison.values.at(i) != never)
        score(static_cast<Feature>(first_comparison + index * comparison.values.size() + i),
              {comparison.values.at(i), length, comparison.is_of_goal});
    }
  }
  touched_edges_.clear();
  touched_comparisons_.clear();
}

}  // namespace ceu::verify
