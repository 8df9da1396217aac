// What `verify` tells a person.
#pragma once

#include "checker/verify/verify.hpp"
#include "cli/commands.hpp"
#include "cli/footprint.hpp"

namespace ceu::cli {

std::vector<std::string> event_lines(const core::Program& program, const std::vector<run::Input>& inputs);

// The fault, the inputs with what each woke, and how to replay them: from `saved`, if that names a file.
std::string describe_violation(const core::Program& program, const verify::Obligation& obligation,
                               const ProgramArguments& shared, const std::string& file,
                               const std::string& saved);
std::string describe_unknown(const core::Program& program, const verify::Obligation& obligation);
std::string summarize(const core::Program& program, const verify::Result& result, const Footprint& footprint);

}  // namespace ceu::cli
