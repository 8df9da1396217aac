// Findings as a SARIF 2.1.0 log, for code scanning.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "cli/json.hpp"
#include "semantics/source/diagnostic.hpp"

namespace ceu::cli {

struct Remark {
  std::string message;
  Place place;
};

// A diagnostic, a fault or an undecided obligation.
struct Finding {
  std::string_view kind;
  Severity severity;
  Remark what;
  std::vector<Remark> related;
  std::vector<Remark> story;        // The steps of a counterexample.
  std::vector<std::string> events;  // Its inputs, as lines of an events file.
};

std::vector<Remark> remarks_of(const std::vector<Note>& notes, const Source& source);

Json sarif_log(const std::vector<Finding>& findings, const std::vector<std::string>& notices);

}  // namespace ceu::cli
