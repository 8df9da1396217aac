// Runs the machine on random moves, with no memory of earlier runs. Beside shallow faults it finds what the
// other searches do not look for: races with routines, growth without limit, and counters that take hours to
// wrap.
#include "checker/engines/engine.hpp"
#include "checker/search/findings.hpp"
#include "checker/search/growth.hpp"
#include "checker/witness/preemptions.hpp"

namespace ceu::verify {
namespace {

class RandomTesting : public Engine {
 public:
  explicit RandomTesting(Workspace& workspace)
      : workspace_(workspace),
        context_(workspace.context),
        ledger_(workspace.ledger),
        source_(context_.program),
        findings_(context_, ledger_) {}

  bool has_work() const override {
    return workspace_.overview.has_other_runs && !is_stuck_ && workspace_.wants_any();
  }

  void advance(int level, smt::Session&) override {
    std::int64_t steps = budgets::machine_steps(level) / 2;
    bool moves_on = false;
    for (int i = 0; i < budgets::random_runs && steps > 0 && workspace_.wants_any(); ++i) {
      source_.change_distribution();
      const std::size_t length = source_.kinds() == 0 ? 0 : 4 + source_.below(i % 4 == 3 ? 200 : 16);
      moves_on |= walk(steps, length, [&] { return source_.draw(); });
    }
    is_stuck_ = !moves_on;
    if (source_.kinds() == 0 || is_stuck_ || level < 0) return;
    if (level <= budgets::quick_levels || level % budgets::long_run_period == 0) repeat_inputs(level);
    for (const Container& container : ledger_.containers()) {
      if (!ledger_.is_undecided({core::FaultKind::unbounded_memory, container.span})) continue;
      if (std::optional<Witness> growth = search_growth(context_, container, source_))
        ledger_.refute(std::move(*growth));
    }
  }

 private:
  // The same input again and again, alone and after a few others.
  void repeat_inputs(int level) {
    const bool is_long = level >= budgets::quick_levels;
    const std::int64_t total = is_long ? budgets::long_run_steps : budgets::machine_steps(level) / 2;
    std::int64_t steps = total;
    for (std::size_t i = 0; i < 2 * source_.kinds() && steps > 0 && workspace_.wants_any(); ++i) {
      source_.change_distribution();
      run::Move again = source_.draw(i % source_.kinds());
      if (auto* time = std::get_if<run::Input>(&again); is_long && time != nullptr)
        time->microseconds =
            std::max(time->microseconds, std::min<core::Microseconds>(time->microseconds, 2'000'000) * 1000);
      const std::size_t others = i < source_.kinds() ? 0 : 4;
      std::size_t fed = 0;
      std::int64_t share = std::min(steps, total / 3);
      steps -= share;
      walk(share, budgets::repeated_inputs(level),
           [&] { return ++fed <= others ? source_.draw(source_.below(source_.kinds())) : again; });
      steps += std::max<std::int64_t>(share, 0);
    }
  }

  // Tells whether the machine got through the boot, or to a fault in it.
  bool walk(std::int64_t& steps, std::size_t length, const std::function<run::Move()>& next) {
    PreemptionWatch watch(context_.program, workspace_.overview.races.preemptions);
    Run run(context_, steps, [&](const machine::Step& step) { watch.observe(step, run); });
    run.allow_guesses();
    run.choose_by(source_.strategy());
    const bool has_booted = run.feed_all(source_.opening()) || run.obstacle().empty();
    for (std::size_t fed = 0; fed < length && run.is_idle(); ++fed) run.feed(next());
    findings_.report(run);
    for (const Preemption* race : watch.seen()) {
      if (!ledger_.is_undecided(race->obligation)) continue;
      if (std::optional<Witness> witness = confirm(context_, *race, run.moves()))
        ledger_.refute(std::move(*witness));
    }
    return has_booted;
  }

  Workspace& workspace_;
  const Context& context_;
  Ledger& ledger_;
  InputSource source_;
  Findings findings_;
  bool is_stuck_ = false;
};

}  // namespace

std::unique_ptr<Engine> make_random_testing(Workspace& workspace) {
  return std::make_unique<RandomTesting>(workspace);
}

}  // namespace ceu::verify
