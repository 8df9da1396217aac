#include "fuzz/runs.hpp"

#include <algorithm>

#include "semantics/support/error.hpp"

namespace ceu::fuzz {
namespace {

constexpr std::int64_t steps_in_a_reaction = 20'000;
constexpr int turns_after_an_input = 200;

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

}  // namespace ceu::fuzz
