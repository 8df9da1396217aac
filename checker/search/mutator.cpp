#include "checker/search/mutator.hpp"

#include "semantics/core/arithmetic.hpp"

namespace ceu::verify {

std::optional<smt::Int> to_number(const run::Datum& datum) {
  if (const auto* number = std::get_if<std::int64_t>(&datum)) return *number;
  if (const auto* large = std::get_if<std::uint64_t>(&datum)) return *large;
  if (const auto* truth = std::get_if<bool>(&datum)) return *truth ? 1 : 0;
  return std::nullopt;
}

std::size_t Mutator::position(std::size_t size) {
  const std::size_t window =
      source_.below(2) == 0 ? size : std::min(size, std::size_t{2} << source_.below(4));
  return size - 1 - source_.below(window);
}

void Mutator::set(run::Input& input, std::size_t index, smt::Int value) const {
  const core::TypeId type = program_[input.event].payload[index];
  if (core::Types::is_integer(type)) {
    const core::IntegerFormat format = core::format_of(program_.types, type);
    const std::int64_t word = format.wrap(static_cast<std::int64_t>(value));
    input.values[index] = to_datum(
        program_, type, format.is_signed ? smt::Int{word} : smt::Int{static_cast<std::uint64_t>(word)});
  } else if (type == core::Types::of(core::Primitive::boolean)) {
    input.values[index] = (value & 1) != 0;
  }
}

void Mutator::increment(run::Move& move, std::size_t which) const {
  auto* input = std::get_if<run::Input>(&move);
  if (input == nullptr || input->values.empty()) return;
  const std::size_t index = which % input->values.size();
  set(*input, index, to_number(input->values[index]).value_or(0) + 1);
}

void Mutator::change(run::Move& move, const Moves& others) {
  auto* input = std::get_if<run::Input>(&move);
  if (input == nullptr || input->values.empty()) return;
  const std::size_t index = source_.below(input->values.size());
  const core::TypeId type = program_[input->event].payload[index];
  const smt::Int value = to_number(input->values[index]).value_or(0);
  const std::size_t bit = core::Types::is_integer(type) ? source_.below(program_.types.bits(type)) : 0;
  const auto* other = std::get_if<run::Input>(&others[source_.below(others.size())]);
  switch (source_.below(7)) {
    case 0: return set(*input, index, value + 1);
    case 1: return set(*input, index, value - 1);
    case 2: return set(*input, index, value ^ (smt::Int{1} << bit));
    case 3: {
      const smt::Int byte = source_.number(core::Types::of(core::Primitive::u8));
      return set(*input, index, (value & ~(smt::Int{0xFF} << (bit / 8 * 8))) | (byte << (bit / 8 * 8)));
    }
    case 4:
      if (other == nullptr || other->values.empty()) break;
      return set(*input, index, to_number(other->values[source_.below(other->values.size())]).value_or(0));
    default: break;
  }
  set(*input, index, source_.number(type));
}

run::Move Mutator::draw(const Moves& moves, std::size_t near) {
  if (moves.empty() || source_.below(3) != 0 || !starts_reaction(moves[near]))
    return source_.draw(source_.below(source_.kinds()));
  run::Move move = moves[near];
  if (source_.below(3) != 0) change(move, moves);
  return move;
}

void Mutator::edit(Moves& moves) {
  for (std::size_t edits = 1 + source_.below(1 + source_.below(4)); edits > 0 && !moves.empty(); --edits) {
    const std::size_t at = position(moves.size());
    const auto first = moves.begin() + static_cast<std::ptrdiff_t>(at);
    const auto length = static_cast<std::ptrdiff_t>(
        1 + source_.below(1 + source_.below(std::min(moves.size() - at, budgets::cycle_moves))));
    const std::size_t kind = source_.below(12);
    if (kind < 4) {
      moves.insert(first, draw(moves, position(moves.size())));
    } else if (kind < 7) {
      change(*first, moves);
    } else if (kind == 7) {
      *first = draw(moves, at);
    } else if (kind == 8) {
      moves.erase(first, first + (source_.below(2) == 0 ? 1 : length));
    } else {
      const Moves repeated(first, first + length);
      for (std::size_t times = kind == 9 ? 1 : 1 + source_.below(budgets::cycle_moves); times > 0; --times)
        moves.insert(moves.begin() + static_cast<std::ptrdiff_t>(at), repeated.begin(), repeated.end());
    }
  }
}

run::Move Mutator::next(const Run& run) {
  const std::size_t kind = source_.below(8);
  if (kind == 0) {
    if (const std::optional<core::Microseconds> left = run.time_to_deadline())
      return run::Input{.microseconds = *left};
  }
  if (kind > 2 || run.moves().empty()) return source_.draw();
  return draw(run.moves(), position(run.moves().size()));
}

}  // namespace ceu::verify
