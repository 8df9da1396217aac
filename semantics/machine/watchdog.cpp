#include "semantics/machine/watchdog.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace ceu::machine {
namespace {

// A reaction past one of these is taken to be endless, like one past the step limit.
constexpr std::size_t max_depth = 1'000'000;
constexpr std::size_t max_outputs = 1'000'000;
constexpr std::size_t max_printed = std::size_t{64} << 20;

// A broadcast or a copy counts as one more step for so many visits, so that the step limit bounds time.
constexpr std::uint64_t visits_per_step = 16;
// A configuration with more cells and frames is not copied, so only the limits stop its reaction.
constexpr std::size_t max_snapshot = std::size_t{1} << 20;

// How many frames enclose what is running.
std::size_t depth_of(const Configuration& configuration) {
  const Trail& running = configuration.trails[configuration.agenda.back().trail];
  return running.depth + running.frames.size();
}

}  // namespace

core::Fault Watchdog::endless(core::StmtId statement, std::string message) const {
  return {core::FaultKind::endless_reaction,
          statement ? program_[statement].span : program_[core::Program::root].span, std::move(message)};
}

std::optional<core::Fault> Watchdog::inspect(const Configuration& configuration, const History& history) {
  const Rule rule = history.last_rule;
  if ((rule == Rule::loop_again || rule == Rule::each_next) && lap(configuration, history.last_statement)) {
    repeated_ = true;
    return endless(outermost_, "the reaction never ends: this loop comes back to the same state");
  }
  const core::StmtId culprit = outermost_ ? outermost_ : history.last_statement;
  const bool invokes = rule == Rule::call || rule == Rule::spawn;
  if (configuration.agenda.size() + (invokes ? depth_of(configuration) : 0) > max_depth) {
    return endless(invokes ? history.last_statement : culprit,
                   fmt::format("the reaction nests deeper than the limit of {} calls and emits", max_depth));
  }
  if (++steps_ + static_cast<std::int64_t>((history.visits - visits_) / visits_per_step) > step_limit_)
    return endless(culprit,
                   fmt::format("the reaction has not ended after the limit of {} steps", step_limit_));
  if (history.report.outputs.size() - outputs_ > max_outputs ||
      history.report.printed.size() - printed_ > max_printed) {
    return endless(culprit,
                   fmt::format("the reaction has not ended after the limit of {} outputs or {} MiB of text",
                               max_outputs, max_printed >> 20));
  }
  return std::nullopt;
}

bool Watchdog::lap(const Configuration& configuration, core::StmtId loop) {
  const std::size_t depth = depth_of(configuration);
  if (depth <= outermost_depth_) {
    outermost_ = loop;
    outermost_depth_ = depth;
  }
  if (snapshot_ && is_as_before(configuration)) return true;
  if (++laps_ == next_snapshot_) {
    if (configuration.store.cells().size() + configuration.frames <= max_snapshot) snapshot_ = configuration;
    next_snapshot_ *= 2;
    outermost_depth_ = SIZE_MAX;
  }
  return false;
}

// What differed last time usually differs again, which makes most comparisons immediate.
bool Watchdog::is_as_before(const Configuration& configuration) {
  const std::vector<Cell>& now = configuration.store.cells();
  const std::vector<Cell>& before = snapshot_->store.cells();
  if (configuration.agenda != snapshot_->agenda || now.size() != before.size() ||
      now[last_difference_] != before[last_difference_])
    return false;
  const auto difference = std::mismatch(now.begin(), now.end(), before.begin()).first;
  if (difference == now.end()) return configuration == *snapshot_;
  last_difference_ = difference - now.begin();
  return false;
}

}  // namespace ceu::machine
