#include "fuzz/soundness.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "fuzz/runs.hpp"
#include "fuzz/writer.hpp"

namespace ceu::fuzz {
namespace {

using core::FaultKind;
using Inputs = std::vector<run::Input>;

constexpr int further_runs = 24;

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
  machine::Machine machine(program);
  machine.play_all(violated.events);
  const std::optional<core::Fault>& fault = machine.report().fault;
  if (violated.kind != FaultKind::unbounded_memory)
    return fault && fault->kind == violated.kind && fault->span == violated.span;
  if (violated.cycle.empty()) return fault.has_value();
  for (int round = 0; round < rounds; ++round) machine.play_all(violated.cycle);
  const std::size_t before = total_size(machine);
  for (int round = 0; round < rounds; ++round) machine.play_all(violated.cycle);
  return total_size(machine) > before || machine.report().fault;
}

std::optional<Failure> contradiction(const core::Program& program, const verify::Result& result,
                                     const Inputs& inputs) {
  machine::Machine machine = new_machine(program, {.skip_native_statements = true});
  feed(machine, inputs);
  const std::optional<core::Fault>& fault = machine.report().fault;
  if (fault && (fault->kind != FaultKind::endless_reaction || machine.repeated())) {
    // The verifier may blame another loop of an endless reaction.
    const auto admits = [&](const verify::Obligation& obligation) {
      return obligation.status != verify::Status::proved && obligation.kind == fault->kind &&
             (obligation.span == fault->span || fault->kind == FaultKind::endless_reaction);
    };
    if (std::none_of(result.obligations.begin(), result.obligations.end(), admits)) {
      return Failure{
          "proof", std::string(name(fault->kind)),
          fmt::format("`{}` was ruled out, but happens {}", name(fault->kind), describe(program, inputs))};
    }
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

std::optional<Failure> refute(const core::Program& program, const verify::Result& result,
                              const Inputs& inputs) {
  for (const verify::Obligation& obligation : result.obligations) {
    if (obligation.status != verify::Status::violated || replays(program, obligation)) continue;
    return Failure{
        "replay", std::string(name(obligation.kind)),
        fmt::format("`{}` does not happen {}", name(obligation.kind), describe(program, obligation.events))};
  }
  std::optional<Failure> failure = contradiction(program, result, inputs);
  Dice dice{rc::Random()};
  for (int run = 0; run < further_runs && !failure; ++run) {
    const conformance::Case further{.inputs = declared_inputs(program, write_inputs(dice, 100))};
    failure = contradiction(program, result, run::parse_events(program, further.events(), "further inputs"));
  }
  return failure;
}

}  // namespace ceu::fuzz
