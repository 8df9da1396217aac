// The third stage: decides what is left on a model of the whole program, reaction by reaction.
#pragma once

#include "checker/verify/explore.hpp"
#include "checker/verify/trails.hpp"

namespace ceu::verify {

void decide_reactions(Ledger& ledger, const Stand& stand, const Findings& findings, Exploration& exploration,
                      const Options& options, smt::Session& session, const smt::QueryLog& log);

}  // namespace ceu::verify
