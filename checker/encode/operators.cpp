#include "checker/encode/operators.hpp"

#include "semantics/support/error.hpp"

namespace ceu::encode {

using core::BinaryOp;
using smt::Op;
using smt::Term;
using smt::Terms;

Term exact_result(Terms& terms, BinaryOp op, Term left, Term right, int bits) {
  switch (op) {
    case BinaryOp::add: return terms.add(left, right);
    case BinaryOp::subtract: return terms.subtract(left, right);
    case BinaryOp::multiply:
      if (smt::signed_bits(terms.range(left)) + smt::signed_bits(terms.range(right)) > 128) {
        left = terms.wrap(left, {INT64_MIN, INT64_MAX});
        right = terms.wrap(right, {INT64_MIN, INT64_MAX});
      }
      return terms.arithmetic(Op::multiply, left, right);
    case BinaryOp::divide: return terms.arithmetic(Op::divide, left, right);
    case BinaryOp::remainder: return terms.arithmetic(Op::remainder, left, right);
    case BinaryOp::bit_and: return terms.arithmetic(Op::bit_and, left, right);
    case BinaryOp::bit_or: return terms.arithmetic(Op::bit_or, left, right);
    case BinaryOp::bit_xor: return terms.arithmetic(Op::bit_xor, left, right);
    case BinaryOp::shift_left:
      return terms.arithmetic(Op::shift_left, left, terms.wrap(right, {0, bits - 1}));
    case BinaryOp::shift_right:
      return terms.arithmetic(Op::shift_right, left, terms.wrap(right, {0, bits - 1}));
    case BinaryOp::equal: return terms.equal(left, right);
    case BinaryOp::not_equal: return terms.negation(terms.equal(left, right));
    case BinaryOp::less: return terms.less(left, right);
    case BinaryOp::less_equal: return terms.at_most(left, right);
    case BinaryOp::greater: return terms.less(right, left);
    case BinaryOp::greater_equal: return terms.at_most(right, left);
    case BinaryOp::logical_and: return terms.both(left, right);
    case BinaryOp::logical_or: return terms.either(left, right);
    case BinaryOp::fits:
    case BinaryOp::unjammed: break;
  }
  throw InternalError("not an operator on numbers");
}

}  // namespace ceu::encode
