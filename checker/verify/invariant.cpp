#include "checker/verify/invariant.hpp"

namespace ceu::verify {
namespace {

constexpr std::size_t max_modes = 200;
constexpr std::size_t max_flags = 120;
constexpr std::size_t max_tests = 32;
constexpr std::size_t max_values = 8;  // Of a number that serves as a state.
constexpr std::size_t max_differences = 48;
constexpr std::size_t max_related = 160;  // Variables in equations.
constexpr std::size_t max_moduli = 3;
constexpr int max_widenings = 10;

}  // namespace

Invariant::Invariant(System& system, Cases cases, const std::vector<Sample>& samples)
    : system_(system), terms_(system.terms), cases_(cases) {
  std::set<Term> flags;
  std::vector<std::size_t> numbers;
  for (const encode::StateVariable& variable : system.state) {
    const Interval range = terms_.range(variable.present);
    if (range == smt::boolean) flags.insert(variable.present);
    // A reference is in use or not.
    if (range.low == -1) flags.insert(terms_.less(Terms::no, variable.present));
    if (!cases.by_mode && !terms_.known(variable.relevant)) flags.insert(variable.relevant);
    // What each instance holds would multiply the first guess, and is seldom needed.
    const bool is_detail =
        variable.in_pool && !variable.is_timer && range.size() > 3 && !cases.by_mode && !cases.by_test;
    if (is_detail) details_.push_back(quantities_.size());
    if (range != smt::boolean && range.low != -1 && !is_detail) numbers.push_back(quantities_.size());
    if (range.size() > 3 && !variable.is_timer && !is_detail) counters_.push_back(quantities_.size());
    quantities_.push_back(variable.present);
  }
  flags_.assign(flags.begin(), flags.end());
  if (!cases.by_mode && flags_.size() > max_flags) flags_.resize(max_flags);
  if (cases.by_test) find_tests(samples);
  // Neighbours in the text first.
  for (std::size_t distance = 1; distance < numbers.size(); ++distance) {
    for (std::size_t i = distance;
         i < numbers.size() && quantities_.size() < system.state.size() + max_differences; ++i) {
      const encode::StateVariable& left = system.state[numbers[i]];
      const encode::StateVariable& right = system.state[numbers[i - distance]];
      if (left.is_timer == right.is_timer)
        quantities_.push_back(terms_.subtract(left.present, right.present));
    }
  }
  find_moduli();
  std::vector<Term> roots = flags_;
  roots.insert(roots.end(), quantities_.begin(), quantities_.end());
  for (Term term : terms_.cone(roots)) program_.emplace_back(term, terms_[term]);
  values_.resize(terms_.size());
  when_.resize(2 * flags_.size());
  for (const Sample& sample : samples) admit(sample, false);
}

void Invariant::find_tests(const std::vector<Sample>& samples) {
  std::vector<Term> tests;
  std::set<Term> of_state;
  std::vector<Term> roots{system_.step.passes};
  for (std::size_t i = 0; i < system_.state.size(); ++i) {
    roots.push_back(system_.state[i].next);
    if (system_.state[i].is_timer) continue;
    of_state.insert(system_.state[i].present);
    std::set<Int> values;
    for (const Sample& sample : samples) values.insert(sample[i]);
    if (values.size() < 2 || values.size() > max_values || std::ranges::count(counters_, i) == 0) continue;
    for (Int value : values) tests.push_back(terms_.equal(system_.state[i].present, value));
  }
  for (Term term : terms_.cone(roots)) {
    const smt::Node node = terms_[term];
    const auto is_of_state = [&](Term operand) { return !operand || of_state.contains(operand); };
    if (node.op == smt::Op::variable || !is_of_state(node.a) || !is_of_state(node.b) || !is_of_state(node.c))
      continue;
    of_state.insert(term);
    if (node.op == smt::Op::less || node.op == smt::Op::equal) tests.push_back(term);
  }
  const std::size_t plain = flags_.size();
  for (Term test : tests) {
    if (flags_.size() < plain + max_tests && std::ranges::count(flags_, test) == 0) flags_.push_back(test);
  }
  has_tests_ = flags_.size() > plain;
}

// Where the program itself counts round and round.
void Invariant::find_moduli() {
  std::vector<Term> updates;
  updates.reserve(counters_.size());
  for (std::size_t counter : counters_) updates.push_back(system_.state[counter].next);
  std::set<Int> found;
  for (Term term : terms_.cone(updates)) {
    const smt::Node node = terms_[term];
    const Int period = node.op == smt::Op::wrap        ? node.range.size()
                       : node.op == smt::Op::remainder ? terms_.known(node.b).value_or(0)
                                                       : 0;
    if (period > 1 && period <= 65536) found.insert(period);
  }
  if (counters_.size() < 2 || counters_.size() > 12) return;
  std::ranges::copy_n(found.begin(), static_cast<std::ptrdiff_t>(std::min(found.size(), max_moduli)),
                      std::back_inserter(moduli_));
}

bool Invariant::is_too_large() const { return modes_.size() > max_modes; }

bool Invariant::admit(const Sample& sample, bool widen) {
  for (std::size_t i = 0; i < sample.size(); ++i) values_[system_.state[i].present.index] = sample[i];
  const auto value = [&](Term term) { return term ? values_[term.index] : 0; };
  for (const auto& [term, node] : program_) {
    if (node.op != smt::Op::variable)
      values_[term.index] = smt::compute(node, value(node.a), value(node.b), value(node.c));
  }
  Values values(quantities_.size());
  std::ranges::transform(quantities_, values.begin(), value);
  bool grew = admit(always_, values, widen, true);
  if (cases_.by_mode) {
    std::vector<bool> mode;
    mode.reserve(flags_.size());
    for (Term flag : flags_) mode.push_back(value(flag) == 1);
    return (!is_too_large() && admit(modes_[mode], values, widen, true)) || grew;
  }
  for (std::size_t detail : details_) values[detail] = 0;
  const bool relates = system_.state.size() <= 24;
  for (std::size_t i = 0; i < flags_.size(); ++i)
    grew |= admit(when_[2 * i + static_cast<std::size_t>(value(flags_[i]))], values, widen, relates);
  return grew;
}

bool Invariant::admit(Region& region, const Values& values, bool widen, bool relates) {
  bool grew = region.bounds.empty();
  if (grew) {
    for (Int value : values) region.bounds.push_back({{value, value}, 0, value});
    if (relates && system_.state.size() <= max_related) region.equations.emplace_back();
    for (std::size_t i = 0; !region.equations.empty() && i < moduli_.size(); ++i)
      region.equations.emplace_back(moduli_[i]);
  }
  for (std::size_t i = 0; i < region.bounds.size(); ++i) {
    Bounds& bounds = region.bounds[i];
    if (bounds.stride != 1 && values[i] != bounds.origin) {
      const Int stride = smt::gcd(bounds.stride, values[i] - bounds.origin);
      grew |= std::exchange(bounds.stride, stride) != stride;
    }
    if (bounds.range.contains(values[i])) continue;
    grew = true;
    if (widen) stretch(bounds, values[i], terms_.range(quantities_[i]));
    bounds.range = smt::hull(bounds.range, {values[i], values[i]});
  }
  // Sums over the slots of a pool are hard to prove, and its count mostly serves instead.
  Values related(values.begin(), values.begin() + std::ssize(system_.state));
  for (std::size_t i = 0; i < related.size() && !cases_.by_mode; ++i) {
    if (system_.state[i].in_pool) related[i] = 0;
  }
  Values counted;
  for (std::size_t i = 0; region.equations.size() > 1 && i < counters_.size(); ++i)
    counted.push_back(values[counters_[i]]);
  for (Equations& equations : region.equations) {
    const bool exact = &equations == &region.equations.front();
    grew |= equations.add(exact ? related : counted);
  }
  if (grew) region.condition = {};
  return grew;
}

void Invariant::stretch(Bounds& bounds, Int value, Interval all) const {
  const std::vector<Int>& landmarks = system_.landmarks;
  const bool gives_up = ++bounds.widenings > max_widenings;
  if (value > bounds.range.high) {
    const auto next = std::ranges::lower_bound(landmarks, value);
    bounds.range.high = gives_up || next == landmarks.end() ? all.high : *next;
  } else {
    const auto next = std::ranges::upper_bound(landmarks, value);
    bounds.range.low = gives_up || next == landmarks.begin() ? all.low : *std::prev(next);
  }
}

// Leaves out what the wider region says already.
Term Invariant::describe(Region& region, const Region* wider) {
  if (region.bounds.empty()) return Terms::no;
  if (region.condition) return region.condition;
  Term all = Terms::yes;
  for (std::size_t i = 0; i < quantities_.size(); ++i) {
    if (wider != nullptr && std::ranges::binary_search(details_, i)) continue;
    const Bounds& own = region.bounds[i];
    const Term quantity = quantities_[i];
    if (wider == nullptr || own.range.low > wider->bounds[i].range.low)
      all = terms_.both(all, terms_.at_most(terms_.constant(own.range.low), quantity));
    if (wider == nullptr || own.range.high < wider->bounds[i].range.high)
      all = terms_.both(all, terms_.at_most(quantity, terms_.constant(own.range.high)));
    const bool steps = own.stride > 1 && std::ranges::count(counters_, i) > 0 &&
                       (wider == nullptr || own.stride != wider->bounds[i].stride);
    if (steps)
      all = terms_.both(all, terms_.equal(terms_.wrap(terms_.subtract(quantity, terms_.constant(own.origin)),
                                                      {0, own.stride - 1}),
                                          0));
  }
  std::vector<Term> counted;
  counted.reserve(counters_.size());
  for (std::size_t counter : counters_) counted.push_back(quantities_[counter]);
  for (std::size_t i = 0; i < region.equations.size(); ++i) {
    if (wider != nullptr && region.equations[i].size() == wider->equations[i].size()) continue;
    all =
        terms_.both(all, region.equations[i].condition(
                             terms_, i == 0 ? std::span(quantities_).first(system_.state.size()) : counted));
  }
  return region.condition = all;
}

Term Invariant::condition() {
  if (!always_.condition) {
    for (Region& region : when_) region.condition = {};
    for (auto& [mode, region] : modes_) region.condition = {};
  }
  Term all = describe(always_, nullptr);
  if (all == Terms::no) return all;
  if (cases_.by_mode) {
    Term any = Terms::no;
    for (auto& [mode, region] : modes_) {
      Term own = describe(region, &always_);
      for (std::size_t i = 0; i < flags_.size(); ++i)
        own = terms_.both(own, mode[i] ? flags_[i] : terms_.negation(flags_[i]));
      any = terms_.either(any, own);
    }
    return terms_.both(all, any);
  }
  for (std::size_t i = 0; i < when_.size(); ++i) {
    const Term flag = i % 2 == 1 ? flags_[i / 2] : terms_.negation(flags_[i / 2]);
    all = terms_.both(all, terms_.implies(flag, describe(when_[i], &always_)));
  }
  return all;
}

}  // namespace ceu::verify
