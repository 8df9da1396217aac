// The implementations that the suite, and the fuzzer, can be run on.
#pragma once

#include <chrono>
#include <functional>
#include <string>
#include <vector>

#include "conformance/case.hpp"
#include "execution/engine.hpp"

namespace ceu::conformance {

// The version of the contract that an outside command follows. See docs/conformance.md.
constexpr int contract_version = 1;

struct Implementation {
  std::string name;
  std::vector<std::string> dialects;
  std::vector<std::string> lacks;  // Optional features.
  // Does the case's task, in one of the dialects. Several threads may call it at once. It throws a UserError
  // only for what would fail every case, such as a missing tool.
  std::function<Observation(const Case&, const std::string& dialect)> observe;
};

Observation observe_outcome(const engines::Outcome& outcome, const Source& source);

Implementation built_in(const engines::Options& engine);

// An official `ceu` 0.30, through the C API that its manual documents.
Implementation official(const std::string& program, std::chrono::milliseconds time_limit);

// A command that follows the contract. `command` is its program and first arguments.
Implementation outside_command(const std::vector<std::string>& command, std::chrono::milliseconds time_limit);

}  // namespace ceu::conformance
