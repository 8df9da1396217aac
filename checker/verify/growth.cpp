#include "checker/verify/growth.hpp"

#include "checker/memory/containers.hpp"
#include "checker/verify/shrink.hpp"

namespace ceu::memory {
namespace {

namespace stmt = core::stmt;
using smt::Int;
using verify::Run;
using verify::Stand;
using verify::Witness;
using Inputs = verify::Moves;

constexpr int trial_rounds = 6;
constexpr Int least_rounds = 300;  // More than a byte can count.
constexpr int max_trials = 300;
constexpr int max_confirmations = 3;
constexpr std::int64_t trial_steps = 500'000;
constexpr std::int64_t confirming_steps = 6'000'000;

// How far the statements that a run executes can count.
class Horizon {
 public:
  explicit Horizon(const core::Program& program) : program_(program), seen_(program.stmts.size()) {}

  void observe(const machine::Step& step) {
    if (!step.statement || seen_[step.statement.index] == phase_) return;
    seen_[step.statement.index] = phase_;
    const core::Stmt& statement = program_[step.statement];
    if (const auto* await = std::get_if<stmt::Await>(&statement.node)) {
      const auto* timer = std::get_if<core::trigger::Timer>(&await->trigger);
      const auto* duration =
          timer != nullptr ? std::get_if<core::expr::Integer>(&program_[timer->duration].node) : nullptr;
      if (timer != nullptr)
        longest_ = std::max<Int>(longest_, duration != nullptr ? duration->value : run::max_microseconds);
      return;
    }
    const auto* check = std::get_if<stmt::Check>(&statement.node);
    const bool decides = std::holds_alternative<stmt::If>(statement.node) ||
                         (check != nullptr && check->kind == core::FaultKind::assertion);
    branches_ |= decides && phase_ == cycling;
    const bool counts = std::holds_alternative<stmt::Assign>(statement.node) ||
                        std::holds_alternative<stmt::Call>(statement.node) ||
                        std::holds_alternative<stmt::Spawn>(statement.node);
    if (decides || counts)
      core::for_each_operand(statement, [&](core::ExprId operand) { scan(operand, decides); });
  }

  void begin_cycles() { phase_ = cycling; }

  Int rounds(const Inputs& cycle) const {
    Int time = 0;
    for (const run::Move& move : cycle) time += std::holds_alternative<run::Input>(move) ? std::get<run::Input>(move).microseconds : 0;
    return std::max(
        {least_rounds, branches_ ? 2 * greatest_ + 2 : 0, time > 0 ? 2 * (longest_ / time) + 2 : 0});
  }

 private:
  static constexpr char cycling = 2;

  void scan(core::ExprId id, bool decides) {
    const core::Expr& expression = program_[id];
    if (const auto* constant = std::get_if<core::expr::Integer>(&expression.node)) {
      greatest_ = std::max({greatest_, Int{constant->value}, -Int{constant->value}});
    }
    const bool wraps_soon =
        core::Types::is_integer(expression.type) && program_.types.bits(expression.type) == 16;
    if (!decides && wraps_soon && phase_ == cycling &&
        std::holds_alternative<core::expr::Unary>(expression.node)) {
      greatest_ = std::max<Int>(greatest_, INT16_MAX);
    }
    core::for_each_operand(expression, [&](core::ExprId operand) { scan(operand, decides); });
  }

  const core::Program& program_;
  std::vector<char> seen_;
  char phase_ = 1;
  bool branches_ = false;
  Int greatest_ = 0;
  Int longest_ = 0;
};

// A run in which a container is watched.
class Trial {
 public:
  Trial(const Stand& stand, const verify::Container& container, std::int64_t& steps, const Inputs& prefix,
        Horizon* horizon = nullptr)
      : program_(stand.program),
        container_(container),
        run_(stand, steps, [this, horizon](const machine::Step& step) {
          if (horizon != nullptr) horizon->observe(step);
          if (container_.code && step.statement) count_activations(step);
        }) {
    run_.feed_all(prefix);
  }

  bool keeps_growing(const Inputs& cycle, const std::function<Int()>& rounds) {
    std::int64_t size = 0;
    for (Int round = 0; round < rounds(); ++round) {
      if (!run_.feed_all(cycle)) return false;
      if (const std::int64_t before = std::exchange(size, peak()); size <= before) return false;
    }
    return true;
  }

