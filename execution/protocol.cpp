#include "execution/protocol.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <charconv>

#include "semantics/support/match.hpp"

namespace ceu::engines {
namespace {

using core::Program;
using core::TypeId;
using core::Types;
namespace type = core::type;

constexpr std::uint64_t time_input = 0;
constexpr std::uint64_t end_of_script = 0xffff;

std::size_t bytes_of(const Program& program, TypeId scalar) {
  return static_cast<std::size_t>(program.types.bits(scalar) + 7) / 8;
}

void put(std::string& bytes, std::uint64_t value, std::size_t size) {
  for (std::size_t i = 0; i < size; ++i) bytes += static_cast<char>(value >> (8 * i));
}

// codegen/c/transfer.hpp gives the bytes of each type.
void put(std::string& bytes, const Program& program, TypeId type, const run::Datum& datum) {
  if (const auto* option = program.types.as<type::Option>(type)) {
    const bool is_set = !std::holds_alternative<std::monostate>(datum);
    put(bytes, is_set ? 1 : 0, 1);
    if (is_set) put(bytes, program, option->payload, datum);
    return;
  }
  if (const auto* whole = std::get_if<run::Composite>(&datum)) {
    put(bytes, whole->data ? program[whole->data].tag : whole->parts.size(), whole->data ? 2 : 4);
    for (std::size_t i = 0; i < whole->parts.size(); ++i) {
      put(bytes, program,
          whole->data ? program[whole->data].fields[i].type : program.types.as<type::Vector>(type)->element,
          whole->parts[i]);
    }
  }
  if (!Types::is_scalar(type)) return;
  const std::size_t size = bytes_of(program, type);
  const auto real = [&](double value) -> std::uint64_t {
    return size == 4 ? std::bit_cast<std::uint32_t>(static_cast<float>(value))
                     : std::bit_cast<std::uint64_t>(value);
  };
  const auto integer = [&](auto value) {
    return Types::is_real(type) ? real(static_cast<double>(value)) : static_cast<std::uint64_t>(value);
  };
  put(bytes,
      match(
          datum, real, [&](bool value) { return integer(value); },
          [&](std::int64_t value) { return integer(value); },
          [&](std::uint64_t value) { return integer(value); }, [](const auto&) { return std::uint64_t{0}; }),
      size);
}

// The bytes of one line. Past their end, it reads zeros.
class Record {
 public:
  explicit Record(std::string_view digits) {
    for (; digits.size() >= 2; digits.remove_prefix(2)) {
      unsigned value = 0;
      std::from_chars(&digits[0], &digits[1] + 1, value, 16);
      bytes_ += static_cast<char>(value);
    }
  }

  const std::string& bytes() const { return bytes_; }

  std::uint64_t number(std::size_t size) {
    std::uint64_t value = 0;
    for (std::size_t i = 0; i < size && next_ < bytes_.size(); ++i) {
      value |= std::uint64_t{static_cast<unsigned char>(bytes_[next_++])} << (8 * i);
    }
    return value;
  }

  std::int64_t signed_number(std::size_t size) {
    const std::size_t unused = 64 - 8 * size;
    return static_cast<std::int64_t>(number(size) << unused) >> unused;
  }

  std::string text() {
    std::string result;
    while (const std::uint64_t c = number(1)) result += static_cast<char>(c);
    return result;
  }

  run::Datum datum(const Program& program, TypeId type) {
    const auto* option = program.types.as<type::Option>(type);
    const auto* alias = program.types.as<type::Alias>(type);
    if (option || alias)
      return number(1) != 0 ? datum(program, option ? option->payload : alias->target) : run::Datum{};
    if (program.types.as<type::Pointer>(type)) return number(1) != 0 ? run::Datum{"<pointer>"} : run::Datum{};
    if (const auto* record = program.types.as<type::Record>(type)) {
      run::Composite whole = run::empty_record(program, record->data, static_cast<int>(number(2)));
      for (const core::Data::Field& field : program[record->data].fields)
        whole.parts.push_back(part(program, field.type));
      return whole;
    }
    if (const auto* vector = program.types.as<type::Vector>(type)) {
      run::Composite whole;
      for (std::uint64_t left = number(4); left > 0; --left)
        whole.parts.push_back(part(program, vector->element));
      return whole;
    }
    if (!Types::is_scalar(type)) return run::placeholder(program, type);

    const std::size_t size = bytes_of(program, type);
    if (Types::is_signed(type)) return signed_number(size);
    const std::uint64_t bits = number(size);
    if (Types::is_real(type)) {
      return size == 4 ? static_cast<double>(std::bit_cast<float>(static_cast<std::uint32_t>(bits)))
                       : std::bit_cast<double>(bits);
    }
    if (!Types::is_integer(type)) return bits != 0;
    return bits <= INT64_MAX ? run::Datum{static_cast<std::int64_t>(bits)} : run::Datum{bits};
  }

 private:
  run::Datum part(const Program& program, TypeId type) {
    return program.types.as<type::Alias>(type) ? run::placeholder(program, type) : datum(program, type);
  }

