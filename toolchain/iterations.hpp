// How often a loop can go round without awaiting, as far as the verifier can prove it.
#pragma once

#include "checker/verify/verify.hpp"

namespace ceu::toolchain {

// Of the loop with that span. The options' timeout is for all the verifier's runs together. Absent if no
// bound up to `max_iterations` was proved.
std::optional<std::uint64_t> most_iterations(const core::Program& program, Span loop,
                                             verify::Options options);

constexpr std::uint64_t max_iterations = 1 << 16;

}  // namespace ceu::toolchain
