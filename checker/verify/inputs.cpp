#include "checker/verify/inputs.hpp"

#include <set>

#include "checker/verify/replay.hpp"
#include "semantics/core/arithmetic.hpp"

namespace ceu::verify {

InputSource::InputSource(const core::Program& program) : program_(program) {
  std::set<core::ExternalId> events;
  std::set<std::int32_t> durations;
  for (const core::Stmt& statement : program.stmts) {
    const auto* await = std::get_if<core::stmt::Await>(&statement.node);
    const auto* pause = std::get_if<core::stmt::PauseIf>(&statement.node);
    const core::Trigger* trigger = await != nullptr   ? &await->trigger
                                   : pause != nullptr ? &pause->trigger
                                                      : nullptr;
    if (const auto* input = std::get_if<core::trigger::Input>(trigger)) events.insert(input->input);
    const auto* timer = std::get_if<core::trigger::Timer>(trigger);
    if (timer == nullptr) continue;
    events.insert(core::ExternalId{});
    if (const auto* constant = std::get_if<core::expr::Integer>(&program[timer->duration].node)) {
      durations.insert(
          static_cast<std::int32_t>(std::clamp<std::int64_t>(constant->value, 1, run::max_microseconds)));
    } else {
      durations.insert({1'000, 1'000'000});
    }
  }
  std::set<smt::Int> numbers{-1, 0, 1};
  for (const core::Expr& expression : program.exprs) {
    const auto* constant = std::get_if<core::expr::Integer>(&expression.node);
    if (constant != nullptr)
      numbers.insert({smt::Int{constant->value} - 1, constant->value, smt::Int{constant->value} + 1});
  }
  events_.assign(events.begin(), events.end());
  durations_.assign(durations.begin(), durations.end());
  numbers_.assign(numbers.begin(), numbers.end());
  change_habits();
}

void InputSource::change_habits() {
  favoured_.clear();
  for (std::size_t left = kinds() == 0 ? 0 : 1 + below(2 * kinds() + 1); left > 0; --left)
    favoured_.push_back(below(kinds()));
}

smt::Int InputSource::number(core::TypeId type) {
  if (!core::Types::is_integer(type)) return below(2);
  const core::IntegerFormat format = core::format_of(program_.types, type);
  auto value = static_cast<std::int64_t>(random_());
  const std::size_t kind = below(16);
  if (kind < 7) value = static_cast<std::int64_t>(numbers_[below(numbers_.size())]);
  if (kind >= 7 && kind < 13) value = static_cast<std::int64_t>(below(10));
  if (kind == 13) value = below(2) == 0 ? format.least() : format.greatest();
  value = format.wrap(value);
  return format.is_signed ? smt::Int{value} : smt::Int{static_cast<std::uint64_t>(value)};
}

run::Input InputSource::draw(std::size_t kind) {
  run::Input input{.number = 1, .event = events_[kind]};
  if (!input.event) {
    const std::int32_t duration = durations_[below(durations_.size())];
    input.microseconds = below(4) == 0 ? std::max(duration / 2, 1) : duration;
    return input;
  }
  for (core::TypeId type : program_[input.event].payload) {
    const auto* option = program_.types.as<core::type::Option>(type);
    if (option != nullptr && below(3) == 0) {
      input.values.emplace_back();
      continue;
    }
    if (option != nullptr) type = option->payload;
    const smt::Int value = number(core::Types::is_real(type) ? core::Types::of(core::Primitive::s16) : type);
    input.values.push_back(core::Types::is_real(type) ? static_cast<double>(value)
                                                      : to_datum(program_, type, value));
  }
  return input;
}

}  // namespace ceu::verify
