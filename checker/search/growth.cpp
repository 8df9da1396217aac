#include "checker/search/growth.hpp"

#include "checker/graph/sizes.hpp"
#include "checker/memory/containers.hpp"
#include "checker/search/lasso.hpp"
#include "checker/witness/shrink.hpp"

namespace ceu::verify {
namespace {

using smt::Int;
using Inputs = Moves;

// A run in which a container is watched.
class Trial {
 public:
  Trial(const Context& context, const Container& container, std::int64_t& steps, const Inputs& prefix)
      : program_(context.program),
        container_(container),
        steps_(steps),
        run_(context, steps, [this](const machine::Step& step) {
          if (stretch_) stretch_->observe(step, run_.machine().configuration());
          if (container_.code && step.statement) count_activations(step);
        }) {
    run_.feed_all(prefix);
  }

  bool keeps_growing(const Inputs& cycle, int rounds) {
    std::int64_t size = 0;
    for (int round = 0; round < rounds; ++round) {
      if (!run_.feed_all(cycle)) return false;
      if (const std::int64_t before = std::exchange(size, peak()); size <= before) return false;
    }
    return true;
  }

  // Brent's search for a cycle: each stretch starts where the last one ended, and may be twice as long.
  bool grows_for_ever(const Inputs& cycle) {
    for (std::int64_t longest = 1; run_.is_idle(); longest *= 2) {
      const std::int64_t size = peak();
      Relevance relevance(program_);
      stretch_.emplace(program_, run_.machine().configuration());
      for (std::int64_t rounds = 1; rounds <= longest; ++rounds) {
        if (!run_.feed_all(cycle)) return false;
        if (exceeds_ram()) return true;
        relevance.add(stretch_->statements());
        const std::optional<Surplus> first = surplus(relevance);
        if (!first) continue;
        if (repeats(cycle, rounds, relevance, *first)) return true;
        break;
      }
      if (longest >= budgets::growth_stall && peak() == size) return false;
    }
    return false;
  }

 private:
  std::optional<Surplus> surplus(const Relevance& relevance) {
    return stretch_.value().surplus(run_.machine().configuration(), relevance, container_, steps_);
  }

  // Whether so many more rounds run no new statement, and leave the same surplus again.
  bool repeats(const Inputs& cycle, std::int64_t rounds, Relevance& relevance, const Surplus& first) {
    const Stretch& second = stretch_.emplace(program_, run_.machine().configuration());
    for (; rounds > 0; --rounds) {
      if (!run_.feed_all(cycle)) return false;
    }
    return !relevance.add(second.statements()) && surplus(relevance) == first;
  }

  // Any element or instance takes at least a byte.
  bool exceeds_ram() const {
    const std::optional<std::uint64_t> ram = program_.types.target().ram_bytes;
    if (!ram || !container_.variable) return false;
    const auto* vector = program_.types.as<core::type::Vector>(program_[container_.variable].type);
    const bool holds_numbers = vector != nullptr && core::Types::is_scalar(vector->element);
    return peak() * (holds_numbers ? graph::size_in_bytes(program_, vector->element).low : 1) > Int{*ram};
  }

  void count_activations(const machine::Step& step) {
    using machine::Rule;
    const core::Invocation* invocation = memory::invocation_of(program_[step.statement]);
    if (invocation == nullptr || invocation->code != container_.code) return;
    if (step.rule == Rule::call || step.rule == Rule::spawn)
      most_activations_ = std::max(most_activations_, ++activations_);
    if (step.rule == Rule::return_ || step.rule == Rule::instance_end || step.rule == Rule::clear)
      --activations_;
  }

  std::int64_t peak() const {
    const auto found = run_.machine().peak_sizes().find(container_.variable);
    return container_.variable && found != run_.machine().peak_sizes().end()
               ? static_cast<std::int64_t>(found->second)
               : most_activations_;
  }

