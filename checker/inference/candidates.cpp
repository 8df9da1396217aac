#include "checker/inference/candidates.hpp"

namespace ceu::verify {

using domains::Congruence;
using domains::Range;

Candidates::Candidates(System& system, Split split, const std::vector<Sample>& samples)
    : system_(system),
      terms_(system.terms),
      split_(split),
      vocabulary_(system, split, samples),
      constants_(system.constants()),
      always_(region(Terms::yes, 0, vocabulary_.global, true)) {
  always_.relations.push_back({&vocabulary_.related, domains::Equations()});
  std::vector<Term> roots;
  roots.reserve(system.state.size() + 2 * vocabulary_.quantities.size());
  for (const encode::StateVariable& variable : system.state) roots.push_back(variable.present);
  for (const Quantity& quantity : vocabulary_.quantities)
    roots.insert(roots.end(), {quantity.term, quantity.relevant});
  for (Term flag : split.by_mode ? std::vector<Term>() : vocabulary_.flags) {
    for (Term literal : {terms_.negation(flag), flag}) {
      literals_.push_back(region(literal, 0, vocabulary_.common, true));
      roots.push_back(literal);
    }
  }
  for (const auto& [condition, first, count] : vocabulary_.cases) {
    cases_.push_back(region(condition, first, count, false));
    roots.push_back(condition);
  }
  for (Term term : terms_.cone(roots)) program_.emplace_back(term, terms_[term]);
  values_.resize(terms_.size());
  for (const Sample& sample : samples) admit(sample, false);
}

Candidates::Region Candidates::region(Term condition, std::size_t first, std::size_t count,
                                      bool has_relations) const {
  Region made{condition, first, std::vector<Row>(count)};
  if (!has_relations) return made;
  made.relations.push_back({&vocabulary_.numbers, domains::Equations()});
  for (Int modulus : vocabulary_.moduli)
    made.relations.push_back({&vocabulary_.counters, domains::Equations(modulus)});
  return made;
}

bool Candidates::is_useful() const {
  return modes_.size() <= budgets::modes && (!split_.by_test || vocabulary_.has_tests);
}

bool Candidates::admit(const Sample& state, bool widens) {
  for (std::size_t i = 0; i < state.size(); ++i) values_[system_.state[i].present.index] = state[i];
  for (const auto& [term, node] : program_) {
    if (node.op != smt::Op::variable)
      values_[term.index] = smt::compute(node, value(node.a), value(node.b), value(node.c));
  }
  bool grew = admit(always_, widens);
  for (std::vector<Region>* regions : {&literals_, &cases_}) {
    for (Region& one : *regions) grew |= value(one.condition) == 1 && admit(one, widens);
  }
  if (!split_.by_mode || !is_useful()) return grew;

  std::vector<bool> mode;
  mode.reserve(vocabulary_.flags.size());
  for (Term flag : vocabulary_.flags) mode.push_back(value(flag) == 1);
  if (!modes_.contains(mode)) {
    Term condition = Terms::yes;
    for (Term flag : vocabulary_.flags)
      condition = terms_.both(condition, value(flag) == 1 ? flag : terms_.negation(flag));
    modes_.emplace(mode, region(condition, mode.size(), vocabulary_.common - mode.size(), true));
  }
  return admit(modes_.at(mode), widens) || grew;
}

bool Candidates::admit(Region& region, bool widens) {
  bool grew = !std::exchange(region.is_reached, true);
  for (std::size_t i = 0; i < region.rows.size(); ++i)
    grew |= admit(region.rows[i], vocabulary_.quantities[region.first + i], widens);
  std::vector<Int> point;
  for (Relation& relation : region.relations) {
    point.clear();
    for (Term variable : *relation.variables) point.push_back(value(variable));
    if (!relation.equations.join(point)) continue;
    relation.condition = {};
    grew = true;
  }
  return grew;
}

bool Candidates::admit(Row& row, const Quantity& quantity, bool widens) const {
  if (value(quantity.relevant) == 0) return false;
  const Int now = value(quantity.term);
  const bool leaves_stride = quantity.has_stride && !row.stride.contains(now);
  if (leaves_stride) row.stride = row.stride.widen(Congruence::of(now));
  if (row.range.contains(now)) return leaves_stride;
  if (!widens) {
    row.range = row.range.join(Range::of(now));
    return true;
  }
  const std::vector<Int>& own = quantity.thresholds;
  const std::vector<Int> outermost =
      own.empty() ? own : std::vector{own.front(), std::max(own.front(), own.back() - 1), own.back()};
  const std::vector<Int>& thresholds = ++row.widenings <= budgets::near_widenings      ? constants_
                                       : row.widenings <= budgets::candidate_widenings ? own
                                                                                       : outermost;
  row.range = row.range.widen(Range::of(now), thresholds).narrow(Range(terms_.range(quantity.term)));
  return true;
}

std::vector<Interval> Candidates::ranges() const {
  std::vector<Interval> found;
  for (std::size_t i = 0; i < system_.state.size(); ++i) {
    const Range all(terms_.range(system_.state[i].present));
    const std::size_t row = vocabulary_.variables[i];
    const Range own = row == SIZE_MAX ? all : always_.rows[row].range.meet(all);
    found.push_back((own.is_bottom() ? all : own).values());
  }
  return found;
}

// The regions that hold whenever the literal does. Of two that imply each other, only the earlier counts as
// weaker.
std::vector<const Candidates::Region*> Candidates::weaker_than(std::size_t literal) const {
  const auto implies = [&](std::size_t from, std::size_t to) {
    return literals_[from].rows[to / 2].range == Range::of(static_cast<Int>(to % 2));
  };
  std::vector<const Region*> weaker{&always_};
  for (std::size_t other = 0; other < literals_.size(); ++other) {
    if (implies(literal, other) && (other < literal || !implies(other, literal)))
      weaker.push_back(&literals_[other]);
  }
  return weaker;
}

// A choice of two or three values is easier on the solver than a remainder.
Term Candidates::has_stride(Term quantity, const Row& row) {
  const Int modulus = row.stride.modulus();
  if (row.range.values().size() > 3 * modulus)
    return terms_.equal(terms_.wrap(quantity, {0, modulus - 1}), row.stride.residue());
  Term any = Terms::no;
  for (Int one = row.range.low() + Congruence(row.stride.residue() - row.range.low(), modulus).residue();
       one <= row.range.high(); one += modulus)
    any = terms_.either(any, terms_.equal(quantity, one));
  return any;
}

// Leaves out what a weaker region says already.
void Candidates::describe(Region& region, std::span<const Region* const> weaker, std::vector<Term>& facts) {
  if (!region.is_reached) return facts.push_back(terms_.negation(region.condition));
  for (std::size_t i = 0; i < region.rows.size(); ++i) {
    const std::size_t index = region.first + i;
    const Quantity& quantity = vocabulary_.quantities[index];
    const Row& own = region.rows[i];
    // The implications between flags are what makes a region weaker, so they all stay.
    const auto others =
        index < vocabulary_.flags.size() ? weaker.first(std::min<std::size_t>(weaker.size(), 1)) : weaker;
    const auto is_new = [&](const auto& says_it) {
      return std::ranges::none_of(others, [&](const Region* other) { return says_it(other->rows[index]); });
    };
    const auto state = [&](Term fact) {
      if (fact != Terms::yes)
        facts.push_back(terms_.implies(terms_.both(region.condition, quantity.relevant), fact));
    };
    if (own.range.is_bottom()) {
      if (is_new([](const Row& other) { return other.range.is_bottom(); })) state(Terms::no);
      continue;
    }
    if (is_new([&](const Row& other) { return other.range.low() >= own.range.low(); }))
      state(terms_.at_most(terms_.constant(own.range.low()), quantity.term));
    if (is_new([&](const Row& other) { return other.range.high() <= own.range.high(); }))
      state(terms_.at_most(quantity.term, terms_.constant(own.range.high())));
    if (own.stride.modulus() > 1 && is_new([&](const Row& other) { return other.stride == own.stride; }))
      state(has_stride(quantity.term, own));
  }
  for (std::size_t i = 0; i < region.relations.size(); ++i) {
    Relation& own = region.relations[i];
    const auto says_it = [&](const Region* other) {
      return other->relations[i].equations.size() == own.equations.size();
    };
    if (std::ranges::any_of(weaker, says_it)) continue;
    if (!own.condition) own.condition = own.equations.condition(terms_, *own.variables);
    for (Term equation : terms_.conjuncts(own.condition))
      facts.push_back(terms_.implies(region.condition, equation));
  }
}

std::vector<Term> Candidates::facts() {
  std::vector<Term> facts;
  describe(always_, {}, facts);
  for (std::size_t i = 0; i < literals_.size(); ++i) describe(literals_[i], weaker_than(i), facts);
  for (Region& one : cases_) describe(one, {}, facts);
  Term any_mode = split_.by_mode ? Terms::no : Terms::yes;
  for (auto& [flags, mode] : modes_) {
    any_mode = terms_.either(any_mode, mode.condition);
    describe(mode, std::array<const Region*, 1>{&always_}, facts);
  }
  facts.push_back(any_mode);
  std::erase(facts, Terms::yes);
  std::ranges::sort(facts);
  facts.erase(std::unique(facts.begin(), facts.end()), facts.end());
  return facts;
}

}  // namespace ceu::verify
