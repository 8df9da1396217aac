// What `verify` says of each obligation, and of them all.
#pragma once

#include "checker/verify/verify.hpp"
#include "cli/answer.hpp"
#include "toolchain/footprint.hpp"
#include "toolchain/requirements.hpp"

namespace ceu::cli {

using toolchain::Footprint;

Json json_of(const core::Program& program, const verify::Obligation& obligation);

// The fault, the inputs with what each woke, and how to replay them: from `saved`, if that names a file.
std::string describe_violation(const core::Program& program, const verify::Obligation& obligation,
                               const ProgramArguments& shared, const std::string& file,
                               const std::string& saved);
std::string describe_unknown(const core::Program& program, const verify::Obligation& obligation,
                             const ProgramArguments& shared, const std::string& file,
                             const std::string& saved);
std::string summarize(const std::vector<toolchain::Requirement>& requirements);
std::string summarize(const core::Program& program, const verify::Result& result, const Footprint& footprint);

}  // namespace ceu::cli
