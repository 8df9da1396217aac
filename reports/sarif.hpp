// Findings as a SARIF 2.1.0 log, for code scanning.
#pragma once

#include <string>
#include <vector>

#include "reports/finding.hpp"

namespace ceu::reports {

// Under which `partialFingerprints` has `Finding::fingerprint`.
constexpr const char* fingerprint_key = "ceuCheck/v1";

struct Invocation {
  std::vector<std::string> notices;  // About the run as a whole.
  std::string error;                 // That stopped it.
  bool has_baseline = false;
};

Json sarif_log(const std::vector<Finding>& findings, const Invocation& invocation);

// Relative if the path is.
std::string uri_of(const std::string& file);

}  // namespace ceu::reports
