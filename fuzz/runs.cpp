#include "fuzz/runs.hpp"

#include <algorithm>

#include "semantics/support/error.hpp"

namespace ceu::fuzz {
namespace {

constexpr std::int64_t steps_in_a_reaction = 20'000;
constexpr int turns_after_an_input = 200;

// One of the first few that the request allows.
std::optional<run::Datum> value_for(const machine::Request& request, std::int64_t offset) {
  if (core::Types::is_real(request.type)) return static_cast<double>(offset);
  if (request.type == core::Types::of(core::Primitive::boolean)) return offset % 2;
  return request.range
             ? request.range->first + (request.range->second != request.range->first ? offset % 2 : 0)
             : offset;
}

bool settle(machine::Machine& machine) {
  const auto is_busy = [&] {
    return machine.report().verdict == run::Verdict::idle && machine.async_pending();
  };
  for (int turn = 0; turn < turns_after_an_input && is_busy(); ++turn) machine.async_turn();
  return !is_busy();
}

}  // namespace

std::vector<std::string> declared_inputs(const core::Program& program,
                                         const std::vector<std::string>& lines) {
  std::vector<std::string> kept;
  std::copy_if(lines.begin(), lines.end(), std::back_inserter(kept), [&](const std::string& line) {
    try {
      return !run::parse_events(program, line, "").empty();
    } catch (const UserError&) {
      return false;
    }
  });
  return kept;
}

machine::Machine new_machine(const core::Program& program, machine::Options options) {
  options.step_limit = steps_in_a_reaction;
  machine::Machine machine(program, std::move(options));
  machine.boot();
  return machine;
}

bool feed(machine::Machine& machine, const std::vector<run::Input>& inputs) {
  for (const run::Input& input : inputs) {
    if (!settle(machine)) return false;
    machine.react(input);
  }
  return settle(machine);
}

bool settles(const core::Program& program, const std::vector<run::Input>& inputs) {
  const auto least = [](const machine::Request& request) {
    return request.is_optional ? std::nullopt : value_for(request, 1);
  };
  machine::Machine machine = new_machine(program, {.skip_native_statements = true, .pick_value = least});
  return feed(machine, inputs) &&
         (!machine.report().fault || machine.report().fault->kind != core::FaultKind::endless_reaction);
}

machine::Machine run_at_random(
    const core::Program& program, const std::vector<run::Input>& inputs, Dice& dice,
    const std::function<void(const machine::Machine&, core::StmtId)>& on_statement) {
  constexpr int preemption_percent = 10;
  const machine::Machine* running = nullptr;
  machine::Options options{.step_limit = steps_in_a_reaction, .skip_native_statements = true};
  if (on_statement) options.on_statement = [&](core::StmtId id) { on_statement(*running, id); };
  options.pick_value = [&](const machine::Request& request) {
    return value_for(request, dice.between(0, 3));
  };
  options.pick_routine = [&](Span, std::span<const core::StmtId> routines) {
    return dice.chance(preemption_percent) ? dice.pick(routines) : core::StmtId{};
  };
  machine::Machine machine(program, std::move(options));
  running = &machine;
  machine.boot();
  feed(machine, inputs);
  return machine;
}

}  // namespace ceu::fuzz
