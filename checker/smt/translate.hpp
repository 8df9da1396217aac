// Terms as Z3's expressions.
#pragma once

#include <z3++.h>

#include <optional>
#include <unordered_map>

#include <map>

#include "checker/smt/term.hpp"

namespace ceu::smt {

bool is_linear(const Terms& terms, const Node& node);
// Of a numeral that fits.
Int to_int(const z3::expr& numeral);

// A condition becomes a Boolean. Any other term becomes an integer, or a signed bit-vector just wide enough.
class Translation {
 public:
  Translation(z3::context& context, const Terms& terms, bool bits)
      : context_(context), terms_(terms), bits_(bits) {}

  // Its operands must have been added. If Z3 is free to choose its value, gives the limits on that choice.
  std::optional<z3::expr> add(Term term);
  const z3::expr& operator[](Term term) const { return done_.at(term); }
  Int value(const z3::model& model, Term variable) const;

  // Whether Z3 chooses its value: it is a variable or, over the integers, not linear.
  bool is_free(const Node& node) const;
  // The term as a number, even if it is a condition. Only bit-vectors have a width.
  z3::expr number(Term term, int width = 0);

  void keep_comparisons_whole() { lifts_comparisons_ = false; }

 private:
  z3::expr limits(Term term);
  z3::expr translate(Term term);
  z3::expr comparison(const Node& node);
  z3::expr compare(Op op, Term term, Int limit, std::size_t& room);
  z3::expr integer_operation(const Node& node);
  z3::expr bit_operation(const Node& node);

  z3::expr literal(Int value, int width);
  int width(const Node& node) const;

  z3::context& context_;
  const Terms& terms_;
  bool bits_;
  bool lifts_comparisons_ = true;
  std::unordered_map<Term, z3::expr> done_;
  std::map<std::tuple<Op, Term, Int>, z3::expr> comparisons_;
};

}  // namespace ceu::smt
