// A verdict for each requirement of a program's environments. docs/requirements.md is their manual.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "checker/verify/verify.hpp"

namespace ceu::toolchain {

struct Requirement {
  enum class Status { proved, vacuous, unknown, violated };  // From the best.
  std::string name;
  Span span;
  Status status = Status::unknown;
  std::string reason;  // Why it is vacuous; of one that is proved, any doubt that it is not.
};

std::string_view name(Requirement::Status status);

struct Verification {
  verify::Result result;
  std::vector<Requirement> requirements;
  // A run stops at the first requirement that it breaks. These obligations were decided with no requirement
  // running but the named ones, and their runs replay only so.
  std::map<std::pair<core::FaultKind, Span>, std::vector<std::string>> isolated;
};

// As `verify::verify`, within the one timeout.
Verification verify_with_requirements(const core::Program& program, const verify::Options& options);

// A copy in which the other requirements do nothing. Throws a UserError for a name that none has.
core::Program with_requirements(const core::Program& program, const std::vector<std::string>& names);

// A warning for each requirement that is vacuous.
std::vector<Diagnostic> warnings_of(const std::vector<Requirement>& requirements);

}  // namespace ceu::toolchain
