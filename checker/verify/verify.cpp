#include "checker/verify/verify.hpp"

#include <mutex>

#include "checker/verify/reactions.hpp"

namespace ceu::verify {
namespace {

// Why what a stage leaves is unknown.
std::optional<std::string> attempt(Ledger& ledger, std::string_view stage,
                                   const std::function<void()>& work) {
  ledger.report_progress(stage);
  try {
    work();
  } catch (const smt::TooLarge& limit) {
    return limit.what();
  } catch (const smt::OutOfTime& limit) {
    return limit.what();
  }
  return std::nullopt;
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
  std::mutex logging;
  smt::QueryLog log;
  if (options.on_query) {
    log = [&](const std::string& query) {
      const std::scoped_lock lock(logging);
      options.on_query(query);
    };
  }
  Ledger ledger(program, options);
  Stand stand{program, {options.timeout, options.interrupted}};
  smt::Session session(stand.deadline, log);
  Findings findings;
  Exploration exploration;

  std::optional<std::string> reason =
      attempt(ledger, "proving trail by trail", [&] { prove_trails(ledger, options, session, findings); });
  if (!findings.surveyed) {
    // Without its effects, neither the program's races nor what its native statements write are known.
    for (core::StmtId id : program.stmts.ids()) {
      if (std::holds_alternative<core::stmt::Evaluate>(program[id].node)) findings.scribblers.insert(id);
    }
    if (options.exclusive)
      ledger.require({core::FaultKind::race, {}}, {}, "parallel trails touch one location in one reaction");
  }
  stand.scribblers = findings.scribblers;
  if (options.simulate && !ledger.open().empty())
    attempt(ledger, "running on random inputs", [&] { exploration = explore(ledger, stand); });
  if (!ledger.open().empty() && findings.surveyed) {
    reason = attempt(ledger, "proving reaction by reaction",
                     [&] { decide_reactions(ledger, stand, findings, exploration, options, session, log); });
  }
  const auto may_be_found = [&](Topic topic) {
    return ledger.is_undecided(topic) && !ledger.is_explained(topic);
  };
  if (options.simulate && exploration.obstacle.empty() && exploration.suspects.empty() &&
      std::ranges::any_of(ledger.open(), may_be_found)) {
    attempt(ledger, "running on long inputs", [&] { explore_deeply(ledger, stand); });
  }
  attempt(ledger, "running long reactions", [&] { try_suspects(ledger, stand, exploration.suspects); });
  if (stand.deadline.passed()) reason = smt::OutOfTime().what();
  return ledger.close(reason.value_or("neither a proof nor a counterexample was found"));
}

}  // namespace ceu::verify
