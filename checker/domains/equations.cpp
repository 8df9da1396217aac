#include "checker/domains/equations.hpp"

namespace ceu::domains {
namespace {

using smt::Term;

constexpr Int prime = (Int{1} << 61) - 1;
constexpr Int max_coefficient = Int{1} << 31;
constexpr Int max_denominator = 1000;

Int inverse(Int value) {
  Int result = 1;
  for (Int power = prime - 2; power > 0; power /= 2, value = value * value % prime) {
    if (power % 2 == 1) result = result * value % prime;
  }
  return result;
}

}  // namespace

Equations::Equations(Int modulus) : modulus_(modulus == 0 ? prime : modulus), is_exact_(modulus == 0) {}

Int Equations::reduced(Int value) const { return (value % modulus_ + modulus_) % modulus_; }

void Equations::subtract(Row& row, const Row& other, Int times) const {
  for (std::size_t i = 0; i < row.size(); ++i) row[i] = reduced(row[i] - other[i] * times);
}

bool Equations::join(std::span<const Int> point) {
  if (std::exchange(is_empty_, false)) {
    first_.assign(point.begin(), point.end());
    rows_.assign(point.size(), Row(point.size()));
    for (std::size_t i = 0; i < point.size(); ++i) rows_[i][i] = 1;
    return true;
  }
  // Euclid's algorithm on the rows gathers all that the point misses by into one of them.
  Row* broken = nullptr;
  Int error = 0;
  for (Row& row : rows_) {
    Int own = 0;
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (row[i] != 0 && point[i] != first_[i])
        own = (own + row[i] * ((point[i] - first_[i]) % modulus_)) % modulus_;
    }
    if (own < 0) own += modulus_;
    if (own != 0 && broken == nullptr) {
      broken = &row;
      error = std::exchange(own, 0);
    }
    while (own != 0) {
      subtract(*broken, row, error / own);
      broken->swap(row);
      error = std::exchange(own, error % own);
    }
  }
  if (broken == nullptr) return false;
  for (Int& coefficient : *broken)
    coefficient = reduced(coefficient * (modulus_ / smt::gcd(modulus_, error)));
  std::erase(rows_, Row(point.size()));
  return true;
}

// In reduced echelon form, each for one variable.
std::vector<Equations::Row> Equations::solved() const {
  std::vector<Row> rows = rows_;
  for (Row& row : rows) {
    const auto pivot =
        std::ranges::find_if(row.rbegin(), row.rend(), [](Int coefficient) { return coefficient != 0; });
    if (pivot == row.rend()) continue;
    const auto column = static_cast<std::size_t>(row.rend() - pivot - 1);
    const Int scale = inverse(*pivot);
    for (Int& coefficient : row) coefficient = reduced(coefficient * scale);
    for (Row& other : rows) {
      if (&other != &row && other[column] != 0) subtract(other, row, other[column]);
    }
  }
  return rows;
}

// Finds a multiple of the row whose coefficients are near zero, and takes those.
bool Equations::make_small(Row& row) const {
  for (Int times = 1; times <= max_denominator; ++times) {
    const auto nearest = [&](Int coefficient) {
      return reduced(coefficient * times + modulus_ / 2) - modulus_ / 2;
    };
    const auto is_small = [&](Int coefficient) {
      return std::max(nearest(coefficient), -nearest(coefficient)) < max_coefficient;
    };
    if (!std::ranges::all_of(row, is_small)) continue;
    std::ranges::transform(row, row.begin(), nearest);
    return true;
  }
  return false;
}

Term Equations::condition(smt::Terms& terms, std::span<const Term> variables) const {
  Term all = smt::Terms::yes;
  for (Row row : is_exact_ ? solved() : rows_) {
    if (row.size() - static_cast<std::size_t>(std::ranges::count(row, 0)) < 2 || !make_small(row)) continue;
    Term sum = smt::Terms::no;
    Int constant = 0;
    for (std::size_t i = 0; i < row.size(); ++i) {
      sum = terms.add(sum, terms.arithmetic(smt::Op::multiply, variables[i], terms.constant(row[i])));
      constant += row[i] * first_[i];
    }
    all = terms.both(all, is_exact_ ? terms.equal(sum, constant)
                                    : terms.equal(terms.wrap(sum, {0, modulus_ - 1}), reduced(constant)));
  }
  return all;
}

}  // namespace ceu::domains
