// The answers that a command can give, and the exit status of each.
#pragma once

#include <string_view>

#include "checker/verify/verify.hpp"
#include "semantics/run/report.hpp"

namespace ceu::toolchain {

enum class Verdict {
  accepted,
  rejected,
  safe,
  unsafe,
  unknown,
  exited,
  idle,
  trapped,
  unsupported,
  passed,
  failed
};

enum ExitStatus { exit_ok = 0, exit_failed = 1, exit_usage = 2, exit_undecided = 3, exit_bug = 70 };

std::string_view name(Verdict verdict);
ExitStatus exit_status(Verdict verdict);

Verdict verdict_of(const verify::Result& result);
Verdict verdict_of(const run::Report& report);

}  // namespace ceu::toolchain