 private:
  void count_activations(const machine::Step& step) {
    using machine::Rule;
    const core::Invocation* invocation = invocation_of(program_[step.statement]);
    if (invocation == nullptr || invocation->code != container_.code) return;
    if (step.rule == Rule::call || step.rule == Rule::spawn)
      most_activations_ = std::max(most_activations_, ++activations_);
    if (step.rule == Rule::return_ || step.rule == Rule::instance_end || step.rule == Rule::clear)
      --activations_;
  }

  std::int64_t peak() const {
    const auto found = run_.machine().peak_sizes().find(container_.variable);
    return container_.variable && found != run_.machine().peak_sizes().end()
               ? static_cast<std::int64_t>(found->second)
               : most_activations_;
  }

  const core::Program& program_;
  const verify::Container& container_;
  std::int64_t activations_ = 0;
  std::int64_t most_activations_ = 0;
  Run run_;
};

bool seems_to_grow(const Stand& stand, const verify::Container& container, const Inputs& prefix,
                   const Inputs& cycle, std::int64_t& steps) {
  return Trial(stand, container, steps, prefix).keeps_growing(cycle, [] { return trial_rounds; });
}

bool grows(const Stand& stand, const verify::Container& container, const Inputs& prefix,
           const Inputs& cycle) {
  Horizon horizon(stand.program);
  std::int64_t steps = confirming_steps;
  Trial trial(stand, container, steps, prefix, &horizon);
  horizon.begin_cycles();
  return trial.keeps_growing(cycle, [&] { return horizon.rounds(cycle); });
}

std::optional<Witness> confirm(const Stand& stand, const verify::Container& container, Inputs prefix,
                               Inputs cycle) {
  if (!grows(stand, container, prefix, cycle)) return std::nullopt;
  Inputs short_prefix = prefix;
  Inputs short_cycle = cycle;
  verify::simplify(short_cycle, [&](const Inputs& fewer, std::int64_t& steps) {
    return seems_to_grow(stand, container, prefix, fewer, steps);
  });
  verify::simplify(short_prefix, [&](const Inputs& fewer, std::int64_t& steps) {
    return seems_to_grow(stand, container, fewer, short_cycle, steps);
  });
  if ((short_prefix != prefix || short_cycle != cycle) &&
      grows(stand, container, short_prefix, short_cycle)) {
    prefix = std::move(short_prefix);
    cycle = std::move(short_cycle);
  }
  const std::optional<Inputs> events = verify::as_events(stand.program, prefix);
  const std::optional<Inputs> repeated = verify::as_events(stand.program, cycle);
  if (!events || !repeated) return std::nullopt;
  return Witness{{core::FaultKind::unbounded_memory, container.span}, *events, *repeated};
}

// Takes prefixes and cycles from `next` until it has no more.
std::optional<Witness> search(const Stand& stand, const verify::Container& container,
                              const std::function<bool(Inputs&, Inputs&)>& next) {
  std::int64_t steps = trial_steps;
  int confirmations = 0;
  Inputs prefix;
  Inputs cycle;
  while (steps > 0 && confirmations < max_confirmations && next(prefix, cycle)) {
    if (!Trial(stand, container, steps, prefix).keeps_growing(cycle, [] { return 8 * trial_rounds; }))
      continue;
    ++confirmations;
    if (std::optional<Witness> witness = confirm(stand, container, prefix, cycle)) return witness;
  }
  return std::nullopt;
}

}  // namespace

std::optional<Witness> search_growth(const Stand& stand, const verify::Container& container,
                                     verify::InputSource& source) {
  int trial = 0;
  return search(stand, container, [&](Inputs& prefix, Inputs& cycle) {
    source.change_habits();
    prefix.resize(source.below(1 + trial / 20));
    cycle.resize(1 + source.below(1 + trial / 30));
    std::ranges::generate(prefix, [&] { return source.draw(source.below(source.kinds())); });
    std::ranges::generate(cycle, [&] { return source.draw(); });
    // Growth may start only once a counter has run its course.
    for (std::size_t rounds = trial % 10 == 9 ? std::size_t{1} << source.below(12) : 0; rounds > 0; --rounds)
      prefix.insert(prefix.end(), cycle.begin(), cycle.end());
    return ++trial <= max_trials;
  });
}

std::optional<Witness> extend_growth(const Stand& stand, const verify::Container& container,
                                     const Inputs& inputs) {
  std::ptrdiff_t length = 0;
  return search(stand, container, [&](Inputs& prefix, Inputs& cycle) {
    if (++length > std::min<std::ptrdiff_t>(std::ssize(inputs), 32)) return false;
    prefix = inputs;
    cycle.assign(inputs.end() - length, inputs.end());
    return true;
  });
}

}  // namespace ceu::memory
