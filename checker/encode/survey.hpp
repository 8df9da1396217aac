// A flow-insensitive points-to, escape and effect analysis. It evaluates every statement on arbitrary memory,
// to a fixed point.
#pragma once

#include "checker/graph/effects.hpp"

namespace ceu::encode {

graph::Effects survey(const graph::Outline& outline, const graph::Storage& storage,
                      const smt::Deadline& deadline);

}  // namespace ceu::encode
