#include "checker/verify/vacuity.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "checker/budgets.hpp"
#include "checker/memory/containers.hpp"

namespace ceu::verify {
namespace {

namespace stmt = core::stmt;
using core::StmtId;

// Assumptions, between two probes.
struct Gate {
  Span span;
  std::string impossibility;
};

// A copy of a program with probes: checks that may fail wherever they are reached, so that `proved` means
// "never reached". The probes of gate n have the empty spans at 2n and 2n + 1, which no other check has.
class Probed {
 public:
  explicit Probed(const core::Program& original) : program(original), original_(original) {
    memory::for_each_statement(original, [&](core::CodeId code, StmtId id) {
      if (std::holds_alternative<stmt::Block>(original[id].node) && !is_environment(id, code))
        probe_contracts(id, code);
    });
    probe_inputs();
  }

  core::Program program;
  std::vector<Gate> gates;

 private:
  // The environments' trails come before the first statement of the program's text.
  std::vector<StmtId> environment_trails() const {
    std::vector<StmtId> top = std::get<stmt::Block>(original_[original_[core::Program::root].body].node).body;
    top.erase(std::ranges::find_if(top, [&](StmtId id) { return original_[id].begins.has_value(); }),
              top.end());
    return top;
  }

  bool is_environment(StmtId id, core::CodeId code) const {
    return original_[code].of_environment || std::ranges::count(trails_, id) > 0;
  }

  void visit_inside(StmtId id, std::set<core::CodeId>& seen,
                    const std::function<void(const core::Stmt&)>& visit) const {
    visit(original_[id]);
    core::for_each_body(original_[id], [&](StmtId body) { visit_inside(body, seen, visit); });
    const core::Invocation* invocation = memory::invocation_of(original_[id]);
    if (invocation != nullptr && seen.insert(invocation->code).second)
      visit_inside(original_[invocation->code].body, seen, visit);
  }

  std::optional<Span> first_assumption(StmtId id) const {
    std::optional<Span> first;
    std::set<core::CodeId> seen;
    visit_inside(id, seen, [&](const core::Stmt& statement) {
      if (!first && std::holds_alternative<stmt::Assume>(statement.node)) first = statement.span;
    });
    return first;
  }

  StmtId add(core::Stmt::Node node, Span span = {}) { return program.stmts.add({span, std::move(node)}); }

  StmtId probe(core::CodeId code, bool is_after) {
    const auto at = static_cast<std::uint32_t>(2 * (gates.size() - 1) + (is_after ? 1 : 0));
    const core::TypeId boolean = core::Types::of(core::Primitive::boolean);
    const core::VarId passes = program.variables.add({"passes", boolean, code, {}, true, true});
    const core::ExprId condition = program.exprs.add({boolean, core::expr::Local{passes}});
    return add(stmt::Block{{},
                           {passes},
                           {add(stmt::Choose{.result = passes, .native = "_probe"}),
                            add(stmt::Check{core::FaultKind::assertion, condition}, {at, at})}});
  }

  // An interrupt's contract is there to forbid it, so it is left out.
  void probe_contracts(StmtId block, core::CodeId code) {
    std::vector<StmtId> body;
    for (const StmtId id : std::get<stmt::Block>(original_[block].node).body) {
      const auto* call = std::get_if<stmt::Call>(&original_[id].node);
      const core::Code* contract = call != nullptr ? &original_[call->invocation.code] : nullptr;
      if (contract == nullptr || !contract->of_environment || contract->name.starts_with("Interrupt_") ||
          !first_assumption(id)) {
        body.push_back(id);
        continue;
      }
      gates.push_back({original_[id].span, fmt::format("`{}` can never return here", contract->name)});
      body.insert(body.end(), {probe(code, false), id, probe(code, true)});
    }
    std::get<stmt::Block>(program.stmts[block].node).body = std::move(body);
  }

