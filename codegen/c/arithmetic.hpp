// The core's arithmetic in C, with no undefined behaviour.
#pragma once

#include <string>

#include "codegen/c/unit.hpp"

namespace ceu::codegen {

std::string integer_literal(const Program& program, TypeId type, std::int64_t value);
std::string real_literal(const Program& program, TypeId type, double value);

// `type` is that of the operands, and is scalar. `plain_divisor` says that the right one is not -1.
std::string arithmetic(Unit& unit, core::BinaryOp op, TypeId type, const std::string& left,
                       const std::string& right, bool plain_divisor);
// Whether C leaves the operator undefined on some signed operands that no `Check` rules out.
bool may_overflow(core::BinaryOp op, bool plain_divisor);
// Such an operator with a native operand. `plain` is the operation as C spells it, which gives its type.
std::string native_arithmetic(Unit& unit, core::BinaryOp op, const std::string& plain,
                              const std::string& left, const std::string& right);
std::string native_negate(Unit& unit, const std::string& plain, const std::string& operand);
std::string negate(const Program& program, TypeId type, const std::string& operand);
std::string wraps(Unit& unit, core::BinaryOp op, TypeId type, const std::string& left,
                  const std::string& right);
// A real, to an integer type.
std::string saturate(Unit& unit, TypeId type, const std::string& real);

// The signed remainder by a power of two, `mask + 1`, for which avr-gcc would call its division.
std::string remainder_by_mask(Unit& unit, TypeId type, const std::string& dividend, std::int64_t mask);

}  // namespace ceu::codegen
