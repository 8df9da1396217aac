#include "checker/search/inputs.hpp"

#include <array>
#include <set>

#include "checker/witness/replay.hpp"
#include "semantics/core/arithmetic.hpp"

namespace ceu::verify {

InputSource::InputSource(const core::Program& program, std::uint64_t seed)
    : program_(program), random_(seed) {
  std::set<core::ExternalId> events;
  std::set<core::Microseconds> durations;
  for (const core::Stmt& statement : program.stmts) {
    const auto* await = std::get_if<core::stmt::Await>(&statement.node);
    const auto* pause = std::get_if<core::stmt::PauseIf>(&statement.node);
    const core::Trigger* trigger = await != nullptr   ? &await->trigger
                                   : pause != nullptr ? &pause->trigger
                                                      : nullptr;
    if (const auto* input = std::get_if<core::trigger::Input>(trigger)) events.insert(input->input);
    has_asyncs_ |= std::get_if<core::trigger::Turn>(trigger) != nullptr;
    const auto* timer = std::get_if<core::trigger::Timer>(trigger);
    if (timer == nullptr) continue;
    events.insert(core::ExternalId{});
    if (const auto* constant = std::get_if<core::expr::Integer>(&program[timer->duration].node)) {
      durations.insert(std::max<core::Microseconds>(constant->value, 1));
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
  for (const core::TypeId type : program.types.ids()) {
    const auto* vector = program.types.as<core::type::Vector>(type);
    if (vector != nullptr && vector->extent.size < budgets::drawn_elements)
      longest_vector_ = std::max(longest_vector_, vector->extent.size + 1);
  }
  for (const core::ExternalId event : events) kinds_.emplace_back(run::Input{.number = 1, .event = event});
  for (const core::StmtId id : program.stmts.ids()) {
    const bool is_thread = std::holds_alternative<core::stmt::Thread>(program[id].node);
    if (!is_thread && !std::holds_alternative<core::stmt::Interrupt>(program[id].node)) continue;
    has_threads_ |= is_thread;
    kinds_.emplace_back(
        run::move::Routine{.number = 1, .is_thread = is_thread, .name = run::routine_name(program, id)});
  }
  durations_.assign(durations.begin(), durations.end());
  numbers_.assign(numbers.begin(), numbers.end());
  change_distribution();
}

void InputSource::change_distribution() {
  favoured_.clear();
  for (std::size_t left = kinds() == 0 ? 0 : 1 + below(2 * kinds() + 1); left > 0; --left)
    favoured_.push_back(below(kinds()));
  has_manual_turns_ = has_threads_ || (has_asyncs_ && kinds() > 0 && below(2) == 0);
  preemption_odds_ = std::array<std::size_t, 4>{0, 3, 10, 40}.at(below(4));
  change_odds_ = std::array<std::size_t, 4>{1, 1, 4, 30}.at(below(4));
  has_bursts_ = kinds() > 1 && below(3) == 0;
  burst_left_ = 0;
  last_values_.clear();
}

std::vector<run::Move> InputSource::opening() const {
  return has_manual_turns_ ? std::vector<run::Move>{run::move::Mode::manual_turns} : std::vector<run::Move>();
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

// Mostly short, and otherwise about one of the program's constants, or the longest. A vector inside another
// is much shorter, or their lengths would multiply.
run::Datum InputSource::elements(const core::type::Vector& vector, std::uint64_t longest) {
  longest = std::min(longest, run::input_capacity(vector));
  const smt::Int wanted = below(4) == 0 ? longest : number(core::Types::of(core::Primitive::u16));
  run::Composite whole;
  for (smt::Int left = std::min<smt::Int>(wanted, longest); left > 0; --left)
    whole.parts.push_back(datum(vector.element, longest / 32 + 1));
  return whole;
}

run::Datum InputSource::datum(core::TypeId type, std::uint64_t longest_vector) {
  const auto* option = program_.types.as<core::type::Option>(type);
  if (option != nullptr) return below(3) == 0 ? run::Datum() : datum(option->payload, longest_vector);
  if (const auto* vector = program_.types.as<core::type::Vector>(type))
    return elements(*vector, longest_vector);
  if (const auto* record = program_.types.as<core::type::Record>(type)) {
    const core::Data& data = program_[record->data];
    const int tag = data.tag + static_cast<int>(below(data.last_tag - data.tag + 1));
    run::Composite whole = run::empty_record(program_, record->data, tag);
    for (const core::Data::Field& field : data.fields)
      whole.parts.push_back(datum(field.type, longest_vector));
    return whole;
  }
  if (core::Types::is_real(type)) return static_cast<double>(number(core::Types::of(core::Primitive::s16)));
  return to_datum(program_, type, number(type));
}

run::Move InputSource::draw(std::size_t kind) {
  run::Move move = kinds_[kind];
  if (auto* routine = std::get_if<run::move::Routine>(&move)) {
    if (routine->is_thread) routine->statements = 1 << below(7);
  } else if (auto& input = std::get<run::Input>(move); input.event) {
    for (core::TypeId type : program_[input.event].payload)
      input.values.push_back(datum(type, longest_vector_));
  } else {
    const core::Microseconds duration = durations_[below(durations_.size())];
    input.microseconds = below(4) == 0 ? std::max<core::Microseconds>(duration / 2, 1) : duration;
  }
  return move;
}

run::Move InputSource::draw() {
  if (has_manual_turns_ && has_asyncs_ && below(2) == 0) return run::move::Turn{1};
  if (burst_left_-- > 0) return draw(burst_kind_);
  if (!has_bursts_) return draw(favoured_[below(favoured_.size())]);
  burst_kind_ = below(kinds());
  burst_left_ = numbers_[below(numbers_.size())];
  if (burst_left_ > budgets::burst) burst_left_ = 0;
  return draw(burst_kind_);
}

// Within a contract's range, the ends are the likeliest to break something.
std::optional<run::Datum> InputSource::value(const machine::Request& request) {
  if (request.is_optional && change_odds_ > 1) return std::nullopt;
  if (!core::Types::is_integer(request.type)) return datum(request.type, 0);
  const auto last = last_values_.find(request.statement);
  smt::Int value =
      last != last_values_.end() && below(change_odds_) != 0 ? last->second : number(request.type);
  if (request.range) {
    const auto exact = [&](std::int64_t word) {
      return core::Types::is_signed(request.type) ? smt::Int{word}
                                                  : smt::Int{static_cast<std::uint64_t>(word)};
    };
    const smt::Interval range{exact(request.range->first), exact(request.range->second)};
    const bool repeats = last != last_values_.end() && value == last->second;
    if (!range.contains(value) || (!repeats && below(3) == 0)) {
      const std::size_t kind = below(4);
      value = kind == 0 ? range.low : kind == 1 ? range.high : range.low + smt::Int{random_()} % range.size();
    }
  }
  last_values_[request.statement] = value;
  return to_datum(program_, request.type, value);
}

Strategy InputSource::strategy() {
  return {[this](const machine::Request& request) { return value(request); },
          [this](std::span<const core::StmtId> routines) {
            return preemption_odds_ > 0 && below(preemption_odds_) == 0 ? routines[below(routines.size())]
                                                                        : core::StmtId{};
          }};
}

}  // namespace ceu::verify