  // A trail before the environments' sees what is offered, and one after them sees what they let through.
  void probe_inputs() {
    std::optional<Span> assumption;
    std::set<core::ExternalId> inputs;
    for (const StmtId id : trails_) {
      if (!assumption) assumption = first_assumption(id);
      std::set<core::CodeId> seen;
      visit_inside(id, seen, [&](const core::Stmt& statement) {
        const auto* await = std::get_if<stmt::Await>(&statement.node);
        const core::Trigger* trigger = await != nullptr ? &await->trigger : nullptr;
        if (const auto* input = std::get_if<core::trigger::Input>(trigger)) inputs.insert(input->input);
      });
    }
    if (!assumption) return;
    gates.push_back({*assumption, "the program can never boot"});
    std::vector<StmtId> before{probe(core::Program::root, false)};
    std::vector<StmtId> after{probe(core::Program::root, true)};
    for (const core::ExternalId input : inputs) {
      gates.push_back({*assumption, fmt::format("`{}` can never come", original_[input].name)});
      const auto listener = [&](bool is_after) {
        return add(stmt::Fork{add(stmt::Block{
            {}, {}, {add(stmt::Await{core::trigger::Input{input}}), probe(core::Program::root, is_after)}})});
      };
      before.push_back(listener(false));
      after.push_back(listener(true));
    }
    std::vector<StmtId>& top =
        std::get<stmt::Block>(program.stmts[program[core::Program::root].body].node).body;
    top.insert(top.begin() + std::ssize(trails_), after.begin(), after.end());
    top.insert(top.begin(), before.begin(), before.end());
  }

  const core::Program& original_;
  std::vector<StmtId> trails_ = environment_trails();
};

}  // namespace

void Vacuity::add_to(Result& result) const {
  result.assumptions.insert(result.assumptions.end(), doubts.begin(), doubts.end());
  if (contradictions.empty()) return;
  for (Obligation& obligation : result.obligations) {
    if (obligation.status != Status::proved) continue;
    obligation.status = Status::unknown;
    obligation.reason = "its proof may rest on assumptions that contradict each other";
  }
  for (Container& container : result.memory.containers) container.max.reset();
  result.memory.bounded = result.memory.containers.empty();
  result.obligations.insert(result.obligations.begin(), contradictions.begin(), contradictions.end());
}

Vacuity check_vacuity(const core::Program& program, Options options,
                      const std::function<Result(const core::Program&, const Options&)>& decide) {
  if (std::ranges::none_of(program.stmts, [](const core::Stmt& statement) {
        return std::holds_alternative<stmt::Assume>(statement.node);
      }))
    return {};
  const Probed probed(program);
  if (probed.gates.empty()) return {};
  options.timeout /= budgets::vacuity_time_divisor;
  options.engines = all_engines();
  options.uses_all_time = false;
  options.on_violation = {};
  options.exclusive = false;
  options.only = [](core::FaultKind kind, Span span) {
    return kind == core::FaultKind::assertion && span.begin == span.end;
  };
  std::vector<Status> probes(2 * probed.gates.size(), Status::unknown);
  for (const Obligation& probe : decide(probed.program, options).obligations)
    probes.at(probe.span.begin) = probe.status;

  Vacuity found;
  for (std::size_t i = 0; i < probed.gates.size(); ++i) {
    const Gate& gate = probed.gates[i];
    if (probes[2 * i] == Status::proved || probes[2 * i + 1] == Status::violated) continue;
    if (probes[2 * i + 1] == Status::proved) {
      found.contradictions.push_back({.kind = core::FaultKind::assertion,
                                      .span = gate.span,
                                      .message = "the environment's assumptions contradict each other",
                                      .reason = "under them, " + gate.impossibility});
    } else {
      const Place place = program.source->locate(gate.span);
      found.doubts.push_back(fmt::format("the assumptions at {}:{} can hold; it was not ruled out that {}",
                                         place.file, place.line, gate.impossibility));
    }
  }
  return found;
}

}  // namespace ceu::verify