  const core::Program& program_;
  const Container& container_;
  std::int64_t& steps_;
  std::optional<Stretch> stretch_;
  std::int64_t activations_ = 0;
  std::int64_t most_activations_ = 0;
  Run run_;
};

bool seems_to_grow(const Context& context, const Container& container, const Inputs& prefix,
                   const Inputs& cycle, std::int64_t& steps) {
  return Trial(context, container, steps, prefix).keeps_growing(cycle, budgets::growth_rounds);
}

bool grows(const Context& context, const Container& container, const Inputs& prefix, const Inputs& cycle,
           std::int64_t& steps) {
  return Trial(context, container, steps, prefix).grows_for_ever(cycle);
}

std::optional<Witness> confirm(const Context& context, const Container& container, Inputs prefix,
                               Inputs cycle, std::int64_t& budget) {
  if (!grows(context, container, prefix, cycle, budget)) return std::nullopt;
  Inputs short_prefix = prefix;
  Inputs short_cycle = cycle;
  simplify(short_cycle, [&](const Inputs& fewer, std::int64_t& steps) {
    return seems_to_grow(context, container, prefix, fewer, steps);
  });
  simplify(short_prefix, [&](const Inputs& fewer, std::int64_t& steps) {
    return seems_to_grow(context, container, fewer, short_cycle, steps);
  });
  if ((short_prefix != prefix || short_cycle != cycle) &&
      grows(context, container, short_prefix, short_cycle, budget)) {
    prefix = std::move(short_prefix);
    cycle = std::move(short_cycle);
  }
  const std::optional<Inputs> events = as_events(context.program, prefix);
  const std::optional<Inputs> repeated = as_events(context.program, cycle);
  if (!events || !repeated) return std::nullopt;
  return Witness{{core::FaultKind::unbounded_memory, container.span}, *events, *repeated};
}

// Takes prefixes and cycles from `next` until it has no more.
std::optional<Witness> search(const Context& context, const Container& container,
                              const std::function<bool(Inputs&, Inputs&)>& next) {
  std::int64_t steps = budgets::growth_trial_steps;
  std::int64_t budget = budgets::growth_confirming_steps;
  int confirmations = 0;
  Inputs prefix;
  Inputs cycle;
  while (steps > 0 && budget > 0 && confirmations < budgets::growth_confirmations && next(prefix, cycle)) {
    if (!Trial(context, container, steps, prefix).keeps_growing(cycle, 8 * budgets::growth_rounds)) continue;
    ++confirmations;
    if (std::optional<Witness> witness = confirm(context, container, prefix, cycle, budget)) return witness;
  }
  return std::nullopt;
}

}  // namespace

std::optional<Witness> search_growth(const Context& context, const Container& container,
                                     InputSource& source) {
  int trial = 0;
  return search(context, container, [&](Inputs& prefix, Inputs& cycle) {
    source.change_distribution();
    prefix.resize(source.below(1 + trial / 20));
    cycle.resize(1 + source.below(1 + trial / 30));
    std::ranges::generate(prefix, [&] { return source.draw(source.below(source.kinds())); });
    std::ranges::generate(cycle, [&] { return source.draw(); });
    // Growth may start only once a counter has run its course.
    for (std::size_t rounds = trial % 10 == 9 ? std::size_t{1} << source.below(12) : 0; rounds > 0; --rounds)
      prefix.insert(prefix.end(), cycle.begin(), cycle.end());
    return ++trial <= budgets::growth_trials;
  });
}

std::optional<Witness> extend_growth(const Context& context, const Container& container,
                                     const Inputs& inputs) {
  std::ptrdiff_t length = 0;
  return search(context, container, [&](Inputs& prefix, Inputs& cycle) {
    if (++length > std::min<std::ptrdiff_t>(std::ssize(inputs), 32)) return false;
    prefix = inputs;
    cycle.assign(inputs.end() - length, inputs.end());
    return true;
  });
}

}  // namespace ceu::verify
