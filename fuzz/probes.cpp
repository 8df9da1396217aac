#include "fuzz/probes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <set>

#include "fuzz/runs.hpp"
#include "semantics/core/print.hpp"
#include "semantics/machine/evaluator.hpp"

namespace ceu::fuzz {
namespace {

constexpr std::size_t values_in_a_probe = 4;

void for_each_statement(const core::Program& program, core::StmtId id,
                        const std::function<void(core::StmtId)>& visit) {
  visit(id);
  for_each_body(program[id], [&](core::StmtId inner) { for_each_statement(program, inner, visit); });
}

bool mentions(const core::Program& program, core::ExprId id, core::VarId variable) {
  const auto* local = std::get_if<core::expr::Local>(&program[id].node);
  bool found = local != nullptr && local->variable == variable;
  for_each_operand(program[id],
                   [&](core::ExprId operand) { found = found || mentions(program, operand, variable); });
  return found;
}

bool mentions(const core::Program& program, core::StmtId id, core::VarId variable) {
  bool found = false;
  for_each_statement(program, id, [&](core::StmtId inner) {
    for_each_operand(program[inner],
                     [&](core::ExprId operand) { found = found || mentions(program, operand, variable); });
  });
  return found;
}

// Whether evaluating it once more changes nothing, on any back end.
bool is_plain(const core::Program& program, core::ExprId id) {
  const core::TypeId type = program[id].type;
  bool found = program.types.as<core::type::Native>(type) == nullptr && native_name(program, id).empty();
  if (const auto* unary = std::get_if<core::expr::Unary>(&program[id].node))
    found = found && unary->op != core::UnaryOp::address_of;
  for_each_operand(program[id], [&](core::ExprId operand) { found = found && is_plain(program, operand); });
  return found;
}

Probe observe(const machine::Machine& machine, core::StmtId statement,
              const std::vector<core::ExprId>& observed, std::string property) {
  Probe probe{statement, {}, std::move(property)};
  machine.inspect([&](machine::Evaluator& evaluator) {
    for (const core::ExprId id : observed) probe.values.emplace_back(id, evaluator.number(id));
  });
  return probe;
}

}  // namespace

void ProbedProgram::add_observables(core::ExprId place, std::vector<core::ExprId>& observables) {
  const core::TypeId type = program_[place].type;
  const auto add = [&](core::Primitive result, core::UnaryOp op) {
    observables.push_back(program_.exprs.add({core::Types::of(result), core::expr::Unary{op, place}}));
  };
  if (core::Types::is_scalar(type)) observables.push_back(place);
  if (program_.types.as<core::type::Vector>(type) != nullptr)
    add(core::Primitive::usize, core::UnaryOp::length);
  if (program_.types.as<core::type::Option>(type) != nullptr)
    add(core::Primitive::boolean, core::UnaryOp::is_set);
  if (program_.types.as<core::type::Alias>(type) != nullptr)
    add(core::Primitive::boolean, core::UnaryOp::is_live);
  if (const auto* record = program_.types.as<core::type::Record>(type)) {
    const std::vector<core::Data::Field>& fields = program_[record->data].fields;
    for (std::uint32_t i = 0; i < fields.size(); ++i)
      add_observables(program_.exprs.add({fields[i].type, core::expr::Field{place, i}}), observables);
  }
}

void ProbedProgram::list_observables(core::StmtId id, std::vector<core::ExprId> observables, Scopes& scopes) {
  scopes[id] = observables;
  const auto* block = std::get_if<core::stmt::Block>(&program_[id].node);
  std::vector<core::VarId> undeclared = block != nullptr ? block->locals : std::vector<core::VarId>();
  for_each_body(program_[id], [&](core::StmtId inner) {
    list_observables(inner, observables, scopes);
    // No program can read a variable before it is declared, so the verifier need not know what it holds.
    std::erase_if(undeclared, [&](core::VarId local) {
      if (program_[local].temporary || !mentions(program_, inner, local)) return false;
      add_observables(program_.exprs.add({program_[local].type, core::expr::Local{local}}), observables);
      return true;
    });
  });
}

void ProbedProgram::probe_states(const std::vector<run::Input>& inputs, std::size_t count, Dice& dice) {
  Scopes scopes;
  for (const core::Code& code : program_.codes) {
    std::vector<core::ExprId> own;
    for (const core::VarId parameter : code.parameters)
      add_observables(program_.exprs.add({program_[parameter].type, core::expr::Local{parameter}}), own);
    list_observables(code.body, own, scopes);
  }
  // One visit of each statement, so that those which run seldom count as much as the rest.
  std::map<core::StmtId, std::pair<std::size_t, Probe>> visits;
  run_at_random(program_, inputs, dice, [&](const machine::Machine& machine, core::StmtId id) {
    auto& [times, probe] = visits[id];
    if (dice.below(++times) != 0) return;
    std::vector<core::ExprId> picked;
    for (std::size_t i = 0; i < std::min(values_in_a_probe, scopes[id].size()); ++i)
      picked.push_back(dice.pick(scopes[id]));
    probe = observe(machine, id, picked, "cover");
    // NaN equals nothing.
    std::erase_if(probe.values, [&](const auto& value) {
      return core::Types::is_real(program_[value.first].type) &&
             std::isnan(std::bit_cast<double>(value.second));
    });
  });
  for (std::size_t left = visits.size(); const auto& [id, visit] : visits) {
    if (dice.below(left--) >= count) continue;
    probes_.push_back(visit.second);
    --count;
  }
}

void ProbedProgram::probe_result(const std::vector<run::Input>& inputs, Dice& dice) {
  std::optional<Probe> result;
  run_at_random(program_, inputs, dice, [&](const machine::Machine& machine, core::StmtId id) {
    const auto* output = std::get_if<core::stmt::EmitOutput>(&program_[id].node);
    const auto is_number = [&](core::ExprId value) {
      return is_plain(program_, value) && core::Types::is_integer(program_[value].type);
    };
    std::vector<core::ExprId> numbers;
    if (output != nullptr) std::ranges::copy_if(output->arguments, std::back_inserter(numbers), is_number);
    if (!numbers.empty() || !result || result->values.empty())
      result = observe(machine, id, numbers, "needle");
  });
  if (result) probes_.push_back(std::move(*result));
}

void ProbedProgram::probe_outputs(const std::vector<run::Output>& outputs, std::size_t count, Dice& dice) {
  std::map<std::int64_t, core::StmtId> marked;
  for (const core::Code& code : program_.codes) {
    for_each_statement(program_, code.body, [&](core::StmtId id) {
      const auto* output = std::get_if<core::stmt::EmitOutput>(&program_[id].node);
      if (output == nullptr || program_[output->output].name != "Q") return;
      const auto* mark = std::get_if<core::expr::Integer>(&program_[output->arguments.at(0)].node);
      // The loose generator may copy a statement, and its mark then tells none.
      if (mark != nullptr &&
          (!marked.emplace(mark->value, id).second || !is_plain(program_, output->arguments.at(1))))
        marked[mark->value] = {};
    });
  }
  std::set<std::pair<core::StmtId, std::int64_t>> seen;
  for (const run::Output& output : outputs) {
    if (output.event != "Q") continue;
    if (const core::StmtId id = marked[std::get<std::int64_t>(output.values.at(0))])
      seen.emplace(id, std::get<std::int64_t>(output.values.at(1)));
  }
  for (std::size_t left = seen.size(); const auto& [id, value] : seen) {
    if (dice.below(left--) >= count) continue;
    probes_.push_back(
        {id, {{std::get<core::stmt::EmitOutput>(program_[id].node).arguments[1], value}}, "against-c"});
    --count;
  }
}

core::StmtId ProbedProgram::assertion(const Probe& probe, Span span, core::CodeId code, bool is_trap) {
  const core::TypeId boolean = core::Types::of(core::Primitive::boolean);
  const auto add = [&](core::TypeId type, core::Expr::Node node) {
    return program_.exprs.add({type, std::move(node)});
  };
  core::ExprId differs = add(boolean, core::expr::Integer{0});
  for (auto [observed, value] : probe.values) {
    core::TypeId type = program_[observed].type;
    if (core::Types::is_integer(type)) {
      type = program_.types.promoted(type);
      if (type != program_[observed].type)
        observed = add(type, core::expr::Unary{core::UnaryOp::convert, observed});
    }
    const core::ExprId constant = core::Types::is_real(type)
                                      ? add(type, core::expr::Real{std::bit_cast<double>(value)})
                                      : add(type, core::expr::Integer{value});
    differs = add(
        boolean,
        core::expr::Binary{core::BinaryOp::logical_or, differs,
                           add(boolean, core::expr::Binary{core::BinaryOp::not_equal, observed, constant})});
  }
  core::StmtId check = program_.stmts.add({span, core::stmt::Check{core::FaultKind::assertion, differs}});
  if (!is_trap) {
    const core::VarId is_tested = program_.variables.add({"probe", boolean, code, span, true});
    const core::StmtId then = program_.stmts.add({span, core::stmt::Block{.body = {check}}});
    const core::StmtId choice = program_.stmts.add(
        {span, core::stmt::Choose{.result = is_tested, .native = fmt::format("_probe{}", span.end)}});
    const core::StmtId test =
        program_.stmts.add({span, core::stmt::If{add(boolean, core::expr::Local{is_tested}), then}});
    check = program_.stmts.add({span, core::stmt::Block{.locals = {is_tested}, .body = {choice, test}}});
  }
  // A routine that came just before the statement must be able to come before its probe.
  program_.stmts[check].begins = program_[probe.statement].begins;
  return check;
}

// The span of an assertion ends past the text, as no other does, and so tells its probe.
const core::Program& ProbedProgram::insert_assertions(bool are_traps) {
  std::map<core::StmtId, std::pair<core::StmtId, core::CodeId>> holders;
  for (const core::CodeId code : program_.codes.ids()) {
    for_each_statement(program_, program_[code].body, [&](core::StmtId id) {
      for_each_body(program_[id], [&](core::StmtId inner) { holders[inner] = {id, code}; });
    });
  }
  for (std::uint32_t end = first_end(); const Probe& probe : probes_) {
    const auto [holder, code] = holders.at(probe.statement);
    const core::StmtId check =
        assertion(probe, {program_[probe.statement].span.begin, end++}, code, are_traps);
    std::vector<core::StmtId>& body = std::get<core::stmt::Block>(program_.stmts[holder].node).body;
    body.insert(std::ranges::find(body, probe.statement), check);
  }
  return program_;
}

const Probe* ProbedProgram::probe_at(Span assertion) const {
  return assertion.end >= first_end() ? &probes_.at(assertion.end - first_end()) : nullptr;
}

std::string ProbedProgram::describe(const Probe& probe) const {
  std::string text = fmt::format("line {}", program_.source->locate(program_[probe.statement].span).line);
  for (const auto& [observed, value] : probe.values) {
    text += core::Types::is_real(program_[observed].type)
                ? fmt::format(", {} = {}", to_string(program_, observed), std::bit_cast<double>(value))
                : fmt::format(", {} = {}", to_string(program_, observed), value);
  }
  return text;
}

}  // namespace ceu::fuzz
