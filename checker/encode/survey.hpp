// Finds a program's effects by evaluating every statement on arbitrary memory, until nothing new turns up.
#pragma once

#include "checker/graph/effects.hpp"

namespace ceu::encode {

graph::Effects survey(const graph::Outline& outline, const graph::Storage& storage,
                      const smt::Deadline& deadline);

}  // namespace ceu::encode
