// The first tier: each trail alone, in time linear in the program.
//
// Wherever a trail lets others run, it vouches that what it shares lies in a conjectured range, and then
// forgets all that they may write but that range. This covers any number of instances, recursion and threads.
#pragma once

#include "checker/encode/executor.hpp"
#include "checker/graph/causality.hpp"

namespace ceu::encode {

// The model must be folded.
void encode_trails(const Model& model, const graph::Causality& causality, Encoding& encoding,
                   const smt::Deadline& deadline, bool exclusive);

}  // namespace ceu::encode
