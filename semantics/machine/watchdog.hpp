// Finds the reactions that never end.
#pragma once

#include <optional>

#include "semantics/machine/stepper.hpp"

namespace ceu::machine {

// Watches one reaction. Every cycle passes the end of a loop, so only there does it look for a repeated
// configuration, by Brent's method: it keeps one earlier configuration, and doubles the laps between them.
class Watchdog {
 public:
  Watchdog(const core::Program& program, const Options& options, const History& history)
      : program_(program),
        step_limit_(options.step_limit),
        outputs_(history.report.outputs.size()),
        printed_(history.report.printed.size()),
        visits_(history.visits) {}

  // Called after each step.
  std::optional<core::Fault> inspect(const Configuration& configuration, const History& history);
  bool repeated() const { return repeated_; }

 private:
  bool lap(const Configuration& configuration, core::StmtId loop);
  bool is_as_before(const Configuration& configuration);
  core::Fault endless(core::StmtId statement, std::string message) const;

  const core::Program& program_;
  std::int64_t step_limit_;
  std::size_t outputs_;
  std::size_t printed_;
  std::uint64_t visits_;
  std::int64_t steps_ = 0;
  std::int64_t laps_ = 0;
  std::int64_t next_snapshot_ = 64;
  std::optional<Configuration> snapshot_;
  std::size_t last_difference_ = 0;  // The cell that told the two apart last time.
  core::StmtId outermost_;           // Of the loops that have come round since the snapshot.
  std::size_t outermost_depth_ = SIZE_MAX;
  bool repeated_ = false;
};

}  // namespace ceu::machine
