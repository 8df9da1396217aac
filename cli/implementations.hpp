// From the options that `conform` and `fuzz` share to the implementation that they name.
#pragma once

#include <optional>

#include "cli/commands.hpp"
#include "conformance/implementation.hpp"

namespace ceu::cli {

engines::Options engine_options(const ImplementationArguments& arguments);

// Of `--official` or `--command`; absent without either.
std::optional<conformance::Implementation> outside_implementation(const ImplementationArguments& arguments);

}  // namespace ceu::cli
