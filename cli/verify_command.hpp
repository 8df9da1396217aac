// `ceu-check verify`, and the proofs that `compile --verified` builds on.
#pragma once

#include "checker/verify/verify.hpp"
#include "cli/commands.hpp"
#include "cli/search_arguments.hpp"
#include "toolchain/requirements.hpp"

namespace ceu::cli {

struct VerifyArguments {
  std::string file;
  bool exclusive = false;
  double timeout = 30;  // Seconds.
  std::optional<std::uint64_t> max_ram;
  std::optional<std::uint64_t> max_reaction;
  std::string events_folder;
  SearchArguments search;
  bool answers_when_interrupted = true;  // Ctrl-C ends the search early, like the timeout.
};

int verify(const ProgramArguments& program, const VerifyArguments& arguments);

// Gives `work` the options for a verifier on all cores, with progress on a terminal.
void with_verifier(const core::Program& program, const VerifyArguments& arguments,
                   const ProgramArguments& shared, const std::function<void(const verify::Options&)>& work);
toolchain::Verification run_verifier(const core::Program& program, const VerifyArguments& arguments,
                                     const ProgramArguments& shared);

}  // namespace ceu::cli
