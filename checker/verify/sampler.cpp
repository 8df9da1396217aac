#include "checker/verify/sampler.hpp"

#include "semantics/support/error.hpp"

namespace ceu::verify {

Sampler::Sampler(const System& system) : system_(system), values_(system.terms.size()) {
  std::set<Term> state;
  for (const encode::StateVariable& variable : system.state) state.insert(variable.present);
  for (Term term{0}; term.index < system.terms.size(); ++term.index) {
    nodes_.push_back(system.terms[term]);
    values_[term.index] = std::clamp<Int>(0, nodes_.back().range.low, nodes_.back().range.high);
    if (nodes_.back().op == smt::Op::variable && !state.contains(term)) inputs_.push_back(term);
  }
  change_habits();
}

void Sampler::change_habits() {
  habits_.clear();
  const std::size_t count = system_.stimuli.size();
  for (std::size_t i = 0, size = 1 + random_() % (2 * count + 1); count > 0 && i < size; ++i)
    habits_.push_back(random_() % count);
  steady_ = random_() % 4 == 0;
}

Int Sampler::pick(Interval range) {
  const Int landmark = system_.landmarks[random_() % system_.landmarks.size()];
  const auto small = static_cast<Int>(random_() % 12) - 2;
  const std::uint64_t kind = range.size() <= 4 ? 0 : random_() % 8;
  if (kind >= 5 && range.contains(landmark)) return landmark;
  if (kind >= 1 && range.contains(small)) return small;
  return range.low + Int{random_()} % range.size();
}

// Mostly to the next deadline, and never past it.
void Sampler::choose_time(const Sample& state) {
  Int nearest = INT32_MAX;
  for (std::size_t i = 0; i < state.size(); ++i) {
    if (system_.state[i].is_timer && state[i] > 0 && random_() % 16 != 0)
      nearest = std::min(nearest, state[i]);
  }
  const std::uint64_t kind = random_() % 8;
  const Int time = kind == 0 ? 0 : kind == 1 ? Int{random_()} % nearest : nearest;
  for (const encode::Stimulus& stimulus : system_.stimuli) {
    if (stimulus.kind != encode::Stimulus::Kind::time) continue;
    values_[stimulus.values[0].index] = time;
    values_[stimulus.values[1].index] = 0;
  }
}

void Sampler::evaluate(const Sample* state) {
  if (!steady_ || random_() % 64 == 0) {
    for (Term input : inputs_) values_[input.index] = pick(nodes_[input.index].range);
  }
  if (state != nullptr) {
    for (std::size_t i = 0; i < state->size(); ++i) values_[system_.state[i].present.index] = (*state)[i];
    if (!habits_.empty()) values_[system_.selector.index] = habits_[random_() % habits_.size()];
    choose_time(*state);
  }
  const auto operand = [&](Term term) { return term ? values_[term.index] : 0; };
  for (std::size_t i = 0; i < nodes_.size(); ++i) {
    const smt::Node& node = nodes_[i];
    if (node.op != smt::Op::variable)
      values_[i] = smt::compute(node, operand(node.a), operand(node.b), operand(node.c));
  }
}

Sample Sampler::state_after(Term encode::StateVariable::* value) const {
  Sample after;
  for (const encode::StateVariable& variable : system_.state) {
    after.push_back(values_[(variable.*value).index]);
    if (!nodes_[variable.present.index].range.contains(after.back()))
      throw InternalError("a state variable has left its range");
  }
  return after;
}

std::optional<Sample> Sampler::boot() {
  evaluate(nullptr);
  if (value(system_.boot.passes) == 0) return std::nullopt;
  return state_after(&encode::StateVariable::initial);
}

std::optional<Sample> Sampler::step(const Sample& state) {
  evaluate(&state);
  if (value(system_.step.passes) == 0) return std::nullopt;
  return state_after(&encode::StateVariable::next);
}

}  // namespace ceu::verify
