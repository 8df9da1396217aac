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
  failed,
  covered,
  incomplete,  // Some code is neither covered by a generated test nor proved dead.
  refused,     // A run was stopped by a limit or an error.
};

enum ExitStatus { exit_ok = 0, exit_failed = 1, exit_usage = 2, exit_undecided = 3, exit_bug = 70 };

std::string_view name(Verdict verdict);
ExitStatus exit_status(Verdict verdict);

Verdict verdict_of(const verify::Result& result);
Verdict verdict_of(const run::Report& report);

// Leaves out each warning of a tight loop that has been proved to end.
void drop_disproved_warnings(std::vector<Diagnostic>& diagnostics, const verify::Result& result);

}  // namespace ceu::toolchain
