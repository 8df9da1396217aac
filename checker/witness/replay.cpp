#include "checker/witness/replay.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "checker/smt/real.hpp"
#include "checker/witness/conditions.hpp"
#include "checker/witness/shrink.hpp"
#include "semantics/core/arithmetic.hpp"
#include "semantics/support/error.hpp"

namespace ceu::verify {
namespace {

constexpr const char* too_long = "it takes the machine too long";

// Ends a run from inside a step.
struct Stop : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// A broadcast ends in a `pop`, and has looked at every trail.
std::int64_t cost_of(const machine::Step& step, const machine::Configuration& configuration) {
  return step.rule == machine::Rule::pop ? 1 + static_cast<std::int64_t>(configuration.trails.used() / 8) : 1;
}

// Whether `run` may stop at a native statement on these moves.
bool meets_native_statement(const core::Program& program, const Moves& moves) {
  const auto may_stop = [](const core::Stmt& statement) {
    return std::holds_alternative<core::stmt::Evaluate>(statement.node);
  };
  if (!run::is_open(program) && std::ranges::none_of(program.stmts, may_stop)) return false;
  // An `async` may get millions of turns, each slower than the last.
  std::int64_t steps = budgets::replay_steps;
  const machine::Machine* running = nullptr;
  const auto charge = [&](const machine::Step& step) {
    steps -= cost_of(step, running->configuration());
    if (steps < 0) throw Stop(too_long);
  };
  machine::Machine machine(program, {.step_limit = budgets::replay_steps, .on_step = charge});
  running = &machine;
  try {
    machine.play_all(moves);
  } catch (const Stop&) {
    return true;
  }
  return machine.report().verdict == run::Verdict::unsupported;
}

}  // namespace

Run::Run(const Context& context, std::int64_t& steps, std::function<void(const machine::Step&)> observer,
         std::int64_t longest_reaction)
    : context_(context),
      steps_(steps),
      longest_reaction_(longest_reaction),
      machine_(context.program, options(std::move(observer))),
      guesses_(context.guesses) {
  context.deadline.check();
}

machine::Options Run::options(std::function<void(const machine::Step&)> observer) {
  return {.step_limit = longest_reaction_,
          .skip_native_statements = true,
          .on_step =
              [this, observer = std::move(observer)](const machine::Step& step) {
                steps_ -= cost_of(step, machine_.configuration());
                if (steps_ < -2 * longest_reaction_) throw Stop(too_long);
                if (++steps_since_clock_ % 64 == 0) context_.deadline.check();
                guesses_.observe(step, machine_.configuration());
                if (guess() && !allows_guesses_)
                  throw Stop("it depends on " + describe(context_.program, *guess()));
                if (observer) observer(step);
              },
          .pick_value = [this](const machine::Request& request) { return pick_value(request); },
          .pick_routine =
              [this](Span statement, std::span<const core::StmtId> routines) {
                return pick_routine(statement, routines);
              }};
}

void Run::choose_by(Strategy strategy) {
  strategy_ = std::move(strategy);
  may_be_disallowed_ = std::ranges::any_of(context_.program.stmts, [](const core::Stmt& statement) {
    return std::holds_alternative<core::stmt::Assume>(statement.node);
  });
}

std::optional<run::Datum> Run::pick_value(const machine::Request& request) {
  if (!strategy_.value || moves_.size() - reaction_start_ >= budgets::chosen_moves) return std::nullopt;
  has_chosen_ = true;
  std::optional<run::Datum> value = strategy_.value(request);
  if (value) moves_.emplace_back(run::move::Values{request.native, {*value}});
  return value;
}

core::StmtId Run::pick_routine(Span statement, std::span<const core::StmtId> routines) {
  if (!strategy_.routine || moves_.size() - reaction_start_ >= budgets::chosen_moves) return {};
  const int visit = ++visits_[statement];
  const core::StmtId picked = strategy_.routine(routines);
  if (!picked) return picked;
  has_chosen_ = true;
  moves_.emplace_back(run::move::Routine{
      .is_thread = std::holds_alternative<core::stmt::Thread>(context_.program[picked].node),
      .name = run::routine_name(context_.program, picked),
      .at = statement,
      .visit = visit});
  return picked;
}

bool Run::attempt(const std::function<void()>& reaction) {
  reaction_start_ = moves_.size();
  visits_.clear();
  try {
    reaction();
    machine_.finish_asyncs();
    machine_.clear_outputs();
  } catch (const Stop& stop) {
    stopped_ = stop.what();
  } catch (const UserError& limit) {
    stopped_ = limit.what();
  }
  return is_idle();
}

void Run::restore(const Snapshot& snapshot) {
  machine_ = snapshot.machine;
  guesses_ = snapshot.guesses;
  moves_ = snapshot.moves;
  has_booted_ = snapshot.has_booted;
  stopped_.reset();
}

void Run::stop() { throw Stop("it has gone far enough"); }

bool Run::boot() {
  return std::exchange(has_booted_, true) ? is_idle() : attempt([&] { machine_.boot(); });
}

// What is chosen for a reaction comes before the move that starts it.
bool Run::feed(const run::Move& move) {
  if (!starts_reaction(move)) {
    if (is_idle()) machine_.play(moves_.emplace_back(move));
    return is_idle();
  }
  if (boot() && steps_ <= 0) stopped_ = too_long;
  if (!is_idle()) return false;
  std::optional<std::pair<machine::Machine, Guesses>> before;
  if (may_be_disallowed_) before.emplace(machine_, guesses_);
  attempt([&] { machine_.play(move); });
  moves_.push_back(move);
  if (before && machine_.is_disallowed()) {
    std::tie(machine_, guesses_) = *before;
    moves_.resize(reaction_start_);
  }
  return is_idle();
}

bool Run::feed_all(const Moves& moves) {
  return std::ranges::all_of(moves, [&](const run::Move& move) { return feed(move); }) && boot();
}

std::optional<core::Microseconds> Run::time_to_deadline() const {
  std::optional<core::Microseconds> least;
  for (const machine::Trail& trail : machine_.configuration().trails.items()) {
    if (trail.awaited.kind == machine::Signal::Kind::timer && trail.remaining > 0)
      least = std::min<core::Microseconds>(trail.remaining, least.value_or(trail.remaining));
  }
  return least;
}

std::optional<ObligationId> Run::fault() const {
  const std::optional<core::Fault>& fault = machine_.report().fault;
  if (stopped_ || !fault || suspect()) return std::nullopt;
  return ObligationId{fault->kind, fault->span};
}

std::optional<ObligationId> Run::suspect() const {
  const std::optional<core::Fault>& fault = machine_.report().fault;
  const bool cut_short = !machine_.repeated() && longest_reaction_ < machine::Options{}.step_limit;
  if (stopped_ || !fault || fault->kind != core::FaultKind::endless_reaction || !cut_short)
    return std::nullopt;
  return ObligationId{fault->kind, fault->span};
}

std::string Run::obstacle() const { return stopped_.value_or(machine_.report().reason); }

run::Datum to_datum(const core::Program& program, core::TypeId type, smt::Int value) {
  if (const auto* option = program.types.as<core::type::Option>(type)) type = option->payload;
  if (type == core::Types::of(core::Primitive::boolean)) return value != 0;
  if (core::Types::is_real(type)) {
    const double real = core::round_to(program.types.bits(type), smt::real::value(value));
    return std::isnormal(real) ? real : 0.0;
  }
  if (!core::Types::is_integer(type)) return {};
  if (value > INT64_MAX) return static_cast<std::uint64_t>(value);
  return static_cast<std::int64_t>(value);
}

std::optional<Moves> as_events(const core::Program& program, const Moves& moves) {
  std::string text;
  for (const run::Move& move : moves) text += run::to_string(program, move) + "\n";
  try {
    Moves events = run::parse_moves(program, text, "");
    const bool skips = std::ranges::count(events, run::Move(run::move::Mode::skip_native)) > 0;
    if (!skips && meets_native_statement(program, events))
      events.emplace(events.begin(), run::move::Mode::skip_native);
    return events;
  } catch (const UserError&) {
    return std::nullopt;
  }
}

Replay replay(const Context& context, const Moves& moves, std::int64_t longest_reaction) {
  std::optional<Moves> events = as_events(context.program, moves);
  if (!events) return {.obstacle = "an events file cannot give the payloads"};
  std::int64_t steps = budgets::replay_steps;
  Run run(context, steps, {}, longest_reaction);
  run.allow_guesses();
  run.feed_all(*events);
  Replay result{.obstacle = run.obstacle()};
  if (!run.guess()) result.peaks = run.machine().peak_sizes();
  if (run.suspect() && !run.guess()) result.suspect = {*run.suspect(), run.moves()};
  const std::optional<ObligationId> fault = run.fault();
  if (!fault) return result;

  Witness witness{*fault, run.moves()};
  std::optional<Guess> guess = run.guess();
  simplify(witness.events, [&](const Moves& fewer, std::int64_t& left) {
    Run again(context, left);
    if (guess) again.allow_guesses();
    again.feed_all(fewer);
    if (again.fault() == fault) guess = again.guess();
    return again.fault() == fault;
  });
  witness.events = as_events(context.program, witness.events).value();
  witness.message = run.machine().report().fault->message;
  if (guess) witness.condition = condition_of(context.program, *guess, witness.events);
  result.witness = std::move(witness);
  return result;
}

bool reaches_together(const Context& context, Moves& moves, const std::set<core::StmtId>& statements) {
  std::optional<Moves> events = as_events(context.program, moves);
  if (!events) return false;
  std::set<core::StmtId> missing = statements;
  std::int64_t steps = budgets::replay_steps;
  Run run(context, steps, [&](const machine::Step& step) { missing.erase(step.statement); });
  for (const run::Move& move : *events) {
    if (starts_reaction(move) && !run.boot()) return false;
    if (starts_reaction(move)) missing = statements;
    run.feed(move);
  }
  run.boot();
  moves = std::move(*events);
  return missing.empty();
}

}  // namespace ceu::verify
