// Shows on standard error what the verifier has decided so far.
#pragma once

#include "checker/verify/verify.hpp"

namespace ceu::cli {

class ProgressDisplay {
 public:
  // Hooks into the options, for as long as it lives. It writes a log if asked; otherwise, on a terminal that
  // it may use, it keeps one line up to date.
  ProgressDisplay(const core::Program& program, bool logs, bool may_use_terminal, verify::Options& options);
  ~ProgressDisplay();
  ProgressDisplay(const ProgressDisplay&) = delete;
  ProgressDisplay& operator=(const ProgressDisplay&) = delete;

 private:
  void show(const std::string& text, bool stays);

  bool logs_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::string last_;
};

}  // namespace ceu::cli
