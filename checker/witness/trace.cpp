#include "checker/witness/trace.hpp"

#include <algorithm>

namespace ceu::verify {
namespace {

using encode::Stimulus;

// The model may not have followed the guards of a choice that lie outside its slice, so any value will do.
std::optional<run::Datum> take_chosen(const core::Program& program, std::vector<Chosen>& chosen,
                                      const machine::Request& request) {
  auto found = std::ranges::find_if(
      chosen, [&](const Chosen& one) { return one.statement == request.statement && one.is_reached; });
  if (found == chosen.end()) found = std::ranges::find(chosen, request.statement, &Chosen::statement);
  if (request.is_optional) return std::nullopt;
  Int value = 0;
  if (found != chosen.end()) {
    value = found->value;
    found->is_reached = false;
  }
  if (request.range) {
    const auto exact = [&](std::int64_t word) {
      return core::Types::is_signed(request.type) ? Int{word} : Int{static_cast<std::uint64_t>(word)};
    };
    value = std::clamp(value, exact(request.range->first), exact(request.range->second));
  }
  return to_datum(program, request.type, value);
}

// Makes an input's payload of the values that a model gives to the terms of its stimulus.
class PayloadReader {
 public:
  PayloadReader(const core::Program& program, const Stimulus& stimulus, const std::vector<Int>& values)
      : program_(program), part_counts_(stimulus.part_counts), values_(values) {}

  run::Datum next(core::TypeId type) {
    const Int value = values_[position_];
    const std::size_t parts = part_counts_[position_++];
    if (const auto* option = program_.types.as<core::type::Option>(type)) {
      run::Datum payload = next(option->payload);
      return value != 0 ? std::move(payload) : run::Datum();
    }
    if (const auto* record = program_.types.as<core::type::Record>(type)) {
      run::Composite whole = run::empty_record(program_, record->data, static_cast<int>(value));
      for (const core::Data::Field& field : program_[record->data].fields)
        whole.parts.push_back(next(field.type));
      return whole;
    }
    if (const auto* vector = program_.types.as<core::type::Vector>(type))
      return elements(*vector, value, parts);
    if (const auto* array = program_.types.as<core::type::Array>(type)) next(array->element);
    return to_datum(program_, type, value);
  }

 private:
  // The model's last part stands for all further elements.
  run::Datum elements(const core::type::Vector& vector, Int length, std::size_t parts) {
    run::Composite whole;
    const std::size_t spare_before = spare_;
    for (std::size_t i = 0; i < parts; ++i) whole.parts.push_back(next(vector.element));
    const std::size_t cost = spare_before - spare_ + 1;
    const Int most = std::min<Int>(run::input_capacity(vector), parts + spare_ / cost);
    const auto count = static_cast<std::size_t>(std::clamp<Int>(length, 0, most));
    if (count > parts) spare_ -= (count - parts) * cost;
    whole.parts.resize(count, run::Datum(whole.parts.back()));
    return whole;
  }

  const core::Program& program_;
  const std::vector<std::size_t>& part_counts_;
  const std::vector<Int>& values_;
  std::size_t position_ = 0;
  std::size_t spare_ = budgets::repeated_elements;
};

Moves starting_moves(const core::Program& program, const Stimulus& stimulus, const Reaction& reaction) {
  Moves moves;
  if (stimulus.kind == Stimulus::Kind::time) {
    for (Int left = reaction.values[0] + reaction.values[1]; left > 0; left -= core::longest_time)
      moves.emplace_back(run::Input{
          .microseconds = static_cast<core::Microseconds>(std::min<Int>(left, core::longest_time))});
  } else if (stimulus.kind == Stimulus::Kind::input) {
    run::Input input{.event = stimulus.input};
    PayloadReader reader(program, stimulus, reaction.values);
    for (core::TypeId type : program[stimulus.input].payload) input.values.push_back(reader.next(type));
    moves.emplace_back(std::move(input));
  } else if (stimulus.thread) {
    moves.emplace_back(run::move::Routine{.is_thread = true,
                                          .name = run::routine_name(program, stimulus.thread),
                                          .statements = budgets::thread_statements});
  } else {
    moves.emplace_back(run::move::Turn{});
  }
  return moves;
}

}  // namespace

std::vector<Chosen> read_choices(const Conditions& conditions, const std::function<Int(Term)>& value) {
  std::vector<Chosen> chosen;
  chosen.reserve(conditions.choices.size());
  for (const encode::Choice& choice : conditions.choices)
    chosen.push_back({choice.statement, value(choice.value), value(choice.guard) != 0});
  return chosen;
}

Reaction read_reaction(const System& system, const std::function<Int(Term)>& value) {
  Reaction reaction{static_cast<std::size_t>(value(system.selector)), {}, read_choices(system.step, value)};
  std::ranges::transform(system.stimuli.at(reaction.stimulus).values, std::back_inserter(reaction.values),
                         value);
  return reaction;
}

bool has_turns(const System& system, const Trace& trace) {
  return std::ranges::any_of(trace.reactions, [&](const Reaction& reaction) {
    return system.stimuli[reaction.stimulus].kind == Stimulus::Kind::other;
  });
}

// The machine asks for the native values, in the order that an events file must give them.
Moves moves_of(const Context& context, const System& system, const Trace& trace, bool with_manual_turns) {
  std::vector<Chosen> chosen = trace.boot;
  std::int64_t steps = budgets::replay_steps;
  Run run(context, steps);
  run.allow_guesses();
  run.choose_by({.value = [&](const machine::Request& request) {
    return take_chosen(context.program, chosen, request);
  }});
  run.feed_all(with_manual_turns ? Moves{run::move::Mode::manual_turns} : Moves());
  for (const Reaction& reaction : trace.reactions) {
    const Stimulus& stimulus = system.stimuli[reaction.stimulus];
    chosen = reaction.chosen;
    if (with_manual_turns || stimulus.kind != Stimulus::Kind::other)
      run.feed_all(starting_moves(context.program, stimulus, reaction));
  }
  return run.moves();
}

}  // namespace ceu::verify
