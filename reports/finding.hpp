// What is wrong with a program, in the one form that code scanning, baselines and editors are given.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "checker/verify/verify.hpp"
#include "reports/json.hpp"
#include "semantics/machine/inspection.hpp"

namespace ceu::reports {

struct Timeline;

struct Remark {
  std::string message;
  Place place;
  Place end;  // Just past its last character.
};

Remark remark_at(const Source& source, Span span, std::string message);

// Why a finding does not fail the build.
struct Excuse {
  enum class Kind { waiver, baseline };
  Kind kind;
  std::string reason;  // Of a waiver.
};

// A diagnostic, a fault, or an obligation that is not proved.
struct Finding {
  std::string_view kind;
  Severity severity;
  Span span;
  Remark what;
  std::vector<Remark> related;
  std::vector<Remark> story;        // The steps of a counterexample.
  std::vector<std::string> events;  // Its inputs, as lines of an events file.
  std::string fingerprint;          // See fingerprints.hpp.
  std::optional<Excuse> excuse;
};

Finding finding_of(const Source& source, const Diagnostic& diagnostic);
Finding finding_of(const Source& source, const core::Fault& fault, const machine::FaultContext& context);
Finding finding_of(const core::Program& program, const verify::Obligation& obligation,
                   const Timeline& timeline);

std::vector<std::string> event_lines(const core::Program& program, const std::vector<run::Move>& moves);

// Without `.` and `..` where they can be left out.
std::string normal_path(const std::string& file);

// As lines under the excerpt of a fault, and as its fields "values" and "calls".
std::string describe(const Source& source, const machine::FaultContext& context);
void add_context(Json& fault, const Source& source, const machine::FaultContext& context);

}  // namespace ceu::reports
