// Cases as programs that need no runner: they feed themselves their inputs and check their own outputs.
#pragma once

#include <optional>
#include <string>

#include "conformance/case.hpp"

namespace ceu::conformance {

struct Exported {
  std::string folder;  // What must happen: "accept", "reject", "trap", or "exit-N".
  std::string text;
};

// Absent for a case that a program cannot check by itself: of a warning, of printed text, of the verifier,
// or with both inputs and an `async` of its own.
std::optional<Exported> export_case(const Case& given);

}  // namespace ceu::conformance
