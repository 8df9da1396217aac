#include "checker/inference/vocabulary.hpp"

namespace ceu::verify {
namespace {

using encode::StateVariable;
using Pair = std::pair<std::size_t, std::size_t>;

class VocabularyBuilder {
 public:
  VocabularyBuilder(System& system, Split split, const std::vector<Sample>& samples, Vocabulary& built)
      : system_(system),
        state_(system.state),
        terms_(system.terms),
        split_(split),
        samples_(samples),
        built_(built) {}

  void build() {
    read_comparisons();
    add_flags();
    if (split_.by_test) add_tests();
    for (Term flag : built_.flags) add({flag});

    for (std::size_t i = 0; i < state_.size(); ++i) {
      if (!is_detail(i) && !is_left_out(i) && !is_flag(state_[i].present)) add(quantity_of(i));
    }
    if (split_.by_flag) add_differences();
    for (const encode::Lemma& lemma : system_.lemmas) add_lemma(lemma);
    if (split_.by_test) add_sums();
    built_.common = split_.by_flag ? built_.quantities.size() : built_.flags.size();

    for (std::size_t i = 0; i < state_.size(); ++i) {
      if (is_detail(i) && state_[i].relevant != Terms::yes) add(quantity_of(i));
      built_.variables.push_back(is_left_out(i) ? SIZE_MAX : built_.quantities.size());
      if (!is_left_out(i)) add({state_[i].present, Terms::yes, thresholds_of(i), is_counter(i)});
    }
    if (split_.by_test) add_orders();
    built_.global = built_.quantities.size();
    if (split_.by_test) add_index_cases();
    choose_equations();
  }

 private:
  Interval range(std::size_t i) const { return terms_.range(state_[i].present); }
  bool is_reference(std::size_t i) const { return state_[i].is_reference; }
  bool is_number(std::size_t i) const { return range(i) != smt::boolean && !is_reference(i); }
  bool is_counter(std::size_t i) const { return is_number(i) && range(i).size() > 3 && !state_[i].is_timer; }
  bool is_flag(Term term) const { return std::ranges::count(built_.flags, term) > 0; }
  bool is_left_out(std::size_t i) const { return state_[i].is_timer && !split_.with_timers; }
  // What each element or instance holds would multiply the candidates, and is seldom needed.
  bool is_detail(std::size_t i) const {
    return !split_.by_test && (state_[i].column || (state_[i].in_pool && is_counter(i)));
  }

  void add(Quantity quantity) { built_.quantities.push_back(std::move(quantity)); }
  Quantity quantity_of(std::size_t i) const {
    return {state_[i].present, state_[i].relevant, thresholds_of(i), is_counter(i)};
  }
  std::vector<Int> thresholds_of(std::size_t i) const {
    return {thresholds_[i].begin(), thresholds_[i].end()};
  }

  // Finds the constants and the other variables that each variable is compared with, and the tests on state
  // alone.
  void read_comparisons() {
    constexpr std::size_t most_sources = 4;
    thresholds_.assign(state_.size(), {-1, 0, 1});
    std::vector<std::vector<std::size_t>> sources(terms_.size());  // The variables that flow into each term.
    std::vector<bool> is_of_state(terms_.size());
    std::vector<Term> roots{system_.step.passes};
    for (std::size_t i = 0; i < state_.size(); ++i) {
      sources[state_[i].present.index] = {i};
      is_of_state[state_[i].present.index] = !is_left_out(i);
      roots.push_back(state_[i].next);
    }
    for (const Goal& goal : system_.goals) roots.push_back(goal.in_step);

    for (Term term : terms_.cone(roots)) {
      const smt::Node node = terms_[term];
      if (node.op == smt::Op::variable) continue;
      const auto of_state = [&](Term operand) { return !operand || is_of_state[operand.index]; };
      is_of_state[term.index] = of_state(node.a) && of_state(node.b) && of_state(node.c);
      if (node.op == smt::Op::less || node.op == smt::Op::equal) {
        if (is_of_state[term.index]) tests_.push_back(term);
        for (std::size_t left : sources[node.a.index]) {
          if (const auto limit = terms_.known(node.b))
            thresholds_[left].insert({*limit - 1, *limit, *limit + 1});
          for (std::size_t right : sources[node.b.index]) compared_.insert(std::minmax(left, right));
        }
      }
      if (node.op == smt::Op::add && terms_.known(node.b) && sources[node.a.index].size() == 1)
        is_stepped_[sources[node.a.index].front()] = true;
      if (node.is_condition()) continue;
      std::set<std::size_t> own;
      for (Term operand : {node.op == smt::Op::choice ? node.c : node.a, node.b}) {
        if (operand) own.insert(sources[operand.index].begin(), sources[operand.index].end());
      }
      if (own.size() <= most_sources) sources[term.index].assign(own.begin(), own.end());
    }
    const std::vector<std::set<Int>> direct = thresholds_;
    for (const auto& [left, right] : compared_) {
      for (const auto& [own, other] : {Pair(left, right), Pair(right, left)}) {
        thresholds_[own].insert(direct[other].begin(), direct[other].end());
        thresholds_[own].insert({range(other).low, range(other).high - 1, range(other).high});
      }
    }
  }

