// Follows a run of the machine with terms beside its numbers, and collects the conditions of its path.
//
// Nothing here needs to be exact, since the machine judges every run that comes of it. A cell's term counts
// only while it evaluates to what the cell holds, so whatever is not followed becomes a constant.
#pragma once

#include <deque>

#include "checker/witness/replay.hpp"
#include "semantics/machine/evaluator.hpp"

namespace ceu::verify {

class SymbolicTrace {
 public:
  // A variable that stands for one value of one move.
  struct Symbol {
    smt::Term variable;
    core::TypeId type;
    std::size_t move, value;
  };
  struct Branch {
    core::StmtId statement;
    bool outcome;
    smt::Term condition;  // That the run goes this way.
  };

  SymbolicTrace(const core::Program& program, const std::vector<bool>& inspectable,
                const smt::Deadline& deadline)
      : terms(deadline), program_(program), inspectable_(inspectable) {}

  // Before the machine gets the move, whose values become symbols if asked.
  void begin_move(const run::Move& move, std::size_t position, bool is_symbolic);
  void observe(const machine::Step& step, const machine::Machine& machine);

  smt::Terms terms;
  std::vector<Symbol> symbols;
  std::vector<Branch> path;

 private:
  using Term = smt::Term;
  using Locals = std::map<core::VarId, Term>;
  // Shaped like a value of the machine. An absent term stands for a constant.
  struct Shadow {
    Term term;
    std::vector<Shadow> parts;
  };
  struct Stated {
    std::size_t move, value;
    std::optional<smt::Int> number;  // If it is to be a symbol.
  };

  Term add_symbol(core::TypeId type, const Stated& stated);
  smt::Interval range_of(core::TypeId type) const;
  void apply(const machine::Step& step);
  void branch(core::StmtId statement, core::ExprId condition, bool outcome);
  void choose(core::StmtId statement, const core::stmt::Choose& node);
  void receive(const core::stmt::Await& node);
  void append(const core::stmt::Append& node);

  bool only_assigns(core::StmtId statement) const;
  bool is_over_locals(core::ExprId id) const;
  void merge(core::StmtId statement, Locals& locals);

  Term term(core::ExprId id, const Locals& locals = {});
  Term term_or_constant(core::ExprId id, const Locals& locals);
  Term element(const core::expr::Element& node, core::TypeId type);
  Term constant(std::int64_t word, core::TypeId type);
  Shadow value(core::ExprId id);
  Shadow read(machine::CellId cell);
  void write(machine::CellId cell, const Shadow& value);

  const core::Program& program_;
  const std::vector<bool>& inspectable_;
  smt::Valuation values_;  // In this run.
  std::unordered_map<machine::CellId, Term> cells_;
  std::vector<Shadow> input_, emitted_;  // The latest payloads.
  std::map<std::string, std::deque<Stated>> stated_;
  // Of the step at hand.
  machine::Evaluator* evaluator_ = nullptr;
  const machine::Store* store_ = nullptr;
  std::function<void()> after_step_;  // Writes the cells that the step has yet to make.
  std::set<core::StmtId>
      merged_;  // The statements inside the last `If`, if both its branches have been followed.
};

}  // namespace ceu::verify
