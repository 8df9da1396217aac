#include "checker/verify/replay.hpp"

#include <fmt/format.h>

#include <bit>
#include <cmath>
#include <numeric>

#include "semantics/support/error.hpp"

namespace ceu::verify {
namespace {

using run::Input;

constexpr std::int64_t replay_steps = 5'000'000;
constexpr std::int64_t simplifying_steps = 600'000;

constexpr const char* too_long = "it takes the machine too long";

// Ends a run from inside a step.
struct Stop : std::runtime_error {
  using std::runtime_error::runtime_error;
};

void drop_inputs(std::vector<Input>& inputs, const std::function<bool(std::vector<Input>)>& take,
                 const std::int64_t& steps) {
  for (std::size_t size = (inputs.size() + 1) / 2; size > 0; size /= 2) {
    for (std::size_t at = 0; at + size <= inputs.size() && steps > 0;) {
      std::vector<Input> fewer = inputs;
      const auto first = fewer.begin() + static_cast<std::ptrdiff_t>(at);
      fewer.erase(first, first + static_cast<std::ptrdiff_t>(size));
      if (!take(std::move(fewer))) at += size;
    }
  }
}

void join_times(std::vector<Input>& inputs, const std::function<bool(std::vector<Input>)>& take) {
  std::vector<Input> joined;
  for (const Input& input : inputs) {
    const bool adds = !input.event && !joined.empty() && !joined.back().event &&
                      joined.back().microseconds <= run::max_microseconds - input.microseconds;
    if (adds) {
      joined.back().microseconds += input.microseconds;
    } else {
      joined.push_back(input);
    }
  }
  if (joined.size() < inputs.size()) take(std::move(joined));
}

// Halves the distance to zero, so it finds the least value where all greater ones work too.
void lessen(std::int64_t value, const std::function<bool(std::int64_t)>& take) {
  if (value == 0 || take(0)) return;
  for (std::int64_t failing = 0; std::max(value, failing) - 1 > std::min(value, failing);) {
    const std::int64_t middle = std::midpoint(failing, value);
    (take(middle) ? value : failing) = middle;
  }
}

}  // namespace

Run::Run(const Stand& stand, std::int64_t& steps, std::function<void(const machine::Step&)> observer,
         std::int64_t longest_reaction)
    : machine_(
          stand.program,
          {.step_limit = longest_reaction,
           .skip_native_statements = true,
           .on_step =
               [&stand, &steps, longest_reaction, observer = std::move(observer)](const machine::Step& step) {
                 if (--steps < -2 * longest_reaction) throw Stop(too_long);
                 if (steps % 32 == 0) stand.deadline.check();
                 if (step.rule == machine::Rule::native && stand.scribblers.contains(step.statement)) {
                   const Place place = stand.program.source->locate(stand.program[step.statement].span);
                   throw Stop(fmt::format("the native code at {}:{} may write the program's memory",
                                          place.file, place.line));
                 }
                 if (observer) observer(step);
               }}),
      steps_(steps),
      longest_reaction_(longest_reaction) {
  stand.deadline.check();
  attempt([&] { machine_.boot(); });
}

bool Run::attempt(const std::function<void()>& reaction) {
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

bool Run::feed(const Input& input) {
  if (is_idle() && steps_ <= 0) stopped_ = too_long;
  return is_idle() && attempt([&] { machine_.react(input); });
}

std::optional<Topic> Run::fault() const {
  const std::optional<core::Fault>& fault = machine_.report().fault;
  if (stopped_ || !fault || suspect()) return std::nullopt;
  return Topic{fault->kind, fault->span};
}

std::optional<Topic> Run::suspect() const {
  const std::optional<core::Fault>& fault = machine_.report().fault;
  const bool cut_short = !machine_.repeated() && longest_reaction_ < machine::Options{}.step_limit;
  if (stopped_ || !fault || fault->kind != core::FaultKind::endless_reaction || !cut_short)
    return std::nullopt;
  return Topic{fault->kind, fault->span};
}

std::string Run::obstacle() const { return stopped_.value_or(machine_.report().reason); }

run::Datum to_datum(const core::Program& program, core::TypeId type, smt::Int value) {
  if (const auto* option = program.types.as<core::type::Option>(type)) type = option->payload;
  if (type == core::Types::of(core::Primitive::boolean)) return value != 0;
  if (core::Types::is_real(type)) {
    const auto real = std::bit_cast<double>(static_cast<std::uint64_t>(value));
    return std::isnormal(real) && program.types.bits(type) == 64 ? real : 0.0;
  }
  if (!core::Types::is_integer(type)) return {};
  if (value > INT64_MAX) return static_cast<std::uint64_t>(value);
  return static_cast<std::int64_t>(value);
}

std::optional<std::vector<Input>> as_events(const core::Program& program, const std::vector<Input>& inputs) {
  std::string text;
  for (const Input& input : inputs) text += run::to_string(program, input) + "\n";
  try {
    return run::parse_events(program, text, "");
  } catch (const UserError&) {
    return std::nullopt;
  }
}

void simplify(std::vector<Input>& inputs,
              const std::function<bool(const std::vector<Input>&, std::int64_t&)>& shows) {
  std::int64_t steps = simplifying_steps;
  const auto take = [&](std::vector<Input> other) {
    steps -= 20;
    const bool works = steps > 0 && shows(other, steps);
    if (works) inputs = std::move(other);
    return works;
  };
  drop_inputs(inputs, take, steps);
  join_times(inputs, take);
  for (std::size_t i = 0; i < inputs.size() && steps > 0; ++i) {
    lessen(inputs[i].microseconds, [&](std::int64_t less) {
      std::vector<Input> other = inputs;
      other[i].microseconds = static_cast<std::int32_t>(less);
      return less > 0 && take(std::move(other));
    });
    for (std::size_t k = 0; k < inputs[i].values.size(); ++k) {
      if (!std::holds_alternative<std::int64_t>(inputs[i].values[k])) continue;
      lessen(std::get<std::int64_t>(inputs[i].values[k]), [&](std::int64_t less) {
        std::vector<Input> other = inputs;
        other[i].values[k] = less;
        return take(std::move(other));
      });
    }
  }
  drop_inputs(inputs, take, steps);
}

Replay replay(const Stand& stand, const std::vector<Input>& inputs, std::int64_t longest_reaction) {
  std::optional<std::vector<Input>> events = as_events(stand.program, inputs);
  if (!events) return {.obstacle = "an events file cannot give the payloads"};
  std::int64_t steps = replay_steps;
  Run run(stand, steps, {}, longest_reaction);
  std::size_t used = 0;
  while (used < events->size() && run.is_idle()) run.feed((*events)[used++]);
  events->resize(used);
  Replay result{.obstacle = run.obstacle(), .peaks = run.machine().peak_sizes()};
  if (const std::optional<Topic> suspect = run.suspect()) result.suspect = {*suspect, *events};
  const std::optional<Topic> fault = run.fault();
  if (!fault) return result;
  simplify(*events, [&](const std::vector<Input>& fewer, std::int64_t& left) {
    Run again(stand, left);
    for (const Input& input : fewer) again.feed(input);
    return again.fault() == fault;
  });
  result.witness = {*fault, as_events(stand.program, *events).value()};
  result.witness->message = run.machine().report().fault->message;
  return result;
}

bool reaches_together(const Stand& stand, std::vector<Input>& inputs,
                      const std::set<core::StmtId>& statements) {
  std::optional<std::vector<Input>> events = as_events(stand.program, inputs);
  if (!events) return false;
  std::set<core::StmtId> missing = statements;
  std::int64_t steps = replay_steps;
  Run run(stand, steps, [&](const machine::Step& step) { missing.erase(step.statement); });
  for (const Input& input : *events) {
    missing = statements;
    if (!run.is_idle()) return false;
    run.feed(input);
  }
  inputs = std::move(*events);
  return missing.empty();
}

}  // namespace ceu::verify
