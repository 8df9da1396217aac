// The four phases of the official compiler, and the program that chains them.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "dropin/options.hpp"
#include "semantics/core/target.hpp"

namespace ceu::dropin {

// Gives the exit status. As with the official compiler, it is 1 for every kind of failure.
int run(const std::vector<std::string>& arguments);

// The phase `--ceu`. It prints the diagnostics, and gives the C unless one of them is an error.
std::optional<std::string> translate(const Options& options, const core::Target& target,
                                     const std::string& name, std::string text);

// The release that CEU_DIALECT names.
std::string release();

}  // namespace ceu::dropin
