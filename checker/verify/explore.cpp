#include "checker/verify/explore.hpp"

#include "checker/memory/containers.hpp"
#include "checker/verify/growth.hpp"
#include "checker/verify/inputs.hpp"

namespace ceu::verify {
namespace {

namespace stmt = core::stmt;
using core::FaultKind;

constexpr std::int64_t boot_steps = 3'000'000;
constexpr std::int64_t random_steps = 250'000;
constexpr std::int64_t deep_steps = 400'000;
constexpr int random_runs = 120;
constexpr std::size_t deep_length = 5'000;

class Explorer {
 public:
  Explorer(Ledger& ledger, const Stand& stand, const Findings& findings)
      : ledger_(ledger), stand_(stand), findings_(findings), program_(stand.program), source_(program_) {}

  Exploration run() {
    if (!boot()) return found_;
    std::int64_t steps = random_steps;
    for (int i = 0; i < random_runs && steps > 0 && !ledger_.open().empty(); ++i) {
      source_.change_habits();
      const std::size_t length = source_.kinds() == 0 ? 0 : 4 + source_.below(i < random_runs / 2 ? 16 : 200);
      walk(steps, length, [&] { return source_.draw(); });
    }
    if (source_.kinds() == 0) return found_;
    persist(deep_steps, deep_length, false);
    for (const Container& container : ledger_.containers()) {
      if (!ledger_.is_undecided({FaultKind::unbounded_memory, container.span})) continue;
      if (std::optional<Witness> growth = memory::search_growth(stand_, container, source_))
        ledger_.refute(std::move(*growth));
    }
    return found_;
  }

  // The same input again and again, alone and after a few others.
  void persist(std::int64_t total, std::size_t length, bool long_times) {
    std::int64_t steps = total;
    for (std::size_t i = 0; i < 2 * source_.kinds() && steps > 0 && !ledger_.open().empty(); ++i) {
      source_.change_habits();
      run::Move again = source_.draw(i % source_.kinds());
      if (auto* time = std::get_if<run::Input>(&again); long_times && time != nullptr)
        time->microseconds =
            std::max(time->microseconds, std::min<core::Microseconds>(time->microseconds, 2'000'000) * 1000);
      const std::size_t others = i < source_.kinds() ? 0 : 4;
      std::size_t fed = 0;
      std::int64_t share = std::min(steps, total / 3);
      steps -= share;
      walk(share, length,
           [&] { return ++fed <= others ? source_.draw(source_.below(source_.kinds())) : again; });
      steps += std::max<std::int64_t>(share, 0);
    }
  }

 private:
  // Tells whether other moves can make a difference.
  bool boot() {
    bool determined = true;
    std::map<Span, std::uint64_t> entries;  // Of each code.
    std::map<core::StmtId, int> depths;
    std::int64_t steps = boot_steps;
    const auto observe = [&](const machine::Step& step) {
      using machine::Rule;
      if (step.rule == Rule::turn && source_.kinds() > 0) determined = false;
      if (!step.statement) return;
      determined &= !is_open_to_outside(step.statement);
      if (step.rule == Rule::call || step.rule == Rule::spawn)
        ++entries[program_[memory::invocation_of(program_[step.statement])->code].span];
      if (step.rule == Rule::spawn) ++depths[step.statement];
      if (step.rule == Rule::loop_again || step.rule == Rule::each_next)
        depths[step.statement] = std::max(depths[step.statement], step.level - 1);
    };
    Run first(stand_, steps, observe, boot_steps);
    first.allow_guesses();
    first.improvise({.value = source_.improviser().value});
    first.feed_all(has_threads() ? source_.opening() : Moves());
    record(first, boot_steps);
    if (!first.is_idle()) found_.obstacle = first.obstacle();
    determined &= !first.has_improvised() && !first.guess();
    const bool ended = !first.is_idle() && !first.suspect() && found_.obstacle.empty();
    if (determined &&
        (ended || (first.is_idle() && source_.kinds() == 0 && !first.machine().async_pending()))) {
      conclude(first, entries);
      found_.depths = std::move(depths);
    }
    // An input or a routine may come before whatever ended the first run.
    return first.has_improvised() || (source_.kinds() > 0 && (first.is_idle() || !determined));
  }

