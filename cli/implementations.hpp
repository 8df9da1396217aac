// From the options that `conform` and `fuzz` share to the implementation that they name.
#pragma once

#include <optional>

#include "cli/answer.hpp"
#include "conformance/implementation.hpp"

namespace ceu::cli {

engines::Options engine_options(const ImplementationArguments& arguments);

// Of `--official` or `--command`; absent without either.
std::optional<conformance::Implementation> outside_implementation(const ImplementationArguments& arguments);

// If there are too few, says so.
bool has_enough_passes(const ImplementationArguments& arguments, std::uint64_t passes, std::string_view noun,
                       Answer& answer);

}  // namespace ceu::cli