  void add_flag(Term flag, std::size_t most) {
    if (!terms_.known(flag) && built_.flags.size() < most && !is_flag(flag) &&
        !is_flag(terms_.negation(flag)))
      built_.flags.push_back(flag);
  }

  void add_flags() {
    for (std::size_t i = 0; i < state_.size(); ++i) {
      if (!is_number(i) && !state_[i].column && !is_left_out(i))
        add_flag(terms_.less(Terms::no, state_[i].present), budgets::flags);
    }
    for (const StateVariable& variable : state_) {
      if (split_.by_flag && !split_.by_mode && !variable.column) add_flag(variable.relevant, budgets::flags);
    }
  }

  void add_tests() {
    const std::size_t plain = built_.flags.size();
    const std::size_t most = plain + budgets::tests;
    for (std::size_t i = 0; i < state_.size(); ++i) {
      std::set<Int> values;
      for (const Sample& sample : samples_) values.insert(sample[i]);
      if (!is_number(i) || state_[i].is_timer || state_[i].column || values.size() < 2) continue;
      const bool is_small = range(i).size() <= Int{budgets::enumerated_values};
      if (!is_small && values.size() > budgets::enumerated_values / 2) continue;
      for (Int value = range(i).low; is_small && value <= range(i).high; ++value) values.insert(value);
      for (Int value : values) add_flag(terms_.equal(state_[i].present, value), most);
    }
    for (Term test : tests_) add_flag(test, most);
    // An element may still be as the boot left it.
    for (std::size_t i = 0; i < state_.size() && !split_.by_mode; ++i) {
      if (state_[i].column && terms_.known(state_[i].initial).value_or(0) != 0)
        add_flag(terms_.equal(state_[i].present, state_[i].initial), most + budgets::tests);
    }
    built_.has_tests =
        built_.flags.size() > plain || std::ranges::any_of(state_, [](const StateVariable& variable) {
          return variable.column || variable.in_pool;
        });
  }

  // Those that the program compares first, then neighbours in the text.
  void add_differences() {
    std::vector<std::size_t> numbers;
    for (std::size_t i = 0; i < state_.size(); ++i) {
      if (is_number(i) && !is_detail(i) && !is_left_out(i) && !state_[i].column) numbers.push_back(i);
    }
    std::vector<Pair> pairs(compared_.begin(), compared_.end());
    for (std::size_t distance = 1; distance < numbers.size(); ++distance) {
      for (std::size_t i = distance; i < numbers.size(); ++i)
        pairs.emplace_back(numbers[i - distance], numbers[i]);
    }
    std::set<Pair> taken;
    for (const auto& [left, right] : pairs) {
      const bool are_numbers =
          std::ranges::binary_search(numbers, left) && std::ranges::binary_search(numbers, right);
      const Term together = terms_.both(state_[left].relevant, state_[right].relevant);
      if (left == right || !are_numbers || state_[left].is_timer != state_[right].is_timer ||
          !ever_holds(together) || taken.size() >= budgets::differences || !taken.emplace(left, right).second)
        continue;
      std::set<Int> thresholds = thresholds_[right];
      for (Int threshold : thresholds_[left]) thresholds.insert(-threshold);
      add({terms_.subtract(state_[right].present, state_[left].present),
           together,
           {thresholds.begin(), thresholds.end()}});
    }
  }

  // Two variables whose blocks were each seen under way, but never at once, are not worth relating.
  bool ever_holds(Term condition) {
    const auto is_seen = [&](Term part) {
      const auto [entry, added] = seen_.try_emplace(part);
      const std::size_t stride = samples_.size() / 64 + 1;
      for (std::size_t i = 0; added && !entry->second && i < samples_.size(); i += stride) {
        smt::Valuation values;
        for (std::size_t k = 0; k < state_.size(); ++k) values.emplace(state_[k].present, samples_[i][k]);
        entry->second = terms_.evaluate(part, values) == 1;
      }
      return entry->second;
    };
    const smt::Node node = terms_[condition];
    return is_seen(condition) || node.op != smt::Op::conjunction || !is_seen(node.a) || !is_seen(node.b);
  }

  void add_lemma(const encode::Lemma& lemma) {
    for (Term part : terms_.conjuncts(lemma.condition)) add({part, lemma.relevant});
  }

