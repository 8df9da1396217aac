#include "cli/progress.hpp"

#include <fmt/format.h>
#include <unistd.h>

namespace ceu::cli {

ProgressDisplay::ProgressDisplay(const core::Program& program, bool logs, bool may_use_terminal,
                                 verify::Options& options)
    : logs_(logs) {
  if (!logs && (!may_use_terminal || isatty(STDERR_FILENO) == 0)) return;
  options.on_progress = [this](const verify::Progress& progress) {
    show(fmt::format("{}: {} of {} decided", progress.stage, progress.decided, progress.total), false);
  };
  options.on_violation = [this, &program](const verify::Obligation& violation) {
    const Place place = program.source->locate(violation.span);
    show(fmt::format("found: {} at {}:{}", name(violation.kind), place.file, place.line), true);
  };
}

ProgressDisplay::~ProgressDisplay() {
  if (!logs_ && !last_.empty()) fmt::print(stderr, "\r{:{}}\r", "", last_.size());
}

void ProgressDisplay::show(const std::string& text, bool stays) {
  const std::string before = std::exchange(last_, text);
  if (before == text) return;
  if (!logs_) return fmt::print(stderr, "\r{:{}}{}", text, before.size(), stays ? "\n" : "");
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start_;
  fmt::print(stderr, "{:6.2f} s  {}\n", elapsed.count(), text);
}

}  // namespace ceu::cli
