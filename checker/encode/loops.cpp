// Loops and recursions whose rounds cannot be counted out: one round from an arbitrary state stands for all.
#include "checker/encode/executor.hpp"

namespace ceu::encode {
namespace {

constexpr std::size_t max_tests = 16;
constexpr std::size_t max_paired_counters = 5;

}  // namespace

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
    const State entry = now_;
    const std::vector<Exit> exits = exits_;
    const std::size_t hazards = encoding_.hazards.size();
    const std::size_t choices = encoding_.choices.size();
    const std::size_t duties = encoding_.duties.size();

    const std::size_t first = terms_.size();
    for (Variant& variant : variants) set(variant.location, variant.head = any_value(variant.location));
    for (const Variant& variant : variants) declared_guesses_.push_back(variant.head);
    now_.epoch = ++epochs_;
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
      if (!outline_.is<core::stmt::EmitTime>(point)) measures = conjecture(variants, entry.guard, first);
      if (Hazard* spin = hazard(Hazard::Type::spin, core::FaultKind::endless_reaction, again))
        spin->measures = std::move(measures);
      now_ = {};
    } else {
      // The round changed a location that was not havocked at its head, so it is run again with that one too.
      now_ = entry;
      exits_ = exits;
      encoding_.hazards.resize(hazards);
      encoding_.choices.resize(choices);
      encoding_.duties.resize(duties);
      guaranteed_.clear();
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
  for (Term term{static_cast<std::uint32_t>(first)}; term.index < terms_.size() && tests.size() < max_tests;
       ++term.index) {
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

// Conjectures ranges for quantities at the start of every round. Gives those that might show it to end.
std::vector<Measure> Executor::conjecture(std::vector<Variant>& variants, Guard entry, std::size_t first) {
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
    const ConjectureId id{encoding_.conjectures++};
    const auto is_old = [&](Term term) { return term.index < first; };
    std::vector<Term> variables = terms_.cone(std::array{at_head}, is_old);
    std::erase_if(variables, [&](Term term) { return terms_[term].op != smt::Op::variable; });
    encoding_.uses.push_back({{id, guards_.term(entry), at_head}, std::move(variables)});
    encoding_.duties.push_back({id, guards_.term(entry), first_round});
    if (now_) encoding_.duties.push_back({id, guard(), next_round});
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
  std::vector<Term> drifts;
  for (const Variant& variant : variants) {
    if (is_reference(variant.location)) {
      propose(liveness(variant.head), liveness(variant.entry), liveness(variant.back));
      propose(terms_.equal(variant.head, variant.entry), Terms::yes,
              terms_.equal(variant.back, variant.entry));
      continue;
    }
    const Term drift = terms_.subtract(variant.head, variant.entry);
    propose_term(variant.head);
    if (!terms_.known(variant.entry)) propose_term(drift);
    if (variant.location.index >= storage_.size() && std::ranges::count(rounds_, variant.location) > 0)
      continue;
    // Until the enclosing loop's round has waited, this one may still be in its first.
    if (outer != variants.end()) propose_term(terms_.choice(outer->head, Terms::no, drift));
    if (variant.back == variant.head) continue;
    measure(variant.head);
    if (!terms_[variant.head].is_condition()) drifts.push_back(drift);
  }
  for (std::size_t i = 0; drifts.size() <= max_paired_counters && i < drifts.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      propose_term(terms_.subtract(drifts[i], drifts[j]));
      propose_term(terms_.add(drifts[i], drifts[j]));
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
