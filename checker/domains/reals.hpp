// The range of a real operation's result, given those of its operands. Ranges are of ranks: see smt/real.hpp.
//
// Rounding is monotone, so the least and the greatest result come from the ends of the operands. That alone
// loses `x + 0.25 * (y - x)`, so the operation is also put as a linear form of its operands' operands, with a
// bound on the error (Miné, 2004). Both are rounded outward.
#pragma once

#include <functional>

#include "checker/domains/range.hpp"
#include "checker/encode/encoding.hpp"

namespace ceu::domains {

using RangeOf = std::function<Range(encode::ConjectureId)>;

Range result_range(const encode::Encoding& encoding, encode::ConjectureId result, const RangeOf& range_of);

}  // namespace ceu::domains
