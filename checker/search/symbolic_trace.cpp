#include "checker/search/symbolic_trace.hpp"

#include "checker/encode/operators.hpp"
#include "checker/memory/containers.hpp"
#include "checker/search/mutator.hpp"
#include "semantics/core/arithmetic.hpp"

namespace ceu::verify {
namespace {

bool is_whole_number(core::TypeId type) {
  return core::Types::is_integer(type) || type == core::Types::of(core::Primitive::boolean);
}

}  // namespace

smt::Interval SymbolicTrace::range_of(core::TypeId type) const {
  const smt::Int period = smt::Int{1} << program_.types.bits(type);
  return core::Types::is_signed(type) ? smt::Interval{-period / 2, period / 2 - 1}
                                      : smt::Interval{0, period - 1};
}

smt::Term SymbolicTrace::constant(std::int64_t word, core::TypeId type) {
  return terms.constant(core::Types::is_signed(type) ? smt::Int{word}
                                                     : smt::Int{static_cast<std::uint64_t>(word)});
}

smt::Term SymbolicTrace::add_symbol(core::TypeId type, const Stated& stated) {
  if (!stated.number || !is_whole_number(type) || !range_of(type).contains(*stated.number)) return {};
  const Term variable = terms.variable(range_of(type));
  values_.emplace(variable, *stated.number);
  symbols.push_back({variable, type, stated.move, stated.value});
  return variable;
}

void SymbolicTrace::begin_move(const run::Move& move, std::size_t position, bool is_symbolic) {
  const auto stated = [&](const std::vector<run::Datum>& values, std::size_t i) {
    return Stated{position, i, is_symbolic ? to_number(values[i]) : std::nullopt};
  };
  input_.clear();
  if (const auto* input = std::get_if<run::Input>(&move)) {
    for (std::size_t i = 0; i < input->values.size(); ++i)
      input_.push_back({add_symbol(program_[input->event].payload[i], stated(input->values, i))});
  } else if (const auto* natives = std::get_if<run::move::Values>(&move)) {
    for (std::size_t i = 0; i < natives->values.size(); ++i)
      stated_[natives->native].push_back(stated(natives->values, i));
  }
}

// Values.

SymbolicTrace::Shadow SymbolicTrace::read(machine::CellId cell) {
  const machine::Cell& held = (*store_)[cell];
  Shadow shadow;
  if (const auto found = cells_.find(cell);
      found != cells_.end() && is_whole_number(held.type) &&
      terms.known(constant(held.word, held.type)) == terms.evaluate(found->second, values_))
    shadow.term = found->second;
  for (const machine::CellId part : held.elements()) shadow.parts.push_back(read(part));
  return shadow;
}

void SymbolicTrace::write(machine::CellId cell, const Shadow& value) {
  cells_.erase(cell);
  if (value.term && !terms.known(value.term)) cells_.emplace(cell, value.term);
  const std::span<const machine::CellId> parts = (*store_)[cell].elements();
  for (std::size_t i = 0; i < parts.size(); ++i)
    write(parts[i], i < value.parts.size() ? value.parts[i] : Shadow{});
}

SymbolicTrace::Shadow SymbolicTrace::value(core::ExprId id) {
  const core::Expr& whole = program_[id];
  if (is_whole_number(whole.type)) return {term(id)};
  const auto* unary = std::get_if<core::expr::Unary>(&whole.node);
  if (unary != nullptr && unary->op == core::UnaryOp::some) return {{}, {value(unary->operand)}};
  return is_place(whole) && inspectable_[id.index] ? read(evaluator_->place(id)) : Shadow{};
}

smt::Term SymbolicTrace::term_or_constant(core::ExprId id, const Locals& locals) {
  const Term symbolic = term(id, locals);
  return symbolic ? symbolic : constant(evaluator_->number(id), program_[id].type);
}

// A symbolic index chooses among the elements of a short vector.
smt::Term SymbolicTrace::element(const core::expr::Element& node, core::TypeId type) {
  const Term index = term(node.index);
  if (!index || program_.types.as<core::type::Vector>(program_[node.vector].type) == nullptr) return {};
  const std::span<const machine::CellId> elements = (*store_)[evaluator_->place(node.vector)].elements();
  Term chosen;
  for (std::size_t i = 0; i < elements.size() && elements.size() <= budgets::table_entries; ++i) {
    Term own = read(elements[i]).term;
    if (!own) own = constant((*store_)[elements[i]].word, type);
    chosen = chosen ? terms.choice(terms.equal(index, i), own, chosen) : own;
  }
  return chosen;
}

// Absent if no symbol flows into it. `locals` hide what the machine's variables hold.
smt::Term SymbolicTrace::term(core::ExprId id, const Locals& locals) {
  namespace expr = core::expr;
  using core::UnaryOp;
  const core::Expr& whole = program_[id];
  if (!inspectable_[id.index] || !is_whole_number(whole.type)) return {};
  if (const auto* local = std::get_if<expr::Local>(&whole.node);
      local != nullptr && locals.contains(local->variable))
    return locals.at(local->variable);
  if (const auto* indexed = std::get_if<expr::Element>(&whole.node)) {
    if (const Term chosen = element(*indexed, whole.type)) return chosen;
  }
  if (is_place(whole)) return read(evaluator_->place(id)).term;

  if (const auto* unary = std::get_if<expr::Unary>(&whole.node)) {
    const Term operand = term(unary->operand, locals);
    if (!operand) return {};
    if (unary->op == UnaryOp::logical_not) return terms.negation(operand);
    if (!core::Types::is_integer(whole.type)) return terms.negation(terms.equal(operand, 0));
    if (unary->op != UnaryOp::negate && unary->op != UnaryOp::complement)
      return terms.wrap(operand, range_of(whole.type));
    return terms.wrap(terms.subtract(terms.constant(unary->op == UnaryOp::negate ? 0 : -1), operand),
                      range_of(whole.type));
  }
  const auto combine = [&](const auto& node) -> Term {
    if (!is_whole_number(program_[node.left].type) || !is_whole_number(program_[node.right].type)) return {};
    const Term left = term(node.left, locals);
    const Term right = term(node.right, locals);
    if (!left && !right) return {};
    const auto number = [&](core::ExprId side) {
      return constant(evaluator_->number(side), program_[side].type);
    };
    return encode::exact_result(terms, node.op, left ? left : number(node.left),
                                right ? right : number(node.right),
                                program_.types.bits(program_[node.left].type));
  };
  if (const auto* binary = std::get_if<expr::Binary>(&whole.node)) {
    const Term exact = combine(*binary);
    return exact ? terms.wrap(exact, range_of(whole.type)) : exact;
  }
  const auto* wraps = std::get_if<expr::Wraps>(&whole.node);
  const Term exact = wraps != nullptr ? combine(*wraps) : Term{};
  return exact ? terms.negation(terms.within(exact, range_of(program_[wraps->left].type))) : exact;
}

// Branches that only compute. To fix each bit that a CRC tests would leave none to solve for, so both
// branches of such an `If` are followed, and their results merged.

bool SymbolicTrace::is_over_locals(core::ExprId id) const {
  const core::Expr& whole = program_[id];
  bool holds = inspectable_[id.index] && is_whole_number(whole.type);
  core::for_each_operand(whole, [&](core::ExprId operand) { holds = holds && is_over_locals(operand); });
  const auto* binary = std::get_if<core::expr::Binary>(&whole.node);
  const bool divides =
      binary != nullptr && (binary->op == core::BinaryOp::divide || binary->op == core::BinaryOp::remainder);
  return holds && (!divides || std::holds_alternative<core::expr::Integer>(program_[binary->right].node));
}

bool SymbolicTrace::only_assigns(core::StmtId statement) const {
  if (!statement) return true;
  if (const auto* assign = std::get_if<core::stmt::Assign>(&program_[statement].node))
    return is_over_locals(assign->place) && is_over_locals(assign->value);
  const auto* block = std::get_if<core::stmt::Block>(&program_[statement].node);
  return block != nullptr && block->locals.empty() &&
         std::ranges::all_of(block->body, [&](core::StmtId inner) { return only_assigns(inner); });
}

void SymbolicTrace::merge(core::StmtId statement, Locals& locals) {
  if (!statement) return;
  merged_.insert(statement);
  core::for_each_body(program_[statement], [&](core::StmtId inner) { merge(inner, locals); });
  const auto* assign = std::get_if<core::stmt::Assign>(&program_[statement].node);
  if (assign == nullptr) return;
  const Term assigned = term_or_constant(assign->value, locals);
  locals[std::get<core::expr::Local>(program_[assign->place].node).variable] = assigned;
}

// Steps.

void SymbolicTrace::branch(core::StmtId statement, core::ExprId condition, bool outcome) {
  merged_.clear();
  const Term test = term(condition);
  if (!test || terms.known(test) || (terms.evaluate(test, values_) == 1) != outcome) return;
  const auto* node = std::get_if<core::stmt::If>(&program_[statement].node);
  if (node == nullptr || !only_assigns(node->then) || !only_assigns(node->otherwise))
    return path.push_back({statement, outcome, outcome ? test : terms.negation(test)});

  Locals then;
  Locals otherwise;
  merge(node->then, then);
  merge(node->otherwise, otherwise);
  Locals assigned = then;
  assigned.insert(otherwise.begin(), otherwise.end());
  for (const auto& [variable, unused] : assigned) {
    const machine::CellId cell = evaluator_->variable(variable);
    Term before = read(cell).term;
    if (!before) before = constant((*store_)[cell].word, program_[variable].type);
    write(cell, {terms.choice(test, then.try_emplace(variable, before).first->second,
                              otherwise.try_emplace(variable, before).first->second)});
  }
}

void SymbolicTrace::choose(core::StmtId statement, const core::stmt::Choose& node) {
  std::deque<Stated>& pending = stated_[node.native];
  if (pending.empty()) return;
  const Term chosen = add_symbol(program_[node.result].type, pending.front());
  pending.pop_front();
  write(evaluator_->variable(node.result), {chosen});
  if (!chosen || !node.low || !inspectable_[node.low.index] || !inspectable_[node.high.index]) return;
  const Term is_above = terms.at_most(term_or_constant(node.low, {}), chosen);
  path.push_back(
      {statement, true, terms.both(is_above, terms.at_most(chosen, term_or_constant(node.high, {})))});
}

void SymbolicTrace::receive(const core::stmt::Await& node) {
  const bool is_input = std::holds_alternative<core::trigger::Input>(node.trigger);
  const std::vector<Shadow>& payload = is_input ? input_ : emitted_;
  for (std::size_t i = 0; i < node.results.size(); ++i)
    write(evaluator_->variable(node.results[i]), i < payload.size() ? payload[i] : Shadow{});
}

void SymbolicTrace::append(const core::stmt::Append& node) {
  if (!inspectable_[node.vector.index] || node.what == core::stmt::Append::What::text) return;
  const machine::CellId vector = evaluator_->place(node.vector);
  const Shadow source = value(node.source);
  after_step_ = [this, vector, first = (*store_)[vector].elements().size(),
                 added =
                     node.what == core::stmt::Append::What::element ? std::vector{source} : source.parts] {
    const std::span<const machine::CellId> elements = (*store_)[vector].elements();
    for (std::size_t i = 0; i < added.size() && first + i < elements.size(); ++i)
      write(elements[first + i], added[i]);
  };
}

void SymbolicTrace::apply(const machine::Step& step) {
  namespace stmt = core::stmt;
  using machine::Rule;
  const core::Stmt::Node& node = program_[step.statement].node;
  const auto values = [&](const std::vector<core::ExprId>& ids) {
    std::vector<Shadow> found;
    found.reserve(ids.size());
    for (const core::ExprId id : ids) found.push_back(value(id));
    return found;
  };
  switch (step.rule) {
    case Rule::if_true:
    case Rule::if_false:
      return branch(step.statement, std::get<stmt::If>(node).condition, step.rule == Rule::if_true);
    case Rule::check_pass: return branch(step.statement, std::get<stmt::Check>(node).condition, true);
    case Rule::assume: return branch(step.statement, std::get<stmt::Assume>(node).condition, true);
    case Rule::choose: return choose(step.statement, std::get<stmt::Choose>(node));
    case Rule::append: return append(std::get<stmt::Append>(node));
    case Rule::emit: emitted_ = values(std::get<stmt::Emit>(node).arguments); return;
    case Rule::wake:
      if (const auto* await = std::get_if<stmt::Await>(&node)) receive(*await);
      return;
    case Rule::assign:
      if (const auto& [place, source] = std::get<stmt::Assign>(node);
          inspectable_[place.index] && !merged_.contains(step.statement))
        after_step_ = [this, cell = evaluator_->place(place), assigned = value(source)] {
          write(cell, assigned);
        };
      return;
    case Rule::call:
    case Rule::spawn: {
      const core::Invocation& invocation = *memory::invocation_of(program_[step.statement]);
      after_step_ = [this, &code = program_[invocation.code], given = values(invocation.arguments)] {
        for (std::size_t i = 0; i < given.size(); ++i)
          write(evaluator_->variable(code.parameters[i]), given[i]);
      };
      return;
    }
    case Rule::return_:
      if (const auto& [invocation, result] = std::get<stmt::Call>(node); result) {
        after_step_ = [this, target = result,
                       returned = read(evaluator_->variable(program_[invocation.code].result))] {
          write(evaluator_->variable(target), returned);
        };
      }
      return;
    default: return;
  }
}

void SymbolicTrace::observe(const machine::Step& step, const machine::Machine& machine) {
  const std::function<void()> finish_last = std::exchange(after_step_, {});
  const machine::Configuration& now = machine.configuration();
  if ((symbols.empty() && step.rule != machine::Rule::choose) || terms.size() > budgets::symbolic_terms ||
      !step.statement || now.agenda.empty() || !now.agenda.back().trail ||
      now.trails[now.agenda.back().trail].frames.empty())
    return;
  store_ = &now.store;
  machine.inspect([&](machine::Evaluator& evaluator) {
    evaluator_ = &evaluator;
    // A routine that preempts this step runs in another activation.
    if (finish_last && step.rule != machine::Rule::interrupt && step.rule != machine::Rule::thread_run)
      finish_last();
    apply(step);
  });
}

}  // namespace ceu::verify
