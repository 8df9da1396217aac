#include "checker/system/simulator.hpp"

namespace ceu::verify {

Simulator::Simulator(const System& system, std::uint64_t seed, bool keeps_time)
    : system_(system),
      constants_(system.constants()),
      values_(system.terms.size()),
      keeps_time_(keeps_time),
      random_(seed) {
  std::set<Term> state;
  for (const encode::StateVariable& variable : system.state) state.insert(variable.present);
  for (Term term{0}; term.index < system.terms.size(); ++term.index) {
    nodes_.push_back(system.terms[term]);
    values_[term.index] = std::clamp<Int>(0, nodes_.back().range.low, nodes_.back().range.high);
    if (nodes_.back().op == smt::Op::variable && !state.contains(term)) inputs_.push_back(term);
  }
  change_distribution();
}

void Simulator::change_distribution() {
  favoured_.clear();
  const std::size_t count = system_.stimuli.size();
  for (std::size_t i = 0, size = 1 + random_() % (2 * count + 1); count > 0 && i < size; ++i)
    favoured_.push_back(random_() % count);
  steady_ = random_() % 4 == 0;
}

Int Simulator::pick(Interval range) {
  const Int constant = constants_[random_() % constants_.size()];
  const auto small = static_cast<Int>(random_() % 12) - 2;
  const std::uint64_t kind = range.size() <= 4 ? 0 : random_() % 8;
  if (kind >= 5 && range.contains(constant)) return constant;
  if (kind >= 1 && range.contains(small)) return small;
  return range.low + Int{random_()} % range.size();
}

// Mostly to the next deadline, and never past it.
void Simulator::choose_time(const Sample& state) {
  Int nearest = INT32_MAX;
  for (std::size_t i = 0; i < state.size(); ++i) {
    if (!system_.state[i].is_timer || state[i] <= 0) continue;
    Int& left = values_[system_.state[i].present.index];
    if (!keeps_time_) left = std::min<Int>(left, 1 + random_() % 2);
    if (random_() % 16 != 0) nearest = std::min(nearest, left);
  }
  const std::uint64_t kind = random_() % 8;
  const Int time = kind == 0 ? 0 : kind == 1 ? Int{random_()} % nearest : nearest;
  for (const encode::Stimulus& stimulus : system_.stimuli) {
    if (stimulus.kind != encode::Stimulus::Kind::time) continue;
    values_[stimulus.values[0].index] = time;
    values_[stimulus.values[1].index] = 0;
  }
}

void Simulator::evaluate(const Sample* state) {
  if (!steady_ || random_() % 64 == 0) {
    for (Term input : inputs_) values_[input.index] = pick(nodes_[input.index].range);
  }
  if (state != nullptr) {
    for (std::size_t i = 0; i < state->size(); ++i) values_[system_.state[i].present.index] = (*state)[i];
    if (!favoured_.empty()) values_[system_.selector.index] = favoured_[random_() % favoured_.size()];
    choose_time(*state);
  }
  const auto operand = [&](Term term) { return term ? values_[term.index] : 0; };
  for (std::size_t i = 0; i < nodes_.size(); ++i) {
    const smt::Node& node = nodes_[i];
    if (node.op != smt::Op::variable)
      values_[i] = smt::compute(node, operand(node.a), operand(node.b), operand(node.c));
  }
}

// From a state that no run reaches, a specialized system may leave its ranges.
std::optional<Sample> Simulator::state_after(Term encode::StateVariable::* value) const {
  Sample after;
  for (const encode::StateVariable& variable : system_.state) {
    after.push_back(values_[(variable.*value).index]);
    if (variable.is_timer && !keeps_time_ && after.back() > 0)
      after.back() = std::min<Int>(2, nodes_[variable.present.index].range.high);
    if (!nodes_[variable.present.index].range.contains(after.back())) return std::nullopt;
  }
  return after;
}

std::optional<Sample> Simulator::boot() {
  evaluate(nullptr);
  if (value(system_.boot.passes) == 0) return std::nullopt;
  return state_after(&encode::StateVariable::initial);
}

std::optional<Sample> Simulator::step(const Sample& state) {
  evaluate(&state);
  if (value(system_.step.passes) == 0) return std::nullopt;
  return state_after(&encode::StateVariable::next);
}

void Simulator::walk(std::size_t terms, const std::function<void()>& on_boot,
                     const std::function<void(const std::optional<Sample>&)>& on_step) {
  std::size_t reactions = std::min(budgets::simulated_reactions, reactions_in(terms));
  for (std::size_t run = 0; reactions > 0 && !system_.stimuli.empty(); ++run) {
    change_distribution();
    std::optional<Sample> state = boot();
    --reactions;
    on_boot();
    for (std::size_t left = run % 16 == 15 ? 600 : 40; state && left > 0 && reactions > 0;
         --left, --reactions) {
      std::optional<Sample> next = step(*state);
      on_step(next);
      if (next) state = std::move(next);
    }
  }
}

std::vector<Sample> Simulator::samples(std::size_t terms) {
  std::set<Sample> seen;
  std::vector<Sample> found;
  const auto keep = [&](const std::optional<Sample>& state) {
    if (state && found.size() < budgets::samples && seen.insert(*state).second) found.push_back(*state);
  };
  keep(boot());
  walk(terms, [] {}, keep);
  return found;
}

}  // namespace ceu::verify