  // The margin by which an assertion holds may be used up by a counter that is running.
  void add_sums() {
    std::size_t room = budgets::three_variable_sums;
    for (const encode::Lemma& lemma : system_.lemmas) {
      for (Term part : terms_.conjuncts(lemma.condition)) {
        const smt::Node test = terms_[terms_[part].op == smt::Op::negation ? terms_[part].a : part];
        if (test.op != smt::Op::less || terms_.known(test.b)) continue;
        for (std::size_t i = 0; i < state_.size() && room >= 2; ++i) {
          const Term counter = state_[i].present;
          if (!is_counter(i) || state_[i].column || !is_stepped_[i] || counter == test.a || counter == test.b)
            continue;
          const Term margin = terms_.subtract(test.b, test.a);
          for (Term sum : {terms_.add(margin, counter), terms_.subtract(margin, counter)})
            add({sum, terms_.both(lemma.relevant, state_[i].relevant), {-1, 0, 1}});
          room -= 2;
        }
      }
    }
  }

  // Whether one element is at most another, as in a sorted vector or a heap.
  void add_orders() {
    for (std::size_t i = 0; i < state_.size(); ++i) {
      for (std::size_t j = 0; j < i && state_[i].column && state_[i].element < budgets::ordered_elements;
           ++j) {
        if (state_[j].column != state_[i].column || !is_number(i)) continue;
        const Term both = terms_.both(state_[i].relevant, state_[j].relevant);
        add({terms_.at_most(state_[j].present, state_[i].present), both});
        add({terms_.at_most(state_[i].present, state_[j].present), both});
      }
    }
  }

  void add_index_cases() {
    std::size_t longest = 0;
    for (const StateVariable& variable : state_) longest = std::max(longest, variable.element + 1);
    std::size_t indices = 0;
    for (std::size_t index = 0; index < state_.size() && indices < budgets::indices; ++index) {
      if (!is_counter(index) || state_[index].column || !Interval{0, Int{longest}}.contains(range(index)))
        continue;
      ++indices;
      for (std::size_t i = 0; i < state_.size(); ++i) {
        if (!state_[i].column) continue;
        const Term is_below = terms_.less(terms_.constant(state_[i].element), state_[index].present);
        for (Term side : {is_below, terms_.negation(is_below)})
          built_.cases.push_back({terms_.both(state_[index].relevant, side), built_.quantities.size(), 1});
        add(quantity_of(i));
      }
    }
  }

  // Sums over the slots of a pool are hard to prove, and its count mostly serves instead.
  void choose_equations() {
    std::vector<Term> updates;
    for (std::size_t i = 0; i < state_.size(); ++i) {
      if (is_reference(i) || is_left_out(i) || (state_[i].in_pool && !split_.by_mode)) continue;
      if (!state_[i].column || split_.by_test) built_.related.push_back(state_[i].present);
      if (state_[i].column) continue;
      if (is_number(i)) built_.numbers.push_back(state_[i].present);
      if (is_counter(i)) built_.counters.push_back(state_[i].present);
      if (is_counter(i)) updates.push_back(state_[i].next);
    }
    if (!split_.by_flag || built_.numbers.size() > budgets::equation_variables_by_flag)
      built_.numbers.clear();
    if (built_.related.size() > budgets::equation_variables) built_.related.clear();
    if (!split_.by_flag || built_.counters.size() < 2 || built_.counters.size() > budgets::enumerated_values)
      return;

    // Where the program itself counts round and round.
    std::set<Int> periods;
    for (Term term : terms_.cone(updates)) {
      const smt::Node node = terms_[term];
      const Int period = node.op == smt::Op::wrap        ? node.range.size()
                         : node.op == smt::Op::remainder ? terms_.known(node.b).value_or(0)
                                                         : 0;
      if (period > 1 && period <= UINT16_MAX + 1) periods.insert(period);
    }
    built_.moduli.assign(periods.begin(), periods.end());
    built_.moduli.resize(std::min(periods.size(), budgets::moduli));
  }

  System& system_;
  const std::vector<StateVariable>& state_;
  Terms& terms_;
  Split split_;
  const std::vector<Sample>& samples_;
  Vocabulary& built_;
  std::vector<std::set<Int>> thresholds_;  // By state variable.
  std::set<Pair> compared_;
  std::vector<bool> is_stepped_ = std::vector<bool>(state_.size());  // A constant is added to it.
  std::vector<Term> tests_;
  std::map<Term, bool> seen_;
};

}  // namespace

Vocabulary::Vocabulary(System& system, Split split, const std::vector<Sample>& samples) {
  VocabularyBuilder(system, split, samples, *this).build();
}

}  // namespace ceu::verify
