// Finds inputs that make a vector, a pool or a recursion grow without limit: a prefix, then a cycle.
//
// The machine repeats the cycle until lasso.hpp shows that it can go on for ever, or until the container no
// longer fits the target's RAM. Growth that is only observed, for however long, is no evidence.
#pragma once

#include "checker/verify/inputs.hpp"
#include "checker/verify/replay.hpp"

namespace ceu::memory {

// Tries random prefixes and cycles.
std::optional<verify::Witness> search_growth(const verify::Stand& stand, const verify::Container& container,
                                             verify::InputSource& source);

// Tries the endings of a run in which the container grew.
std::optional<verify::Witness> extend_growth(const verify::Stand& stand, const verify::Container& container,
                                             const verify::Moves& inputs);

}  // namespace ceu::memory
