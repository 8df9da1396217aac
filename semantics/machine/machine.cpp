#include "semantics/machine/machine.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "semantics/machine/accesses.hpp"
#include "semantics/machine/watchdog.hpp"
#include "semantics/support/match.hpp"

namespace ceu::machine {

struct Machine::State {
  const core::Program* program;
  std::shared_ptr<const Layout> layout;
  Options options;
  Configuration configuration;
  History history;
  bool repeated = false;
  bool disallowed = false;
  bool stalled = false;  // The last turn woke nothing: all that wait for one are paused.

  void stop(std::string reason) {
    history.report.verdict = run::Verdict::unsupported;
    history.report.reason = std::move(reason);
    if (history.last_statement) history.report.reason_span = (*program)[history.last_statement].span;
  }

  // Starts a reaction and steps it to its end.
  void react(const std::function<void(Stepper&)>& start) {
    run::Report& report = history.report;
    if (report.verdict != run::Verdict::idle) return;
    Stepper stepper(*program, *layout, options, configuration, history);
    std::optional<Watchdog> watchdog(std::in_place, *program, options, history);
    try {
      start(stepper);
      stalled = history.last_rule == Rule::turn && configuration.agenda.size() == 1;
      while (!(configuration.agenda.empty() && configuration.queue.empty()) &&
             report.verdict == run::Verdict::idle) {
        if (configuration.agenda.empty()) stepper.dequeue();
        const std::int64_t time_left = configuration.agenda.front().microseconds;
        stepper.step();
        if (options.on_deadline && history.last_rule == Rule::expire &&
            configuration.agenda.front().microseconds < time_left) {
          options.on_deadline();
          watchdog.emplace(*program, options, history);
        }
        if (std::optional<core::Fault> fault = watchdog->inspect(configuration, history);
            fault && report.verdict == run::Verdict::idle) {
          report.verdict = run::Verdict::trapped;
          report.fault = std::move(fault);
        }
      }
    } catch (const Unsupported& unsupported) {
      stop(fmt::format(
          "the machine cannot run {}; `--engine c` can{}", unsupported.what,
          unsupported.move.empty() ? "" : fmt::format(", or the events can say `{}`", unsupported.move)));
    } catch (const Disallowed& refusal) {
      disallowed = true;
      stop(refusal.reason);
    }
    repeated = watchdog->repeated();
  }
};

Machine::Machine(const core::Program& program, Options options)
    : state_(std::make_unique<State>(State{
          &program, std::make_shared<Layout>(program), std::move(options), {.store = Store(program)}})) {
  state_->configuration.script.skips_native = state_->options.skip_native_statements;
}

Machine::Machine(const Machine& other) : state_(std::make_unique<State>(*other.state_)) {}

Machine& Machine::operator=(const Machine& other) {
  if (this != &other) *state_ = *other.state_;
  return *this;
}

Machine::~Machine() = default;

void Machine::boot() {
  state_->react([](Stepper& stepper) { stepper.boot(); });
}

void Machine::react(const run::Input& input) {
  state_->react([&](Stepper& stepper) { stepper.input(input); });
}

void Machine::async_turn() {
  state_->react([](Stepper& stepper) { stepper.turn(); });
}

void Machine::play(const run::Move& move) {
  Script& script = state_->configuration.script;
  match(
      move, [&](const run::Input& input) { react(input); },
      [&](const run::move::Values& stated) {
        std::ranges::copy(stated.values, std::back_inserter(script.values[stated.native].pending));
      },
      [&](const run::move::Routine& routine) {
        if (routine.at) return script.preemptions.push_back(routine);
        state_->react([&](Stepper& stepper) { stepper.run_between_reactions(routine); });
      },
      [&](run::move::Turn turn) {
        state_->history.input = turn.number;
        async_turn();
      },
      [&](run::move::Mode mode) {
        (mode == run::move::Mode::skip_native ? script.skips_native : script.has_manual_turns) = true;
      });
}

void Machine::play_all(std::span<const run::Move> moves) {
  const auto boot_once = [&] {
    if (state_->configuration.store.used() > 0) return;
    boot();
    finish_asyncs();
  };
  for (const run::Move& move : moves) {
    if (starts_reaction(move)) boot_once();
    play(move);
    if (starts_reaction(move)) finish_asyncs();
  }
  boot_once();
}

bool Machine::finish_asyncs(const std::function<void()>& after_turn) {
  if (state_->configuration.script.has_manual_turns) return true;
  for (std::int64_t turns = 0; async_pending(); ++turns) {
    if (turns == run::max_async_turns) return false;
    async_turn();
    if (after_turn) after_turn();
  }
  return true;
}

bool Machine::async_pending() const {
  const std::vector<Trail>& trails = state_->configuration.trails.items();
  return report().verdict == run::Verdict::idle && !state_->stalled &&
         std::any_of(trails.begin(), trails.end(),
                     [](const Trail& trail) { return trail.awaited.kind == Signal::Kind::turn; });
}

const run::Report& Machine::report() const { return state_->history.report; }

std::uint64_t Machine::clock() const { return state_->history.clock; }

const Configuration& Machine::configuration() const { return state_->configuration; }

std::vector<Access> Machine::accesses(const Step& step) const {
  Configuration scratch = state_->configuration;
  const Options silent;
  Natives natives(*state_->program, silent, scratch.script, step.statement);
  Evaluator evaluator(*state_->program, *state_->layout, scratch, natives, scratch.agenda.back().trail);
  return accesses_of(*state_->program, step.statement, evaluator);
}

void Machine::inspect(const std::function<void(Evaluator&)>& look) const {
  Configuration& now = state_->configuration;
  Natives natives(*state_->program, state_->options, now.script, state_->history.last_statement);
  Evaluator evaluator(*state_->program, *state_->layout, now, natives, now.agenda.back().trail);
  look(evaluator);
}

void Machine::clear_outputs() {
  state_->history.report.outputs.clear();
  state_->history.report.printed.clear();
}

bool Machine::repeated() const { return state_->repeated; }
bool Machine::is_disallowed() const { return state_->disallowed; }

std::map<core::VarId, std::size_t> Machine::sizes() const {
  const Configuration& configuration = state_->configuration;
  std::map<core::VarId, std::size_t> largest;
  const auto record = [&](core::VarId variable, std::size_t size) {
    largest[variable] = std::max(largest[variable], size);
  };
  for (const Cell& cell : configuration.store.cells()) {
    if (cell.type && state_->program->types.as<core::type::Vector>(cell.type) != nullptr)
      record(cell.variable, cell.elements().size());
  }
  for (const auto& [cell, pool] : configuration.pools)
    record(configuration.store[cell].variable, pool.instances.size());
  return largest;
}

const std::map<core::VarId, std::size_t>& Machine::peak_sizes() const { return state_->history.peaks; }

run::Report run(const core::Program& program, std::span<const run::Input> inputs, Options options) {
  Machine machine(program, std::move(options));
  machine.boot();
  machine.finish_asyncs();
  for (const run::Input& input : inputs) {
    machine.react(input);
    machine.finish_asyncs();
  }
  return machine.report();
}

}  // namespace ceu::machine
