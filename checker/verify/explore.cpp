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
  Explorer(Ledger& ledger, const Stand& stand)
      : ledger_(ledger), stand_(stand), program_(stand.program), source_(program_) {}

  Exploration run() {
    if (!boot() || source_.kinds() == 0) return found_;
    std::int64_t steps = random_steps;
    for (int i = 0; i < random_runs && steps > 0 && !ledger_.open().empty(); ++i) {
      source_.change_habits();
      walk(steps, 4 + source_.below(i < random_runs / 2 ? 16 : 200), [&] { return source_.draw(); });
    }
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
      run::Input again = source_.draw(i % source_.kinds());
      if (long_times && !again.event)
        again.microseconds = static_cast<std::int32_t>(
            std::min<std::int64_t>(std::int64_t{again.microseconds} * 1000, run::max_microseconds));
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
  // Tells whether inputs can make a difference.
  bool boot() {
    bool determined = true;
    std::map<Span, std::uint64_t> entries;  // Of each code.
    std::map<core::StmtId, int> depths;
    std::int64_t steps = boot_steps;
    const auto observe = [&](const machine::Step& step) {
      using machine::Rule;
      if (step.rule == Rule::turn && source_.kinds() > 0) determined = false;
      if (!step.statement) return;
      determined &= !is_open_to_outside(program_[step.statement]);
      if (step.rule == Rule::call || step.rule == Rule::spawn)
        ++entries[program_[memory::invocation_of(program_[step.statement])->code].span];
      if (step.rule == Rule::spawn) ++depths[step.statement];
      if (step.rule == Rule::loop_again || step.rule == Rule::each_next)
        depths[step.statement] = std::max(depths[step.statement], step.level - 1);
    };
    const Run first(stand_, steps, observe, boot_steps);
    record(first, {}, boot_steps);
    if (!first.is_idle()) found_.obstacle = first.obstacle();
    const bool ended = !first.is_idle() && !first.suspect() && found_.obstacle.empty();
    if (determined &&
        (ended || (first.is_idle() && source_.kinds() == 0 && !first.machine().async_pending()))) {
      conclude(first, entries);
      found_.depths = std::move(depths);
    }
    return first.is_idle();
  }

  // Whether the environment may do other than the machine does.
  bool is_open_to_outside(const core::Stmt& statement) const {
    if (const auto* output = std::get_if<stmt::EmitOutput>(&statement.node)) {
      return output->result || !std::ranges::all_of(program_[output->output].payload, core::Types::is_scalar);
    }
    return std::holds_alternative<stmt::Lua>(statement.node) ||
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

  void walk(std::int64_t& steps, std::size_t length, const std::function<run::Input()>& next) {
    Run run(stand_, steps);
    std::vector<run::Input> inputs;
    while (inputs.size() < length && run.is_idle()) run.feed(inputs.emplace_back(next()));
    record(run, inputs, Run::usual_reaction);
  }

  void record(const Run& run, const std::vector<run::Input>& inputs, std::int64_t longest_reaction) {
    for (const auto& [variable, size] : run.machine().peak_sizes())
      ledger_.observe(ledger_.topic_of(variable), size);
    if (const std::optional<Topic> suspect = run.suspect()) found_.suspects.push_back({*suspect, inputs});
    if (!run.fault() || !seen_.insert(*run.fault()).second) return;
    if (std::optional<Witness> witness = replay(stand_, inputs, longest_reaction).witness)
      ledger_.refute(std::move(*witness));
  }

  Ledger& ledger_;
  const Stand& stand_;
  const core::Program& program_;
  InputSource source_;
  std::set<Topic> seen_;
  Exploration found_;
};

}  // namespace

Exploration explore(Ledger& ledger, const Stand& stand) { return Explorer(ledger, stand).run(); }

void explore_deeply(Ledger& ledger, const Stand& stand) {
  Explorer(ledger, stand).persist(25 * deep_steps, 140'000, true);
}

}  // namespace ceu::verify
