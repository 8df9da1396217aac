#include "semantics/run/datum.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "semantics/support/match.hpp"
#include "semantics/support/text.hpp"

namespace ceu::run {

bool operator==(const Composite& left, const Composite& right) {
  return left.name == right.name && left.parts == right.parts;
}

std::string to_string(const Datum& datum) {
  return match(
      datum, [](std::monostate) { return std::string("_"); },
      [](bool truth) { return std::string(truth ? "true" : "false"); },
      [](std::int64_t number) { return std::to_string(number); },
      [](std::uint64_t number) { return std::to_string(number); },
      [](double real) { return real_literal(real); }, [](const std::string& text) { return text; },
      [](const Composite& whole) {
        std::string parts;
        for (const Datum& part : whole.parts) parts += (parts.empty() ? "" : ", ") + to_string(part);
        return whole.name.empty() ? fmt::format("[{}]", parts) : fmt::format("{}({})", whole.name, parts);
      });
}

Datum zero_datum(const core::Program& program, core::TypeId type) {
  if (type == core::Types::of(core::Primitive::boolean)) return false;
  if (core::Types::is_integer(type)) return std::int64_t{0};
  if (core::Types::is_real(type)) return 0.0;
  if (program.types.as<core::type::Vector>(type) != nullptr) return Composite{};
  const auto* record = program.types.as<core::type::Record>(type);
  if (record == nullptr) return {};
  Composite zero = empty_record(program, record->data, program[record->data].tag);
  for (const core::Data::Field& field : program[record->data].fields)
    zero.parts.push_back(zero_datum(program, field.type));
  return zero;
}

Composite empty_record(const core::Program& program, core::DataId declared, int tag) {
  const core::DataId data = core::sliced_data(program, declared, tag);
  return {data, program[data].name};
}

Datum placeholder(const core::Program& program, core::TypeId type) {
  const core::Types& types = program.types;
  if (types.as<core::type::Alias>(type) != nullptr) return "<alias>";
  if (types.as<core::type::Native>(type) != nullptr || types.as<core::type::Array>(type) != nullptr)
    return "<native>";
  return {};
}

bool is_portable(const Datum& datum) {
  const auto* whole = std::get_if<Composite>(&datum);
  return whole != nullptr ? std::ranges::all_of(whole->parts, is_portable)
                          : !std::holds_alternative<std::string>(datum);
}

std::uint64_t input_capacity(const core::type::Vector& vector) {
  using Kind = core::Extent::Kind;
  if (vector.extent.kind == Kind::fixed) return vector.extent.size;
  return vector.extent.kind == Kind::run_time ? 0 : UINT64_MAX;
}

}  // namespace ceu::run
