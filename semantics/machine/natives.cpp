#include "semantics/machine/natives.hpp"

#include <fmt/format.h>

#include "semantics/core/arithmetic.hpp"
#include "semantics/core/print.hpp"
#include "semantics/machine/evaluator.hpp"
#include "semantics/support/match.hpp"

namespace ceu::machine {

using namespace core;

namespace {

[[noreturn]] void lack(const std::string& native, std::int64_t example) {
  throw Unsupported{fmt::format("the native `{}`", native.starts_with('{') ? "{...}" : native),
                    fmt::format("{} = {}", native, example)};
}

}  // namespace

std::optional<run::Datum> Natives::take(const Request& request) {
  Script::Supply& supply = script_.values[request.native];
  std::optional<run::Datum> datum;
  if (!supply.pending.empty()) {
    datum = std::move(supply.pending.front());
    supply.pending.pop_front();
  } else if (options_.pick_value) {
    datum = options_.pick_value(request);
  }
  if (!request.is_optional) datum = supply.last = datum ? datum : supply.last;
  if (datum && options_.on_move) options_.on_move(run::move::Values{request.native, {*datum}});
  return datum;
}

Value Natives::converted(const run::Datum& datum, TypeId type) const {
  const Types& types = program_.types;
  const auto integer = [&](IntegerFormat from, std::int64_t word) {
    if (Types::is_real(type)) return real_value(to_real(from, types.bits(type), word));
    return Value{Types::is_integer(type) ? format_of(types, type).wrap(word) : word != 0};
  };
  return match(
      datum, [&](bool truth) { return integer({64, true}, truth ? 1 : 0); },
      [&](std::int64_t number) { return integer({64, true}, number); },
      [&](std::uint64_t number) { return integer({64, false}, static_cast<std::int64_t>(number)); },
      [&](double real) {
        if (Types::is_real(type)) return real_value(round_to(types.bits(type), real));
        return Value{Types::is_integer(type) ? to_integer(format_of(types, type), real) : real != 0};
      },
      [](const auto&) { return Value{}; });
}

Value Natives::choose(const stmt::Choose& node, std::optional<std::pair<std::int64_t, std::int64_t>> range) {
  const TypeId type = program_[node.result].type;
  if (!Types::is_integer(type)) {
    const std::optional<run::Datum> datum = take({node.native, statement_, type});
    if (!datum) lack(node.native, 0);
    return converted(*datum, type);
  }
  const IntegerFormat format = format_of(program_.types, type);
  const auto [low, high] = range.value_or(std::pair(format.least(), format.greatest()));
  const auto in_order = [&](std::int64_t a, std::int64_t b) {
    return compute(BinaryOp::less_equal, format, a, b) != 0;
  };
  const auto as_datum = [&](std::int64_t word) {
    return format.is_signed || word >= 0 ? run::Datum(word) : run::Datum(static_cast<std::uint64_t>(word));
  };
  if (!in_order(low, high))
    throw Disallowed{fmt::format("the environment has no value to give for `{}` here", node.native)};
  if (low == high) return {low};

  const std::optional<run::Datum> datum = take({node.native, statement_, type, std::pair(low, high)});
  if (!datum) lack(node.native, in_order(low, 0) && in_order(0, high) ? 0 : low);
  Value value = converted(*datum, type);
  const bool is_exact = std::holds_alternative<bool>(*datum) || as_datum(value.word) == *datum;
  if (is_exact && in_order(low, value.word) && in_order(value.word, high)) return value;
  throw Disallowed{fmt::format("the events give `{} = {}`, but here its contract allows only {} to {}",
                               node.native, run::to_string(*datum), run::to_string(as_datum(low)),
                               run::to_string(as_datum(high)))};
}

Value Natives::value(ExprId native, TypeId type) {
  if (!reads_.contains(native)) {
    const std::string name = native_name(program_, native);
    if (name.empty()) throw Unsupported{fmt::format("the C value `{}`", to_string(program_, native))};
    const std::optional<run::Datum> datum = take({name, statement_, type});
    if (!datum) lack(name, 0);
    reads_.emplace(native, *datum);
  }
  return converted(reads_.at(native), type);
}

std::optional<Value> Natives::written(ExprId call, std::size_t position, TypeId type) {
  const std::optional<run::Datum> datum =
      take({.native = fmt::format("{}.arg{}", native_name(program_, call), position + 1),
            .statement = statement_,
            .type = type,
            .is_optional = true});
  return datum ? std::optional(converted(*datum, type)) : std::nullopt;
}

}  // namespace ceu::machine
