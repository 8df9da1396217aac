#include "checker/smt/translate.hpp"

#include "checker/budgets.hpp"

namespace ceu::smt {
namespace {

// What a direction of 1 or -1, or a factor of zero, does to a product.
z3::expr signs_of_product(const z3::expr& product, const z3::expr& a, const z3::expr& b) {
  const auto by = [&](const z3::expr& factor, const z3::expr& other) {
    return z3::implies(factor == 0, product == 0) && z3::implies(factor == 1, product == other) &&
           z3::implies(factor == -1, product == -other);
  };
  return by(a, b) && by(b, a) && z3::implies(a >= 0 && b >= 0, product >= 0);
}

// The values that one period brings into the interval.
Interval neighbourhood(Interval into) { return {into.low - into.size(), into.high + into.size()}; }

z3::expr resized(const z3::expr& bits, int width) {
  const int present = static_cast<int>(bits.get_sort().bv_size());
  if (present == width) return bits;
  return present < width ? z3::sext(bits, width - present) : bits.extract(width - 1, 0);
}

}  // namespace

Int to_int(const z3::expr& numeral) {
  const std::string digits = Z3_get_numeral_string(numeral.ctx(), numeral);
  Int result = 0;
  for (char digit : digits) {
    if (digit != '-') result = result * 10 + (digit - '0');
  }
  return digits.starts_with('-') ? -result : result;
}

bool is_linear(const Terms& terms, const Node& node) {
  // Integer solvers diverge on a remainder by 2^32. What mostly matters of such a wrap is when it changes
  // nothing.
  if (node.op == Op::wrap)
    return node.range.size() <= budgets::exact_modulus ||
           neighbourhood(node.range).contains(terms.range(node.a));
  const auto is = [&](auto... ops) { return (... || (node.op == ops)); };
  return !is(Op::bit_and, Op::bit_or, Op::bit_xor) &&
         (!is(Op::multiply, Op::divide, Op::remainder, Op::shift_left, Op::shift_right) ||
          terms.known(node.b));
}

bool Translation::is_free(const Node& node) const {
  return node.op == Op::variable || (!bits_ && !is_linear(terms_, node));
}

// Enough for the operands and the result.
int Translation::width(const Node& node) const {
  Interval all = node.range;
  for (Term operand : {node.a, node.b, node.c}) {
    if (operand) all = hull(all, terms_.range(operand));
  }
  return std::max(2, signed_bits(all));
}

z3::expr Translation::literal(Int value, int width) {
  if (!bits_ && signed_bits({value, value}) <= 64) return context_.int_val(static_cast<std::int64_t>(value));
  if (!bits_) return context_.int_val(to_string(value).c_str());
  return value < 0 ? ~literal(~value, width) : context_.bv_val(to_string(value).c_str(), width);
}

z3::expr Translation::number(Term term, int width) {
  if (const auto value = terms_.known(term)) return literal(*value, width);
  const z3::expr& expr = (*this)[term];
  if (expr.is_bool()) return z3::ite(expr, literal(1, width), literal(0, width));
  return bits_ ? resized(expr, width) : expr;
}

std::optional<z3::expr> Translation::add(Term term) {
  if (!done_.contains(term)) done_.emplace(term, translate(term));
  const Node node = terms_[term];
  if (!is_free(node) || node.is_condition()) return std::nullopt;
  return limits(term);
}

z3::expr Translation::limits(Term term) {
  const Node node = terms_[term];
  const int size = width(node);
  const z3::expr value = number(term, size);
  z3::expr range = literal(node.range.low, size) <= value && value <= literal(node.range.high, size);
  if (node.op == Op::wrap) {
    const z3::expr exact = number(node.a, size);
    return range && (exact < literal(node.range.low, size) || exact > literal(node.range.high, size) ||
                     value == exact);
  }
  if (node.op == Op::multiply)
    return range && signs_of_product(value, number(node.a, size), number(node.b, size));
  if (node.op != Op::remainder && node.op != Op::bit_and) return range;
  // What indices computed with `%` and `&` rest on.
  const z3::expr a = number(node.a, size);
  const z3::expr b = number(node.b, size);
  if (node.op == Op::bit_and) {
    return range && z3::implies(a >= 0, 0 <= value && value <= a) &&
           z3::implies(b >= 0, 0 <= value && value <= b);
  }
  return range && z3::implies(a >= 0, 0 <= value && value <= a) &&
         z3::implies(b > 0, -b < value && value < b) && z3::implies(0 <= a && a < b, value == a) &&
         z3::implies(b > 0 && b <= a && a < b + b, value == a - b);
}

z3::expr Translation::translate(Term term) {
  const Node node = terms_[term];
  const int size = width(node);
  const auto fitted = [&](const z3::expr& value) {
    if (node.is_condition()) return value == 1;
    return bits_ ? resized(value, std::max(2, signed_bits(node.range))) : value;
  };
  if (is_free(node)) {
    const std::string name = "v" + std::to_string(term.index);
    if (node.is_condition()) return context_.bool_const(name.c_str());
    return bits_ ? context_.bv_const(name.c_str(), size) : context_.int_const(name.c_str());
  }
  switch (node.op) {
    case Op::constant:
      return node.is_condition() ? context_.bool_val(node.range.low == 1) : literal(node.range.low, size);
    case Op::less:
    case Op::equal: return comparison(node);
    case Op::negation: return !(*this)[node.a];
    case Op::conjunction: return (*this)[node.a] && (*this)[node.b];
    case Op::choice:
      if (node.is_condition()) return z3::ite((*this)[node.a], (*this)[node.b], (*this)[node.c]);
      return z3::ite((*this)[node.a], number(node.b, size), number(node.c, size));
    case Op::add: return fitted(number(node.a, size) + number(node.b, size));
    case Op::subtract: return fitted(number(node.a, size) - number(node.b, size));
    case Op::multiply: return fitted(number(node.a, size) * number(node.b, size));
    default: return fitted(bits_ ? bit_operation(node) : integer_operation(node));
  }
}

z3::expr Translation::comparison(const Node& node) {
  if (std::size_t room = budgets::lifted_choices; lifts_comparisons_ && !bits_ && terms_.known(node.b))
    return compare(node.op, node.a, *terms_.known(node.b), room);
  const int size = width(node);
  return node.op == Op::less ? number(node.a, size) < number(node.b, size)
                             : number(node.a, size) == number(node.b, size);
}

// Moves a comparison with a constant inside the choices that make up a number. Z3 then needs only bounds on
// variables and a Boolean search, where it would make an equation of each choice.
z3::expr Translation::compare(Op op, Term term, Int limit, std::size_t& room) {
  const Node node = terms_[term];
  if (op == Op::less ? limit <= node.range.low : !node.range.contains(limit)) return context_.bool_val(false);
  if (node.op == Op::constant || (op == Op::less && limit > node.range.high)) return context_.bool_val(true);
  if (node.is_condition()) return op == Op::equal && limit == 1 ? (*this)[term] : !(*this)[term];
  if (const auto found = comparisons_.find({op, term, limit}); found != comparisons_.end())
    return found->second;

  const auto choose = [](const z3::expr& condition, const z3::expr& then, const z3::expr& otherwise) {
    return z3::eq(then, otherwise) || condition.is_true() ? then
           : condition.is_false()                         ? otherwise
                                                          : z3::ite(condition, then, otherwise);
  };
  const auto inside = [&](Term part, Int shift = 0) { return compare(op, part, limit + shift, room); };
  const auto translate_it = [&] {
    if (node.op == Op::add && terms_.known(node.b)) return inside(node.a, -*terms_.known(node.b));
    if (room > 0 && node.op == Op::choice) {
      --room;
      const z3::expr then = inside(node.b);
      return choose((*this)[node.a], then, inside(node.c));
    }
    if (room > 0 && node.op == Op::wrap && neighbourhood(node.range).contains(terms_.range(node.a))) {
      --room;
      const Int period = node.range.size();
      const z3::expr is_below = compare(Op::less, node.a, node.range.low, room);
      const z3::expr is_not_above = compare(Op::less, node.a, node.range.high + 1, room);
      const z3::expr within = inside(node.a);
      const z3::expr raised =
          choose(is_below, is_below.is_false() ? within : inside(node.a, -period), within);
      return choose(is_not_above, raised, is_not_above.is_true() ? raised : inside(node.a, period));
    }
    const z3::expr value = number(term);
    if (op == Op::less) return value <= literal(limit - 1, 0);
    // Two bounds, which the simplex handles better than an equation.
    return value <= literal(limit, 0) && !(value <= literal(limit - 1, 0));
  };
  const z3::expr result = translate_it();
  comparisons_.emplace(std::tuple(op, term, limit), result);
  return result;
}

z3::expr Translation::integer_operation(const Node& node) {
  const z3::expr a = number(node.a, 0);
  const Interval from = terms_.range(node.a);
  if (node.op == Op::wrap) {
    const z3::expr low = literal(node.range.low, 0);
    const z3::expr high = literal(node.range.high, 0);
    const z3::expr period = literal(node.range.size(), 0);
    if (!neighbourhood(node.range).contains(from))
      return z3::ite(low <= a && a <= high, a, low + z3::mod(a - low, period));
    const z3::expr raised = from.low < node.range.low ? z3::ite(a < low, a + period, a) : a;
    return from.high > node.range.high ? z3::ite(a > high, a - period, raised) : raised;
  }
  const Int b = *terms_.known(node.b);
  if (node.op == Op::shift_right) return a / literal(Int{1} << b, 0);
  // Z3's integer division rounds down, and C's toward zero.
  const z3::expr divisor = literal(b < 0 ? -b : b, 0);
  if (node.op == Op::remainder) return z3::ite(a >= 0, z3::mod(a, divisor), -z3::mod(-a, divisor));
  const z3::expr quotient = z3::ite(a >= 0, a / divisor, -(-a / divisor));
  return b < 0 ? -quotient : quotient;
}

z3::expr Translation::bit_operation(const Node& node) {
  const int size = std::min(width(node) + 1, 128);
  const z3::expr a = number(node.a, size);
  if (node.op == Op::wrap) {
    const Int period = node.range.size();
    const int kept = signed_bits({0, period - 1}) - 1;
    const bool is_power = (period & (period - 1)) == 0;
    if (is_power && node.range.low == 0) return z3::zext(a.extract(kept - 1, 0), size - kept);
    if (is_power && node.range.low == -period / 2) return z3::sext(a.extract(kept - 1, 0), size - kept);
    const z3::expr low = literal(node.range.low, size + 1);
    return low + z3::smod(z3::sext(a, 1) - low, literal(period, size + 1));
  }
  const z3::expr b = number(node.b, size);
  switch (node.op) {
    case Op::divide: return z3::ite(b == 0, b, a / b);
    case Op::remainder: return z3::ite(b == 0, b, z3::srem(a, b));
    case Op::shift_left: return z3::shl(a, b);
    case Op::shift_right: return z3::ashr(a, b);
    case Op::bit_and: return a & b;
    case Op::bit_or: return a | b;
    default: return a ^ b;
  }
}

Int Translation::value(const z3::model& model, Term variable) const {
  const z3::expr found = model.eval((*this)[variable], true);
  if (found.is_bool()) return found.is_true() ? 1 : 0;
  const Int result = to_int(found);
  if (!bits_) return result;
  const Int period = Int{1} << found.get_sort().bv_size();
  return result >= period / 2 ? result - period : result;
}

}  // namespace ceu::smt
