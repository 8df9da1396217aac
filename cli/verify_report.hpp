// What `verify` says of each obligation, and of them all.
#pragma once

#include "checker/verify/verify.hpp"
#include "cli/answer.hpp"
#include "reports/timeline.hpp"
#include "toolchain/footprint.hpp"
#include "toolchain/requirements.hpp"

namespace ceu::cli {

using toolchain::Footprint;

// An obligation, with its run replayed once for all the forms that it takes.
class ObligationReport {
 public:
  ObligationReport(const core::Program& program, const verify::Obligation& obligation)
      : program_(program), obligation_(obligation), timeline_(reports::timeline_of(program, obligation)) {}

  Json json() const;
  Finding finding() const { return reports::finding_of(program_, obligation_, timeline_); }
  // Of one that is not proved: the fault, the inputs with what each woke, and how to replay them: from
  // `saved`, if that names a file.
  std::string text(const ProgramArguments& shared, const std::string& file, const std::string& saved) const;

 private:
  std::string describe_run() const;
  std::string describe_violation(const std::string& replay) const;
  std::string describe_unknown(const std::string& replay) const;

  const core::Program& program_;
  const verify::Obligation& obligation_;
  reports::Timeline timeline_;
};

std::string summarize(const std::vector<toolchain::Requirement>& requirements);
std::string summarize(const core::Program& program, const verify::Result& result, const Footprint& footprint);

}  // namespace ceu::cli
