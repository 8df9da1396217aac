// Finds inputs that make a vector, a pool or a recursion grow without limit: a prefix, then a cycle.
//
// The machine repeats the cycle until lasso.hpp shows that it can go on for ever, or until the container no
// longer fits the target's RAM. Growth that is only observed, for however long, is no evidence.
#pragma once

#include "checker/search/inputs.hpp"
#include "checker/witness/replay.hpp"

namespace ceu::verify {

// Tries random prefixes and cycles.
std::optional<Witness> search_growth(const Context& context, const Container& container, InputSource& source);

// Tries the endings of a run in which the container grew.
std::optional<Witness> extend_growth(const Context& context, const Container& container, const Moves& inputs);

}  // namespace ceu::verify
