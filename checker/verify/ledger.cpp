#include "checker/verify/ledger.hpp"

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
    if (holder.grows)
      require(topic_of(holder.variable), {}, fmt::format("`{}` grows without limit", variable.name));
  }
  for (const auto& [id, invocations] : memory::find_recursions(program)) {
    const core::Code& code = program[id];
    containers_.push_back({{}, id, code.name, code.span, 0});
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

void Ledger::require(Topic topic, core::StmtId statement, std::string message) {
  if (options_.only && !options_.only(topic.kind, topic.span)) return;
  const auto [entry, added] = entries_.try_emplace(topic);
  Obligation& obligation = entry->second.obligation;
  if (added) obligation = {.kind = topic.kind, .span = topic.span, .message = std::move(message)};
  if (statement && std::ranges::count(obligation.statements, statement) == 0)
    obligation.statements.push_back(statement);
}

void Ledger::require_end_of_chain(core::StmtId spawn) {
  require({FaultKind::endless_reaction, program_[spawn].span}, spawn,
          "instances spawn each other for ever within one reaction");
}

bool Ledger::is_undecided(Topic topic) const {
  const auto entry = entries_.find(topic);
  return entry != entries_.end() && entry->second.obligation.status == Status::unknown;
}

bool Ledger::is_open(Topic topic) const {
  const auto entry = entries_.find(topic);
  return is_undecided(topic) || (entry != entries_.end() && entry->second.bound > peak(topic));
}

std::vector<Topic> Ledger::open() const {
  std::vector<Topic> topics;
  for (const auto& [topic, entry] : entries_) {
    if (is_open(topic)) topics.push_back(topic);
  }
  return topics;
}

void Ledger::exclude_from_proof(Topic topic, std::string reason) {
  if (is_undecided(topic)) entries_.at(topic).is_provable = false;
  explain(topic, std::move(reason), true);
}

void Ledger::prove(Topic topic) {
  if (is_undecided(topic) && entries_.at(topic).is_provable)
    entries_.at(topic).obligation.status = Status::proved;
}

void Ledger::refute(Witness witness) {
  const auto entry = entries_.find(witness.topic);
  if (entry == entries_.end()) return;
  Obligation& obligation = entry->second.obligation;
  if (witness.condition) {
    if (obligation.status != Status::unknown || !obligation.events.empty()) return;
    entry->second.firm = true;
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
      (obligation.kind != FaultKind::endless_reaction || std::ranges::none_of(entries_, may_be_endless))) {
    const Place place = program_.source->locate(obligation.span);
    throw InternalError(fmt::format("the {} at {}:{} was proved impossible, and then happened",
                                    name(obligation.kind), place.file, place.line));
  }
  if (obligation.status == Status::violated) return;
  obligation.status = Status::violated;
  if (!witness.message.empty()) obligation.message = std::move(witness.message);
  obligation.events = std::move(witness.events);
  obligation.cycle = std::move(witness.cycle);
  obligation.notes = std::move(witness.notes);
}

void Ledger::explain(Topic topic, std::string reason, bool firm) {
  if (!is_undecided(topic) || entries_.at(topic).firm) return;
  entries_.at(topic).obligation.reason = std::move(reason);
  entries_.at(topic).firm = firm;
}

void Ledger::bound(Topic topic, std::uint64_t most) {
  const auto entry = entries_.find(topic);
  if (entry == entries_.end() || entry->second.obligation.status == Status::violated) return;
  if (most >= size_ceiling(program_)) return;
  entry->second.bound = std::min(most, entry->second.bound.value_or(most));
  prove(topic);
}

void Ledger::observe(Topic topic, std::uint64_t size) { peaks_[topic] = std::max(peaks_[topic], size); }

std::uint64_t Ledger::peak(Topic topic) const {
  const auto found = peaks_.find(topic);
  return found == peaks_.end() ? 0 : found->second;
}

void Ledger::report_progress(std::string_view stage) const {
  if (!options_.on_progress) return;
  const auto decided = std::ranges::count_if(
      entries_, [](const auto& entry) { return entry.second.obligation.status != Status::unknown; });
  options_.on_progress({stage, static_cast<std::size_t>(decided), entries_.size()});
}

Result Ledger::close(const std::string& reason) {
  Result result{.memory = {.emit_depth = emit_depth, .containers = containers_}, .assumptions = assumptions};
  result.assumptions.insert(result.assumptions.begin(), program_.assumptions.begin(),
                            program_.assumptions.end());
  for (Container& container : result.memory.containers) {
    const Topic topic{FaultKind::unbounded_memory, container.span};
    if (const auto entry = entries_.find(topic); entry != entries_.end()) {
      const std::optional<std::uint64_t> most = entry->second.bound;
      container.max = most && container.max ? std::max(most, container.max) : std::nullopt;
      result.memory.bounded &= most.has_value();
    }
    container.reached = container.max == peak(topic);
  }
  for (auto& [topic, entry] : entries_) {
    Obligation& obligation = result.obligations.emplace_back(std::move(entry.obligation));
    if (obligation.status != Status::unknown) obligation.reason = obligation.contract = "";
    if (obligation.status == Status::proved) obligation.events.clear();
    if (obligation.status == Status::unknown && obligation.reason.empty()) obligation.reason = reason;
  }
  std::ranges::sort(result.obligations, {},
                    [](const Obligation& obligation) { return std::pair(obligation.span, obligation.kind); });
  return result;
}

}  // namespace ceu::verify