  std::string bytes_;
  std::size_t next_ = 0;
};

// C knows a file and a line. The statement or native block that starts last at or before there stands for it.
// tcc puts a folder before the file's name.
Span span_at(const Program& program, const std::string& file, int line) {
  Span best;
  int best_line = 0;
  const auto consider = [&](Span span) {
    const Place place = program.source->locate(span);
    if (!file.ends_with(place.file) || place.line > line || place.line <= best_line) return;
    best = span;
    best_line = place.line;
  };
  for (const core::Stmt& statement : program.stmts) consider(statement.span);
  for (const core::NativeBlock& block : program.native_blocks) consider(block.span);
  return best;
}

core::Fault native_fault(const Program& program, Record& record) {
  const auto line = static_cast<int>(record.number(4));
  const core::FaultKind kind = core::find_fault_kind(record.text()).value_or(core::FaultKind::assertion);
  const Span span = span_at(program, record.text(), line);
  return {kind, span, record.text()};
}

}  // namespace

std::string event_functions(const Program& program) {
  std::string feed;
  std::string show;
  std::string hidden;  // As on the machine, an output with a body is not reported.
  for (const core::ExternalId id : program.externals.ids()) {
    const core::External& external = program[id];
    if (external.is_input) {
      feed += fmt::format("  if (ceu_id == {}) ceu_feed_{}(ceu_driver_read);\n", id.index + 1, external.name);
    } else if (external.body) {
      hidden += fmt::format("  if (ceu_id == CEU_OUTPUT_{}) return;\n", external.name);
    } else {
      show += fmt::format(
          "  if (ceu_id == CEU_OUTPUT_{0}) {{ ceu_number = {1}; ceu_driver_write(&ceu_number, 2); "
          "ceu_show_{0}(ceu_payload, ceu_driver_write); }}\n",
          external.name, id.index);
    }
  }
  return fmt::format(
      "static void ceu_driver_feed(u16 ceu_id) {{\n{}  (void)ceu_id;\n}}\n"
      "static void ceu_driver_show(int ceu_id, void* ceu_payload) {{\n"
      "  u16 ceu_number = 0;\n{}  ceu_driver_put('O');\n{}  ceu_driver_put('\\n');\n"
      "  (void)ceu_id, (void)ceu_payload, (void)ceu_number;\n}}\n",
      feed, hidden, show);
}

void Script::add(const Program& program, const run::Input& input) {
  has_long_times = has_long_times || input.microseconds >= core::longest_short_time;
  put(bytes, input.event ? input.event.index + 1 : time_input, 2);
  if (!input.event) put(bytes, static_cast<std::uint64_t>(input.microseconds), 8);
  for (std::size_t i = 0; i < input.values.size(); ++i)
    put(bytes, program, program[input.event].payload[i], input.values[i]);
}

std::string finished(Script script) {
  put(script.bytes, end_of_script, 2);
  return std::move(script.bytes);
}

std::string script(const Program& program, std::span<const run::Input> inputs) {
  Script all;
  for (const run::Input& input : inputs) all.add(program, input);
  return finished(std::move(all));
}

Transcript::Transcript(const Program& program, const codegen::Translation& translation,
                       const OutputSink& sink)
    : program_(program), translation_(translation), sink_(sink) {
  // The driver's clock knows only the time that the script gives.
  if (std::ranges::none_of(program.stmts, [](const core::Stmt& statement) {
        return std::holds_alternative<core::stmt::EmitTime>(statement.node);
      }))
    clock_ = 0;
}

void Transcript::read(std::string_view line) {
  if (complete || line.empty()) return;
  run::Report& report = outcome.report;
  const auto trap = [&](core::Fault fault) {
    report.verdict = run::Verdict::trapped;
    report.fault = std::move(fault);
  };
  const auto fail = [&](Failure failure, std::string detail) {
    outcome.failure = failure;
    outcome.detail = std::move(detail);
  };
  Record record(line.substr(1));
  complete = std::string_view("XDFNAMC").find(line[0]) != std::string_view::npos;
  switch (line[0]) {
    case 'I': ++inputs_; break;
    case 'T':
      if (clock_) clock_ = record.number(8);
      break;
    case 'S': report.printed += record.bytes(); break;
    case 'O': {
      const core::ExternalId id = {static_cast<std::uint32_t>(record.number(2))};
      if (id.index >= program_.externals.size()) break;
      run::Output output{inputs_, program_[id].name, {}, clock_};
      for (const TypeId type : program_[id].payload) output.values.push_back(record.datum(program_, type));
      sink_(std::move(output));
      break;
    }
    case 'B': outcome.is_busy = true; break;
    case 'X':
      report.verdict = run::Verdict::exited;
      report.value = record.signed_number(bytes_of(program_, Types::of(core::Primitive::integer)));
      break;
    case 'F':
      if (const std::uint64_t site = record.number(4); site < translation_.faults.size()) {
        trap(translation_.faults[site]);
      } else {
        fail(Failure::crash, "the program reported a fault that it does not have");
      }
      break;
    case 'N': trap(native_fault(program_, record)); break;
    case 'A': trap({core::FaultKind::assertion, {}, "native code called `abort`"}); break;
    case 'M': fail(Failure::too_large, "the program ran out of memory"); break;
    case 'C': fail(Failure::crash, "the processor faulted"); break;
    default: break;
  }
}

}  // namespace ceu::engines
