#include "checker/verify/verify.hpp"

#include <fmt/format.h>

#include <mutex>

#include "checker/encode/reactor.hpp"
#include "checker/memory/containers.hpp"
#include "checker/verify/reactions.hpp"
#include "checker/verify/vacuity.hpp"

namespace ceu::verify {
namespace {

// Why what a stage leaves is unknown.
std::optional<std::string> attempt(Ledger& ledger, std::string_view stage,
                                   const std::function<void()>& work) {
  ledger.report_progress(stage);
  return smt::within_limits(work);
}

// Without the program's effects, nothing rules out races, chains of spawns, or writes by native statements.
void assume_the_worst(Ledger& ledger, const Options& options, Findings& findings) {
  const core::Program& program = ledger.program();
  memory::for_each_statement(program, [&](core::CodeId code, core::StmtId id) {
    if (std::holds_alternative<core::stmt::Evaluate>(program[id].node)) findings.scribblers.insert(id);
    const auto* spawn = std::get_if<core::stmt::Spawn>(&program[id].node);
    if (spawn != nullptr && code != core::Program::root && !graph::has_own_pool(program, code, *spawn))
      ledger.require_end_of_chain(id);
  });
  const bool is_preemptive = std::ranges::any_of(program.stmts, [](const core::Stmt& statement) {
    return std::holds_alternative<core::stmt::Interrupt>(statement.node) ||
           std::holds_alternative<core::stmt::Thread>(statement.node);
  });
  if (options.exclusive || is_preemptive)
    ledger.require({core::FaultKind::race, {}}, {},
                   "trails, threads or interrupt routines touch one location at once");
}

// The last stage proves that a loop which nests deeper in each round ends only if it stays shallow. That the
// machine saw it end says no such thing.
void account_for_stack(Ledger& ledger, const Findings& findings, const Exploration& exploration) {
  if (!ledger.emit_depth || !findings.nesting.empty())
    ledger.assumptions.emplace_back(
        "the C stack has room for emits, kills and spawns that nest in each other");
  for (const auto& [statement, depth] : exploration.depths) {
    if (depth <= encode::max_broadcast_depth || !findings.nesting.contains(statement)) continue;
    const Topic topic{core::FaultKind::unbounded_memory, ledger.program()[statement].span};
    ledger.require(topic, statement, "the C stack grows each time that this runs again, until it overflows");
    ledger.explain(topic, fmt::format("emits, kills or spawns may nest {} deep here", depth));
  }
}

// A reaction that never repeats a configuration counts as endless once it has taken the machine's step limit.
void try_suspects(Ledger& ledger, const Stand& stand, const std::vector<Witness>& suspects) {
  const bool recurs = std::ranges::any_of(ledger.containers(), [&](const Container& container) {
    return container.code && ledger.is_undecided({core::FaultKind::unbounded_memory, container.span});
  });
  std::set<Topic> tried;
  for (const Witness& suspect : suspects) {
    const Topic topic = ledger.is_undecided(suspect.topic) ? suspect.topic : Topic{};
    if ((topic == Topic{} && !recurs) || !tried.insert(topic).second) continue;
    std::optional<Witness> witness = replay(stand, suspect.events, machine::Options{}.step_limit).witness;
    if (!witness) continue;
    // The machine reports a recursion without end at the call that went too deep.
    if (recurs) ledger.require(witness->topic, {}, witness->message);
    if (ledger.is_undecided(witness->topic)) ledger.refute(std::move(*witness));
  }
}

Result decide_obligations(const core::Program& program, const Options& options) {
  std::mutex logging;
  smt::QueryLog log;
  if (options.on_query) {
    log = [&](const std::string& query) {
      const std::scoped_lock lock(logging);
      options.on_query(query);
    };
  }
  Ledger ledger(program, options);
  const Stand stand{program, {options.timeout, options.interrupted}};
  smt::Session session(stand.deadline, log);
  Findings findings;
  Exploration exploration;

  std::optional<std::string> reason =
      attempt(ledger, "proving trail by trail", [&] { prove_trails(ledger, options, session, findings); });
  if (std::ranges::any_of(program.externals,
                          [](const core::External& output) { return static_cast<bool>(output.body); }))
    ledger.assumptions.emplace_back("no callback handles an output that has a body");
  if (!findings.surveyed) assume_the_worst(ledger, options, findings);
  if (options.simulate && !ledger.open().empty())
    attempt(ledger, "running on random inputs", [&] { exploration = explore(ledger, stand, findings); });
  if (!ledger.open().empty() && findings.surveyed) {
    reason = attempt(ledger, "proving reaction by reaction",
                     [&] { decide_reactions(ledger, stand, findings, exploration, options, session, log); });
  }
  const auto may_be_found = [&](Topic topic) {
    return ledger.is_undecided(topic) && !ledger.is_explained(topic);
  };
  if (options.simulate && exploration.obstacle.empty() && exploration.suspects.empty() &&
      std::ranges::any_of(ledger.open(), may_be_found)) {
    attempt(ledger, "running on long inputs", [&] { explore_deeply(ledger, stand, findings); });
  }
  attempt(ledger, "running long reactions", [&] { try_suspects(ledger, stand, exploration.suspects); });
  account_for_stack(ledger, findings, exploration);
  if (stand.deadline.passed()) reason = smt::OutOfTime().what();
  return ledger.close(reason.value_or("neither a proof nor a counterexample was found"));
}

}  // namespace

std::string_view name(Status status) {
  return status == Status::proved ? "proved" : status == Status::violated ? "violated" : "unknown";
}

Status Result::status() const {
  for (Status worst : {Status::violated, Status::unknown}) {
    if (std::ranges::count(obligations, worst, &Obligation::status) > 0) return worst;
  }
  return Status::proved;
}

Result verify(const core::Program& program, const Options& options) {
  const auto start = std::chrono::steady_clock::now();
  const Vacuity vacuity = check_vacuity(program, options, decide_obligations);
  Options rest = options;
  rest.timeout -=
      std::chrono::duration_cast<std::chrono::milliseconds>(std::chrono::steady_clock::now() - start);
  Result result = decide_obligations(program, rest);
  vacuity.add_to(result);
  return result;
}

}  // namespace ceu::verify
