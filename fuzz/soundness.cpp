#include "fuzz/soundness.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "fuzz/runs.hpp"
#include "fuzz/writer.hpp"

namespace ceu::fuzz {
namespace {

using core::FaultKind;
using Inputs = std::vector<run::Input>;

constexpr int further_runs = 8;

template <class Move>
std::string describe(const core::Program& program, const std::vector<Move>& inputs) {
  std::string text;
  for (const Move& input : inputs) text += " " + to_string(program, input);
  return text.empty() ? "at boot" : "on" + text;
}

std::size_t total_size(const machine::Machine& machine) {
  std::size_t total = 0;
  for (const auto& [variable, size] : machine.peak_sizes()) total += size;
  return total;
}

bool replays(const core::Program& program, const verify::Obligation& violated) {
  constexpr int rounds = 40;  // Enough to fill whatever is bounded.
  bool is_reached = false;
  const auto watch = [&](core::StmtId id) { is_reached = is_reached || program[id].span == violated.span; };
  machine::Machine machine(program, {.on_statement = watch});
  machine.play_all(violated.events);
  const std::optional<core::Fault>& fault = machine.report().fault;
  // These are no traps: the run must only come to the access.
  if (violated.kind == FaultKind::race || violated.kind == FaultKind::shared_alias) return is_reached;
  if (violated.kind != FaultKind::unbounded_memory)
    return fault && fault->kind == violated.kind && fault->span == violated.span;
  // A recursion without end stops the machine.
  if (violated.cycle.empty())
    return fault &&
           (fault->kind == FaultKind::endless_reaction || fault->kind == FaultKind::unbounded_memory);
  for (int round = 0; round < rounds; ++round) machine.play_all(violated.cycle);
  const std::size_t before = total_size(machine);
  for (int round = 0; round < rounds; ++round) machine.play_all(violated.cycle);
  return total_size(machine) > before && machine.report().verdict == run::Verdict::idle;
}

std::optional<Failure> contradiction(const core::Program& program, const verify::Result& result,
                                     const machine::Machine& machine, const Inputs& inputs) {
  const std::optional<core::Fault>& fault = machine.report().fault;
  if (fault && (fault->kind != FaultKind::endless_reaction || machine.repeated()) &&
      rules_out(result, *fault)) {
    return Failure{
        "proof", std::string(name(fault->kind)),
        fmt::format("`{}` was ruled out, but happens {}", name(fault->kind), describe(program, inputs))};
  }
  for (const verify::Container& container : result.memory.containers) {
    const auto peak = machine.peak_sizes().find(container.variable);
    if (!container.max || peak == machine.peak_sizes().end() || peak->second <= *container.max) continue;
    return Failure{"bound", "passed",
                   fmt::format("`{}` was proved to hold at most {}, but holds {} {}", container.name,
                               *container.max, peak->second, describe(program, inputs))};
  }
  return std::nullopt;
}

}  // namespace

bool rules_out(const verify::Result& result, const core::Fault& fault) {
  return std::ranges::none_of(result.obligations, [&](const verify::Obligation& obligation) {
    // The verifier may blame another loop of an endless reaction.
    return obligation.status != verify::Status::proved && obligation.kind == fault.kind &&
           (obligation.span == fault.span || obligation.span == Span{} ||
            fault.kind == FaultKind::endless_reaction);
  });
}

std::optional<Failure> refute(const core::Program& program, const std::vector<const verify::Result*>& results,
                              const Inputs& inputs) {
  for (const verify::Result* result : results) {
    for (const verify::Obligation& obligation : result->obligations) {
      if (obligation.status != verify::Status::violated || replays(program, obligation)) continue;
      return Failure{"replay", std::string(name(obligation.kind)),
                     fmt::format("`{}` does not happen {}", name(obligation.kind),
                                 describe(program, obligation.events))};
    }
  }
  Dice dice{rc::Random()};
  for (int run = 0; run <= further_runs; ++run) {
    const conformance::Case further{.inputs = declared_inputs(program, write_inputs(dice, 100))};
    const Inputs fed = run == 0 ? inputs : run::parse_events(program, further.events(), "further inputs");
    const machine::Machine machine = run_at_random(program, fed, dice);
    for (const verify::Result* result : results) {
      if (std::optional<Failure> failure = contradiction(program, *result, machine, fed)) return failure;
    }
  }
  return std::nullopt;
}

}  // namespace ceu::fuzz
