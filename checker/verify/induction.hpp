// Finds an invariant by guessing it from samples and weakening it until every reaction preserves it.
#pragma once

#include "checker/verify/invariant.hpp"

namespace ceu::verify {

// Absent if the guess grew too weak to rule out any of the `unwanted` conditions, or if the effort ran out.
std::optional<Term> find_invariant(System& system, Invariant::Cases cases, const std::vector<Sample>& samples,
                                   Sampler& sampler, smt::Session& session, std::span<const Term> unwanted,
                                   std::uint64_t effort);

}  // namespace ceu::verify
