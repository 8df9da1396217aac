// The core's name for each binary operator of the language.
#pragma once

#include <array>

#include "semantics/core/expression.hpp"
#include "semantics/syntax/tree.hpp"

namespace ceu::typing {

inline core::BinaryOp core_operator(syntax::BinaryOp op) {
  using enum core::BinaryOp;
  constexpr std::array table{logical_or,  logical_and,   equal,    not_equal, less,    less_equal,
                             greater,     greater_equal, bit_or,   bit_xor,   bit_and, shift_left,
                             shift_right, add,           subtract, multiply,  divide,  remainder};
  return table[static_cast<std::size_t>(op)];
}

}  // namespace ceu::typing
