// The core's arithmetic on constants. Constant folding and the machine both use it.
//
// An integer is held in 64 bits, sign- or zero-extended as its type says.
#pragma once

#include <cstdint>

#include "semantics/core/expression.hpp"

namespace ceu::core {

struct IntegerFormat {
  int bits;
  bool is_signed;

  std::int64_t wrap(std::int64_t value) const;
  std::int64_t least() const;
  std::int64_t greatest() const;
};

IntegerFormat format_of(const Types& types, TypeId integer);

bool is_comparison(BinaryOp op);

// Comparisons give 0 or 1. A divisor must not be zero, and a shift's count must be below the width.
std::int64_t compute(BinaryOp op, IntegerFormat format, std::int64_t left, std::int64_t right);
bool wraps(BinaryOp op, IntegerFormat format, std::int64_t left, std::int64_t right);

double compute(BinaryOp op, int bits, double left, double right);
double round_to(int bits, double value);
double to_real(IntegerFormat from, int bits, std::int64_t value);
std::int64_t to_integer(IntegerFormat to, double value);

}  // namespace ceu::core
