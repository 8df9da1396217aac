// The options by which a user steers the verifier.
#pragma once

#include "checker/verify/verify.hpp"

namespace ceu::cli {

struct SearchArguments {
  std::string only;  // "12", or "main.ceu:12".
  std::vector<std::string> seeds;
  std::vector<std::string> engines;
  bool is_quick = false;
  std::optional<std::uint64_t> max_memory;  // MiB.
  bool logs_progress = false;
};

std::vector<std::string> verifier_engine_names();

// Throws a UserError for a bad place or events file.
void apply(const SearchArguments& arguments, const core::Program& program, verify::Options& options);

// Makes the answer say that it is of one line alone. Throws a UserError if that line has no obligation.
void narrow(const std::string& only, verify::Result& result);

}  // namespace ceu::cli
