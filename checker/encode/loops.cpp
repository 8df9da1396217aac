// Loops and recursions whose rounds cannot be counted out: one round from an arbitrary state stands for all.
#include "checker/encode/executor.hpp"
#include "checker/smt/real.hpp"

namespace ceu::encode {

void Executor::summarize(PointId point, std::vector<LocationId> changing, const Round& round,
                         const std::function<Term()>& waited) {
  std::erase_if(changing, [&](LocationId location) {
    return location.index < storage_.size() && storage_[location].summary;
  });
  while (now_) {
    here_ = point;
    std::ranges::sort(changing);
    changing.erase(std::unique(changing.begin(), changing.end()), changing.end());
    std::vector<Variant> variants;
    variants.reserve(changing.size());
    for (LocationId location : changing) variants.push_back({location, held(location)});
    const Checkpoint entry = checkpoint();
    const std::size_t first = terms_.size();
    const std::uint32_t start = clock_ += 2;
    for (Variant& variant : variants) set(variant.location, variant.head = any_value(variant.location));
    for (const Variant& variant : variants) declared_approximations_.push_back(variant.head);
    now_.epoch = ++epochs_;
    elements_read_.clear();
    const Store head = now_.store;
    round();
    here_ = point;

    bool stable = true;
    if (now_) {
      head.compare(now_.store, [&](LocationId location, Term before, Term) {
        // Paths that jumped here may still hold scratch that has since been released.
        if (location.index >= storage_.size() + scratch_.size()) return;
        if (!before || std::ranges::binary_search(variants, location, {}, &Variant::location)) return;
        changing.push_back(location);
        stable = false;
      });
    }
    if (stable) {
      const Term again = terms_.negation(waited());
      // A round of simulated time is a whole reaction, which no simple range describes.
      std::vector<Measure> measures;
      if (!outline_.is<core::stmt::EmitTime>(point))
        measures = conjecture(variants, entry.now.guard, first, start);
      if (Hazard* spin = hazard(Hazard::Type::spin, core::FaultKind::endless_reaction, again))
        spin->measures = std::move(measures);
      now_ = {};
    } else {
      // The round changed a location that was not havocked at its head, so it is run again with that one too.
      roll_back(entry);
    }
  }
}

// For each comparison in the round that depends only on how the round began, the difference of its sides.
std::vector<Term> Executor::differences_tested(const std::vector<Variant>& variants, std::size_t first) {
  enum class Source { outside, head, inside };
  std::vector<Source> sources(terms_.size() - first, Source::inside);
  const auto source = [&](Term term) {
    return !term || term.index < first ? Source::outside : sources[term.index - first];
  };
  for (const Variant& variant : variants) {
    if (terms_[variant.head].op == smt::Op::variable) sources[variant.head.index - first] = Source::head;
  }
  std::vector<smt::Node> tests;
  for (Term term{static_cast<std::uint32_t>(first)};
       term.index < terms_.size() && tests.size() < budgets::loop_tests; ++term.index) {
    const smt::Node node = terms_[term];
    if (node.op == smt::Op::variable) continue;
    sources[term.index - first] = std::max({source(node.a), source(node.b), source(node.c)});
    if ((node.op == smt::Op::less || node.op == smt::Op::equal) && source(term) == Source::head)
      tests.push_back(node);
  }
  std::vector<Term> differences;
  for (const smt::Node& test : tests) {
    if (test.op == smt::Op::equal || !terms_.known(test.b))
      differences.push_back(terms_.subtract(test.b, test.a));
  }
  return differences;
}

// What a round adds to the location, on the paths where that is a constant. Absent if it is none on any.
std::optional<Interval> Executor::stride(const Variant& variant) const {
  std::unordered_map<Term, Interval> offsets{{variant.head, {}}};
  for (Term term : terms_.cone(std::array{variant.back}, [&](Term old) { return old <= variant.head; })) {
    const smt::Node node = terms_[term];
    const auto inherit = [&](Term operand, Int added) {
      if (!offsets.contains(operand)) return;
      const Interval moved{offsets[operand].low + added, offsets[operand].high + added};
      offsets[term] = smt::hull(moved, offsets.try_emplace(term, moved).first->second);
    };
    if (node.op == smt::Op::add && terms_.known(node.b)) inherit(node.a, *terms_.known(node.b));
    if (node.op == smt::Op::wrap) inherit(node.a, 0);
    if (node.op != smt::Op::choice) continue;
    inherit(node.b, 0);
    inherit(node.c, 0);
  }
  const Interval found = offsets[variant.back];
  return found != Interval{} && Interval{INT16_MIN, INT16_MAX}.contains(found) ? std::optional(found)
                                                                               : std::nullopt;
}

// Conjectures ranges for quantities at the start of every round. Gives those that might show it to end.
std::vector<Measure> Executor::conjecture(std::vector<Variant>& variants, Guard entry, std::size_t first,
                                          std::uint32_t start) {
  const std::vector<Term> tested = differences_tested(variants, first);
  smt::Substitution at_entry;
  smt::Substitution at_back;
  for (Variant& variant : variants) {
    variant.back = now_ ? held(variant.location) : variant.head;
    if (terms_[variant.head].op != smt::Op::variable) continue;
    at_entry.emplace(variant.head, variant.entry);
    at_back.emplace(variant.head, variant.back);
  }
  const auto propose = [&](Term at_head, Term first_round, Term next_round) {
    if (terms_.known(at_head)) return;
    const ConjectureId id = encoding_.add({.is_real = terms_.range(at_head) == smt::real::all});
    const auto is_old = [&](Term term) { return term.index < first; };
    std::vector<Term> variables = terms_.cone(std::array{at_head}, is_old);
    std::erase_if(variables, [&](Term term) { return terms_[term].op != smt::Op::variable; });
    encoding_.guarantees.push_back({id, guards_.term(entry), first_round, start - 1});
    encoding_.uses.push_back({{id, guards_.term(entry), at_head, start}, std::move(variables)});
    if (now_) encoding_.guarantees.push_back({id, guard(), next_round, ++clock_});
  };
  const auto propose_term = [&](Term quantity) {
    propose(quantity, terms_.substitute(quantity, at_entry), terms_.substitute(quantity, at_back));
  };

  std::vector<Measure> measures;
  const auto measure = [&](Term quantity) {
    const Term after = terms_.substitute(quantity, at_back);
    measures.push_back({quantity, after});
    measures.push_back({terms_.subtract(Terms::no, quantity), terms_.subtract(Terms::no, after)});
  };
  const auto outer =
      std::ranges::find(variants, rounds_.empty() ? LocationId{} : rounds_.back(), &Variant::location);
  struct Counter {
    Term drift;
    std::optional<Interval> stride;
  };
  std::vector<Counter> counters;
  for (const Variant& variant : variants) {
    if (is_reference(variant.location)) {
      propose(liveness(variant.head), liveness(variant.entry), liveness(variant.back));
      propose(terms_.equal(variant.head, variant.entry), Terms::yes,
              terms_.equal(variant.back, variant.entry));
      continue;
    }
    const Term drift = terms_.subtract(variant.head, variant.entry);
    propose_term(variant.head);
    if (is_real(variant.location)) continue;
    if (!terms_.known(variant.entry)) propose_term(drift);
    if (variant.location.index >= storage_.size() && std::ranges::count(rounds_, variant.location) > 0)
      continue;
    // Until the enclosing loop's round has waited, this one may still be in its first.
    if (outer != variants.end()) propose_term(terms_.choice(outer->head, Terms::no, drift));
    if (variant.back == variant.head) continue;
    measure(variant.head);
    if (!terms_[variant.head].is_condition()) counters.push_back({drift, stride(variant)});
  }
  if (counters.size() > budgets::paired_counters)
    std::erase_if(counters, [](const Counter& one) { return !one.stride; });
  // Each drift times the other's stride stays as it is, if both move in every round.
  const auto steps = [](const Counter& counter) {
    const Interval stride = counter.stride.value_or(Interval{-1, 1});
    return stride.low >= 0    ? std::vector{stride.high}
           : stride.high <= 0 ? std::vector{stride.low}
                              : std::vector<Int>{1, -1};
  };
  for (std::size_t i = 0; counters.size() <= budgets::paired_counters && i < counters.size(); ++i) {
    for (const Counter& other : std::span(counters).first(i)) {
      const auto times = [&](Term drift, Int factor) {
        return terms_.arithmetic(smt::Op::multiply, drift, terms_.constant(factor));
      };
      const bool is_directed = steps(counters[i]).size() == 1;
      for (Int step : steps(is_directed ? other : counters[i])) {
        const Int own = is_directed ? steps(counters[i]).front() : step;
        propose_term(
            terms_.subtract(times(counters[i].drift, is_directed ? step : 1), times(other.drift, own)));
      }
    }
  }
  for (Term difference : tested) {
    propose_term(difference);
    measure(difference);
    // A counter that wraps still nears the value that it must equal.
    const Int period = (terms_.range(difference).size() + 1) / 2;
    for (const Variant& variant : variants) {
      const Int own = terms_.range(variant.head).size();
      if (own <= 2 || (own != period && own != terms_.range(difference).size())) continue;
      measure(terms_.wrap(difference, {0, own - 1}));
      measure(terms_.wrap(terms_.subtract(Terms::no, difference), {0, own - 1}));
      break;
    }
  }
  return measures;
}

void Executor::measure_descents(FrameId frame, const std::vector<Descent>& descents,
                                const std::map<LocationId, Term>& given) {
  const core::Code& code = program_[outline_[frame].code];
  const Term which = terms_.variable({0, static_cast<Int>(descents.size())});
  Hazard again{
      Hazard::Type::recursion, {core::FaultKind::unbounded_memory, code.span}, Terms::no, Terms::yes};
  for (std::size_t i = 0; i < descents.size(); ++i) {
    again.guard = terms_.either(again.guard, terms_.both(terms_.equal(which, i), descents[i].guard));
  }
  // Inside another recursion, the activations of this code are not all in one descent.
  const bool alone = recursion_around(outline_[frame].head) == outline_[frame].head;
  for (std::size_t p = 0; alone && p < code.parameters.size(); ++p) {
    if (!core::Types::is_integer(program_[code.parameters[p]].type)) continue;
    const Term before = given.at(storage_.find(frame, code.parameters[p]));
    Term after = before;
    for (std::size_t i = 0; i < descents.size(); ++i)
      after = terms_.choice(terms_.equal(which, i), descents[i].arguments[p].term, after);
    again.measures.push_back({before, after});
    again.measures.push_back({terms_.subtract(Terms::no, before), terms_.subtract(Terms::no, after)});
  }
  encoding_.hazards.push_back(std::move(again));
}

}  // namespace ceu::encode
