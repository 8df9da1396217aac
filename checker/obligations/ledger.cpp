#include "checker/obligations/ledger.hpp"

#include <fmt/format.h>

#include "checker/memory/containers.hpp"
#include "semantics/support/error.hpp"

namespace ceu::verify {

namespace stmt = core::stmt;
using core::FaultKind;

std::uint64_t size_ceiling(const core::Program& program) {
  return (std::uint64_t{1} << std::min(program.types.target().pointer_bits - 1, 30)) - 1;
}

Ledger::Ledger(const core::Program& program, const Options& options) : program_(program), options_(options) {
  memory::for_each_statement(program, [&](core::CodeId, core::StmtId id) { add_statement(id); });
  for (const memory::Holder& holder : memory::find_holders(program)) {
    const core::Variable& variable = program[holder.variable];
    containers_.push_back({holder.variable, {}, variable.name, variable.span, holder.fixed});
    if (!holder.grows) continue;
    growing_.insert(obligation_of(holder.variable));
    require(obligation_of(holder.variable), {}, fmt::format("`{}` grows without limit", variable.name));
  }
  for (const auto& [id, invocations] : memory::find_recursions(program)) {
    const core::Code& code = program[id];
    containers_.push_back({{}, id, code.name, code.span, 0});
    growing_.insert({FaultKind::unbounded_memory, code.span});
    for (core::StmtId invocation : invocations) {
      require({FaultKind::unbounded_memory, code.span}, invocation,
              fmt::format("`{}` recurs without limit", code.name));
    }
  }
}

void Ledger::add_statement(core::StmtId id) {
  const core::Stmt& statement = program_[id];
  if (const auto* check = std::get_if<stmt::Check>(&statement.node))
    require({check->kind, statement.span}, id, check->message);
  if (std::holds_alternative<stmt::Loop>(statement.node) ||
      std::holds_alternative<stmt::ForEach>(statement.node)) {
    require({FaultKind::endless_reaction, statement.span}, id,
            "this loop goes round for ever within one reaction");
  }
  if (const core::Invocation* invocation = memory::invocation_of(statement);
      invocation != nullptr && options_.exclusive) {
    const auto is_alias = [&](core::ExprId argument) {
      return program_.types.as<core::type::Alias>(program_[argument].type) != nullptr;
    };
    if (std::ranges::count_if(invocation->arguments, is_alias) > 1) {
      require({FaultKind::shared_alias, statement.span}, id,
              fmt::format("`{}` gets two aliases to one location, and writes it",
                          program_[invocation->code].name));
    }
  }
}

void Ledger::require(ObligationId id, core::StmtId statement, std::string message) {
  if (options_.only && !options_.only(id.kind, id.span)) return;
  const std::scoped_lock lock(mutex_);
  const auto [entry, added] = entries_.try_emplace(id);
  Obligation& obligation = entry->second.obligation;
  if (added) obligation = {.kind = id.kind, .span = id.span, .message = std::move(message)};
  if (statement && std::ranges::count(obligation.statements, statement) == 0)
    obligation.statements.push_back(statement);
}

void Ledger::require_end_of_chain(core::StmtId spawn) {
  require({FaultKind::endless_reaction, program_[spawn].span}, spawn,
          "instances spawn each other for ever within one reaction");
}

std::vector<core::StmtId> Ledger::statements(ObligationId id) const {
  const std::scoped_lock lock(mutex_);
  return entries_.at(id).obligation.statements;
}

bool Ledger::is_undecided(ObligationId id) const {
  const std::scoped_lock lock(mutex_);
  const auto entry = entries_.find(id);
  return entry != entries_.end() && entry->second.obligation.status == Status::unknown;
}

bool Ledger::is_violated(ObligationId id) const {
  const std::scoped_lock lock(mutex_);
  return entries_.contains(id) && entries_.at(id).obligation.status == Status::violated;
}

bool Ledger::is_open(ObligationId id) const {
  const std::scoped_lock lock(mutex_);
  return is_undecided(id) || (entries_.contains(id) && entries_.at(id).bound > peak(id));
}

std::vector<ObligationId> Ledger::open() const {
  const std::scoped_lock lock(mutex_);
  std::vector<ObligationId> ids;
  for (const auto& [id, entry] : entries_) {
    if (entry.obligation.status == Status::unknown || (entry.bound && is_open(id))) ids.push_back(id);
  }
  return ids;
}

bool Ledger::is_pursued(ObligationId id) const {
  const std::scoped_lock lock(mutex_);
  return is_undecided(id) && !entries_.at(id).needs_contract;
}

bool Ledger::pursues_any() const {
  const std::scoped_lock lock(mutex_);
  return std::ranges::any_of(entries_, [](const auto& entry) {
    return entry.second.obligation.status == Status::unknown && !entry.second.needs_contract;
  });
}

bool Ledger::is_explained(ObligationId id) const {
  const std::scoped_lock lock(mutex_);
  return is_undecided(id) && entries_.at(id).firm;
}

void Ledger::prove(Proof, ObligationId id) {
  const std::scoped_lock lock(mutex_);
  if (is_undecided(id) && entries_.at(id).is_provable) entries_.at(id).obligation.status = Status::proved;
}

void Ledger::bound(Proof proof, ObligationId id, std::uint64_t most) {
  const std::scoped_lock lock(mutex_);
  const auto entry = entries_.find(id);
  if (entry == entries_.end() || entry->second.obligation.status == Status::violated) return;
  if (most >= size_ceiling(program_)) return;
  entry->second.bound = std::min(most, entry->second.bound.value_or(most));
  prove(proof, id);
}

void Ledger::refute(Witness witness) {
  const ObligationId id = witness.obligation;
  if (options_.only && !options_.only(id.kind, id.span)) return;
  const std::scoped_lock lock(mutex_);
  const auto contradiction = [&](std::string_view how) {
    const Place place = program_.source->locate(id.span);
    return InternalError(
        fmt::format("the {} at {}:{} {}, and then happened", name(id.kind), place.file, place.line, how));
  };
  if (!entries_.contains(id)) throw contradiction("had no obligation");
  Entry& entry = entries_.at(id);
  Obligation& obligation = entry.obligation;
  if (witness.condition) {
    if (obligation.status != Status::unknown || entry.needs_contract) return;
    entry.firm = entry.needs_contract = true;
    obligation.reason = std::move(witness.condition->reason);
    obligation.contract = std::move(witness.condition->contract);
    obligation.events = std::move(witness.events);
    return;
  }
  // The machine blames the outermost loop of an endless reaction, which may be one that another keeps waking.
  const auto may_be_endless = [](const auto& other) {
    return other.first.kind == FaultKind::endless_reaction &&
           other.second.obligation.status != Status::proved;
  };
  if (obligation.status == Status::proved &&
      (id.kind != FaultKind::endless_reaction || std::ranges::none_of(entries_, may_be_endless)))
    throw contradiction("was proved impossible");
  if (obligation.status == Status::violated) return;
  obligation.status = Status::violated;
  if (!witness.message.empty()) obligation.message = std::move(witness.message);
  obligation.events = std::move(witness.events);
  obligation.cycle = std::move(witness.cycle);
  obligation.notes = std::move(witness.notes);
  if (options_.on_violation) options_.on_violation(obligation);
}

void Ledger::exclude_from_proof(ObligationId id, std::string reason) {
  const std::scoped_lock lock(mutex_);
  if (is_undecided(id)) entries_.at(id).is_provable = false;
  explain(id, std::move(reason), true);
}

void Ledger::explain(ObligationId id, std::string reason, bool firm) {
  const std::scoped_lock lock(mutex_);
  if (!is_undecided(id) || entries_.at(id).firm) return;
  entries_.at(id).obligation.reason = std::move(reason);
  entries_.at(id).firm = firm;
}

void Ledger::note_missing_facts(ObligationId id, const std::vector<core::VarId>& variables) {
  std::vector<std::string> names;
  for (core::VarId variable : variables) {
    const std::string quoted = "`" + program_[variable].name + "`";
    if (!program_[variable].temporary && names.size() < budgets::named_variables &&
        std::ranges::count(names, quoted) == 0)
      names.push_back(quoted);
  }
  const std::scoped_lock lock(mutex_);
  if (!names.empty() && is_undecided(id))
    entries_.at(id).missing_facts = fmt::format("; the proof lacks a fact about {}", fmt::join(names, ", "));
}

void Ledger::suspect(Witness witness) {
  const std::scoped_lock lock(mutex_);
  if (suspected_.insert(witness.obligation).second) suspects_.push_back(std::move(witness));
}

std::vector<Witness> Ledger::take_suspects() {
  const std::scoped_lock lock(mutex_);
  return std::exchange(suspects_, {});
}

bool Ledger::has_suspects() const {
  const std::scoped_lock lock(mutex_);
  return !suspects_.empty();
}

void Ledger::observe(const std::map<core::VarId, std::size_t>& sizes) {
  const std::scoped_lock lock(mutex_);
  for (const auto& [variable, size] : sizes) {
    std::uint64_t& greatest = peaks_[obligation_of(variable)];
    greatest = std::max<std::uint64_t>(greatest, size);
  }
}

std::uint64_t Ledger::peak(ObligationId id) const {
  const std::scoped_lock lock(mutex_);
  const auto found = peaks_.find(id);
  return found == peaks_.end() ? 0 : found->second;
}

void Ledger::report_progress(std::string_view stage) const {
  if (!options_.on_progress) return;
  const std::scoped_lock lock(mutex_);
  const auto decided = std::ranges::count_if(
      entries_, [](const auto& entry) { return entry.second.obligation.status != Status::unknown; });
  options_.on_progress({stage, static_cast<std::size_t>(decided), entries_.size()});
}

Result Ledger::close(const std::string& reason) {
  Result result{.memory = {.emit_depth = emit_depth, .containers = containers_}, .assumptions = assumptions};
  result.assumptions.insert(result.assumptions.begin(), program_.assumptions.begin(),
                            program_.assumptions.end());
  for (Container& container : result.memory.containers) {
    const ObligationId id{FaultKind::unbounded_memory, container.span};
    if (growing_.contains(id)) {
      const std::optional<std::uint64_t> most = entries_.contains(id) ? entries_.at(id).bound : std::nullopt;
      container.max = most && container.max ? std::max(most, container.max) : std::nullopt;
      result.memory.bounded &= most.has_value();
    }
    container.reached = container.max == peak(id);
  }
  for (auto& [id, entry] : entries_) {
    Obligation& obligation = result.obligations.emplace_back(std::move(entry.obligation));
    if (obligation.status != Status::unknown) obligation.reason = obligation.contract = "";
    if (obligation.status == Status::proved) obligation.events.clear();
    if (obligation.status == Status::unknown && obligation.reason.empty())
      obligation.reason = reason + entry.missing_facts;
  }
  std::ranges::sort(result.obligations, {},
                    [](const Obligation& obligation) { return std::pair(obligation.span, obligation.kind); });
  return result;
}

}  // namespace ceu::verify