  bool has_threads() const {
    return std::ranges::any_of(program_.stmts, [](const core::Stmt& statement) {
      return std::holds_alternative<stmt::Thread>(statement.node);
    });
  }

  // Whether the environment may do other than the machine does.
  bool is_open_to_outside(core::StmtId id) const {
    const core::Stmt& statement = program_[id];
    if (const auto* output = std::get_if<stmt::EmitOutput>(&statement.node)) {
      return output->result || !std::ranges::all_of(program_[output->output].payload, core::Types::is_scalar);
    }
    return findings_.scribblers.contains(id) || std::holds_alternative<stmt::Lua>(statement.node) ||
           std::holds_alternative<stmt::Thread>(statement.node) ||
           std::holds_alternative<stmt::Interrupt>(statement.node);
  }

  // The program has no run but this one.
  void conclude(const Run& only, const std::map<Span, std::uint64_t>& entries) {
    const bool spins = only.fault() && only.fault()->kind == FaultKind::endless_reaction;
    for (const Container& container : ledger_.containers()) {
      const Topic topic{FaultKind::unbounded_memory, container.span};
      const auto entered = entries.find(container.span);
      if (!spins)
        ledger_.bound(topic, std::max(entered != entries.end() ? entered->second : 0, ledger_.peak(topic)));
    }
    for (Topic topic : ledger_.open()) {
      const bool is_trap = topic.kind != FaultKind::race && topic.kind != FaultKind::shared_alias &&
                           topic.kind != FaultKind::unbounded_memory;
      if (is_trap && topic != only.fault()) ledger_.prove(topic);
    }
  }

  void walk(std::int64_t& steps, std::size_t length, const std::function<run::Move()>& next) {
    PreemptionWatch watch(program_, findings_.preemptions);
    Run run(stand_, steps, [&](const machine::Step& step) { watch.observe(step, run); });
    run.allow_guesses();
    run.improvise(source_.improviser());
    if (run.feed_all(source_.opening()) || run.fault()) found_.obstacle.clear();
    for (std::size_t fed = 0; fed < length && run.is_idle(); ++fed) run.feed(next());
    record(run, Run::usual_reaction);
    for (const Preemption* race : watch.seen()) {
      if (!ledger_.is_undecided(race->topic)) continue;
      if (std::optional<Witness> witness = confirm(stand_, *race, run.moves()))
        ledger_.refute(std::move(*witness));
    }
  }

  void record(const Run& run, std::int64_t longest_reaction) {
    if (!run.guess()) {
      for (const auto& [variable, size] : run.machine().peak_sizes())
        ledger_.observe(ledger_.topic_of(variable), size);
      if (const std::optional<Topic> suspect = run.suspect())
        found_.suspects.push_back({*suspect, run.moves()});
    }
    if (!run.fault() || !seen_.emplace(*run.fault(), run.guess().has_value()).second) return;
    if (std::optional<Witness> witness = replay(stand_, run.moves(), longest_reaction).witness)
      ledger_.refute(std::move(*witness));
  }

  Ledger& ledger_;
  const Stand& stand_;
  const Findings& findings_;
  const core::Program& program_;
  InputSource source_;
  std::set<std::pair<Topic, bool>> seen_;  // Each fault, with and without a guess.
  Exploration found_;
};

}  // namespace

Exploration explore(Ledger& ledger, const Stand& stand, const Findings& findings) {
  return Explorer(ledger, stand, findings).run();
}

void explore_deeply(Ledger& ledger, const Stand& stand, const Findings& findings) {
  Explorer(ledger, stand, findings).persist(25 * deep_steps, 140'000, true);
}

}  // namespace ceu::verify
