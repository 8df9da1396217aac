#include "checker/trusted/run_checker.hpp"

#include "checker/memory/containers.hpp"

namespace ceu::verify {

using core::FaultKind;

void RunChecker::observe(const machine::Step& step) {
  using machine::Rule;
  if (step.rule == Rule::turn && has_moves_) is_determined_ = false;
  if (!step.statement) return;
  is_determined_ &= !is_open_to_outside(step.statement);
  if (step.rule == Rule::call || step.rule == Rule::spawn)
    ++entries_[program_[memory::invocation_of(program_[step.statement])->code].span];
}

// Whether the environment may do other than the machine does.
bool RunChecker::is_open_to_outside(core::StmtId id) const {
  namespace stmt = core::stmt;
  const core::Stmt& statement = program_[id];
  if (const auto* output = std::get_if<stmt::EmitOutput>(&statement.node))
    return output->result || !std::ranges::all_of(program_[output->output].payload, core::Types::is_scalar);
  return native_writers_.contains(id) || std::holds_alternative<stmt::Lua>(statement.node) ||
         std::holds_alternative<stmt::Choose>(statement.node) ||
         std::holds_alternative<stmt::Thread>(statement.node) ||
         std::holds_alternative<stmt::Interrupt>(statement.node);
}

bool RunChecker::conclude(const Run& run, Ledger& ledger) const {
  const bool has_ended = run.is_idle() ? !has_moves_ && !run.machine().async_pending()
                                       : !run.suspect() && run.obstacle().empty();
  if (!is_determined(run) || !has_ended) return false;

  const bool spins = run.fault() && run.fault()->kind == FaultKind::endless_reaction;
  ledger.observe(run.machine().peak_sizes());
  for (const Container& container : ledger.containers()) {
    const ObligationId id{FaultKind::unbounded_memory, container.span};
    const auto entered = entries_.find(container.span);
    if (!spins)
      ledger.bound({}, id, std::max(entered != entries_.end() ? entered->second : 0, ledger.peak(id)));
  }
  for (ObligationId id : ledger.open()) {
    const bool is_trap = id.kind != FaultKind::race && id.kind != FaultKind::shared_alias &&
                         id.kind != FaultKind::unbounded_memory;
    if (is_trap && id != run.fault()) ledger.prove({}, id);
  }
  return true;
}

}  // namespace ceu::verify
