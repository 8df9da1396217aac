// The most steps of the machine that one reaction can take. docs/bounds.md says what that covers.
#pragma once

#include "checker/rules/load.hpp"
#include "checker/verify/verify.hpp"

namespace ceu::toolchain {

struct ReactionBound {
  struct Trail {
    Span await;
    std::uint64_t steps;  // Of all its instances, and of the trails that it wakes.
  };
  std::optional<std::uint64_t> steps;
  std::string cause;  // Of the longest reaction: an input's name, "boot", "time", "async" or "thread".
  std::vector<Trail> trails;  // That this may wake, the longest first.
  // Without a bound: why, and where.
  std::string reason;
  Span span;
};

// Runs the verifier, under those options, for each loop that can go round without awaiting.
ReactionBound bound_reactions(const Loaded& loaded, const verify::Memory& memory,
                              const verify::Options& options);

// `--max-reaction` is one more obligation, on the program as a whole.
verify::Obligation reacts_within(std::uint64_t limit, const Source& source, const ReactionBound& bound);

// Lines of a report.
std::string describe_reaction(const Source& source, const ReactionBound& bound);

}  // namespace ceu::toolchain
