#include "reports/waveform.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "semantics/machine/evaluator.hpp"
#include "semantics/support/match.hpp"

namespace ceu::reports {
namespace {

using core::Types;
using machine::Rule;

constexpr std::uint64_t shown_elements = 16;
constexpr int parts_of_a_variable = 256;

// A name that its scope does not have yet.
std::string unique_name(const std::string& name, int line, std::set<std::string>& taken) {
  std::string candidate = name;
  std::ranges::replace_if(candidate, [](unsigned char c) { return std::isalnum(c) == 0; }, '_');
  if (taken.contains(candidate)) candidate += fmt::format("_line{}", line);
  while (!taken.insert(candidate).second) candidate += '_';
  return candidate;
}

Vcd::Level level_of(const run::Datum& datum) {
  return match(
      datum, [](std::monostate) -> Vcd::Level { return Vcd::Unset(); },
      [](const std::string&) -> Vcd::Level { return Vcd::Unknown(); },
      [](const run::Composite& vector) -> Vcd::Level { return std::uint64_t{vector.parts.size()}; },
      [](double real) -> Vcd::Level { return real; },
      [](auto whole) -> Vcd::Level { return static_cast<std::uint64_t>(whole); });
}

// Those of each pool's instances, from the oldest, come first.
std::vector<machine::CellId> activations_of(const machine::Configuration& configuration) {
  std::vector<machine::CellId> activations;
  const auto add = [&](const machine::Trail& trail) {
    for (const machine::Frame& frame : trail.frames) {
      if (activations.empty() || activations.back() != frame.activation)
        activations.push_back(frame.activation);
    }
  };
  for (const auto& [cell, pool] : configuration.pools) {
    for (const machine::TrailId instance : pool.instances) add(configuration.trails[instance]);
  }
  std::ranges::for_each(configuration.trails.items(), add);
  return activations;
}

}  // namespace

Waveform::Waveform(const core::Program& program, const std::filesystem::path& path)
    : program_(program), vcd_(path) {
  declare_ports(true);
  declare_ports(false);
  declare_moves();
  std::map<core::CodeId, std::vector<core::VarId>> by_code;
  for (const core::VarId id : program.variables.ids()) {
    const core::Variable& variable = program[id];
    if (!variable.temporary && !variable.of_environment && id != program[variable.owner].result)
      by_code[variable.owner].push_back(id);
  }
  std::set<std::string> scopes{"inputs", "outputs", "natives", "routines"};
  for (const auto& [code, variables] : by_code) declare_variables(code, variables, scopes);
  vcd_.end_declarations();
}

void Waveform::declare_ports(bool inputs) {
  vcd_.open_scope(inputs ? "inputs" : "outputs");
  for (const core::ExternalId id : program_.externals.ids()) {
    const core::External& external = program_[id];
    if (external.is_input != inputs) continue;
    Port& port = ports_[external.name] = {vcd_.declare(Vcd::Type::event, 1, external.name)};
    for (core::TypeId type : external.payload) {
      if (const auto* alias = program_.types.as<core::type::Alias>(type)) type = alias->target;
      if (const auto* option = program_.types.as<core::type::Option>(type)) type = option->payload;
      const std::string number = external.payload.size() == 1 ? "" : std::to_string(port.payload.size() + 1);
      const bool is_shown = Types::is_scalar(type) || program_.types.as<core::type::Record>(type) != nullptr;
      int allowance = is_shown ? parts_of_a_variable : 0;
      port.payload.push_back(declare(type, external.name + "_value" + number, allowance));
    }
  }
  vcd_.close_scope();
  variable_signals_.clear();
}

void Waveform::declare_moves() {
  std::set<std::string> names;
  vcd_.open_scope("natives");
  for (const auto& [native, type] : run::natives_with_values(program_)) {
    const std::string name = unique_name(native.substr(1), 0, names);
    int allowance = 1;
    natives_[native] = {
        vcd_.declare(Vcd::Type::event, 1, name),
        {declare(Types::of(Types::is_real(type) ? core::Primitive::r64 : core::Primitive::s64),
                 name + "_value", allowance)}};
  }
  vcd_.close_scope();
  vcd_.open_scope("routines");
  for (const core::StmtId id : program_.stmts.ids()) {
    const bool is_thread = std::holds_alternative<core::stmt::Thread>(program_[id].node);
    if (!is_thread && !std::holds_alternative<core::stmt::Interrupt>(program_[id].node)) continue;
    const std::string name = (is_thread ? "thread_" : "interrupt_") + run::routine_name(program_, id);
    routines_[id] = {vcd_.declare(Vcd::Type::event, 1,
                                  unique_name(name, program_.source->locate(program_[id].span).line, names))};
  }
  vcd_.close_scope();
  variable_signals_.clear();
}

void Waveform::declare_variables(core::CodeId code, const std::vector<core::VarId>& variables,
                                 std::set<std::string>& scopes) {
  const Source& source = *program_.source;
  vcd_.open_scope(unique_name(code == core::Program::root ? "variables" : program_[code].name,
                              source.locate(program_[code].span).line, scopes));
  std::set<std::string> names;
  for (const core::VarId id : variables) {
    const core::Variable& variable = program_[id];
    int allowance = parts_of_a_variable;
    variables_[id] = declare(variable.type,
                             unique_name(variable.name, source.locate(variable.span).line, names), allowance);
  }
  vcd_.close_scope();
}

Waveform::Probe Waveform::declare(core::TypeId type, const std::string& name, int& allowance) {
  const Types& types = program_.types;
  const auto signal = [&](core::TypeId scalar, const std::string& its_name) {
    const Vcd::Type kind = Types::is_real(scalar)     ? Vcd::Type::real
                           : Types::is_signed(scalar) ? Vcd::Type::integer
                                                      : Vcd::Type::wire;
    return variable_signals_.emplace_back(vcd_.declare(kind, types.bits(scalar), its_name));
  };
  if (--allowance < 0 || type == Types::of(core::Primitive::none)) return {};
  if (Types::is_scalar(type)) return {signal(type, name)};
  if (const auto* option = types.as<core::type::Option>(type))
    return declare(option->payload, name, allowance);

  Probe probe;
  vcd_.open_scope(name);
  const auto* vector = types.as<core::type::Vector>(type);
  if (vector != nullptr || types.as<core::type::Pool>(type) != nullptr)
    probe.signal = signal(Types::of(core::Primitive::usize), "length");
  if (vector != nullptr) {
    const bool is_short =
        vector->extent.kind == core::Extent::Kind::fixed && vector->extent.size < shown_elements;
    for (std::uint64_t i = 0; i < (is_short ? vector->extent.size : shown_elements); ++i)
      probe.parts.push_back(declare(vector->element, fmt::format("at{}", i), allowance));
  } else if (const auto* record = types.as<core::type::Record>(type)) {
    for (const core::Data::Field& field : program_[record->data].fields)
      probe.parts.push_back(declare(field.type, field.name, allowance));
  }
  vcd_.close_scope();
  return probe;
}

void Waveform::show(const Port& port, const std::vector<run::Datum>& values) {
  fired_.insert(port.event);
  vcd_.fire(port.event);
  // What an `async` emits is not known here.
  const run::Datum unknown = "";
  for (std::size_t i = 0; i < port.payload.size(); ++i)
    show(port.payload[i], i < values.size() ? values[i] : unknown);
}

// The parts of an unset option, and the elements past a length, are unset too.
void Waveform::show(const Probe& probe, const run::Datum& value) {
  if (probe.signal) vcd_.set(*probe.signal, level_of(value));
  const auto* whole = std::get_if<run::Composite>(&value);
  const run::Datum unset;
  for (std::size_t i = 0; i < probe.parts.size(); ++i)
    show(probe.parts[i], whole == nullptr ? value : i < whole->parts.size() ? whole->parts[i] : unset);
}

void Waveform::sample(const machine::Configuration& configuration) {
  std::set<core::VarId> seen;
  for (const machine::CellId activation : activations_of(configuration)) {
    if (!activation) continue;
    for (const machine::CellId cell : configuration.store[activation].parts) {
      const auto probe = cell ? variables_.find(configuration.store[cell].variable) : variables_.end();
      if (probe != variables_.end() && seen.insert(probe->first).second)
        sample(probe->second, configuration, cell);
    }
  }
}

// Without a cell, the value is that of an unset option, or of an element past the length.
void Waveform::sample(const Probe& probe, const machine::Configuration& configuration, machine::CellId id) {
  const Types& types = program_.types;
  const machine::Cell* cell = id ? &configuration.store[id] : nullptr;
  if (cell != nullptr && types.as<core::type::Option>(cell->type) != nullptr)
    return sample(probe, configuration, cell->word != 0 ? cell->parts[0] : machine::CellId());
  const auto parts = cell != nullptr ? cell->elements() : std::span<const machine::CellId>();
  for (std::size_t i = 0; i < probe.parts.size(); ++i)
    sample(probe.parts[i], configuration, i < parts.size() ? parts[i] : machine::CellId());
  if (!probe.signal) return;
  Vcd::Level& level = sampled_[*probe.signal];
  if (cell == nullptr) {
    level = Vcd::Unset();
  } else if (Types::is_real(cell->type)) {
    level = machine::real_of({cell->word});
  } else if (Types::is_scalar(cell->type)) {
    level = static_cast<std::uint64_t>(cell->word);
  } else {
    const auto pool = configuration.pools.find(id);
    level = std::uint64_t{pool != configuration.pools.end() ? pool->second.instances.size() : parts.size()};
  }
}

// The second round shows that a variable has ended, just after its last value.
void Waveform::end_moment(const machine::Machine& machine) {
  for (int round = 0; round < 2; ++round) {
    sample(machine.configuration());
    for (const Vcd::Signal signal : variable_signals_) vcd_.set(signal, sampled_[signal]);
    sampled_.clear();
    vcd_.advance(clock_);
  }
  fired_.clear();
}

void Waveform::catch_up(const machine::Machine& machine) {
  if (const auto expiring = std::exchange(expiring_, std::nullopt)) {
    clock_ += expiring->second - machine.configuration().agenda[expiring->first].microseconds;
    vcd_.advance(clock_);
  }
  const std::vector<run::Output>& outputs = machine.report().outputs;
  if (std::exchange(has_emitted_, false) && !outputs.empty()) {
    const Port& port = ports_.at(outputs.back().event);
    if (fired_.contains(port.event)) end_moment(machine);
    show(port, outputs.back().values);
  }
}

void Waveform::before(const run::Move& move, const machine::Machine& machine) {
  if (const auto* input = std::get_if<run::Input>(&move); input != nullptr && input->event) {
    end_moment(machine);
    show(ports_.at(program_[input->event].name), input->values);
  }
  const auto* taken = std::get_if<run::move::Values>(&move);
  const auto port = taken != nullptr ? natives_.find(taken->native) : natives_.end();
  if (port == natives_.end()) return;
  if (fired_.contains(port->second.event)) end_moment(machine);
  show(port->second, taken->values);
}

void Waveform::before(const machine::Step& step, const machine::Machine& machine) {
  catch_up(machine);
  const std::vector<machine::Task>& agenda = machine.configuration().agenda;
  switch (step.rule) {
    case Rule::emit_output: has_emitted_ = true; break;
    case Rule::emit_input:
      end_moment(machine);
      show(ports_.at(program_[std::get<core::stmt::EmitInput>(program_[step.statement].node).input].name),
           {});
      break;
    case Rule::interrupt:
    case Rule::thread_run:
      end_moment(machine);
      show(routines_.at(step.statement), {});
      break;
    case Rule::dequeue: before(machine.configuration().queue.front(), machine); break;
    case Rule::expire:
      end_moment(machine);
      expiring_ = {agenda.size() - 1, agenda.back().microseconds};
      break;
    case Rule::elapse:
      end_moment(machine);
      clock_ += std::max<std::int64_t>(agenda.back().microseconds, 0);
      vcd_.advance(clock_);
      break;
    // Variables are about to end.
    case Rule::block_leave:
    case Rule::escape:
    case Rule::clear:
    case Rule::return_:
    case Rule::instance_end: sample(machine.configuration()); break;
    default: break;
  }
}

void Waveform::commit(const machine::Machine& machine) {
  catch_up(machine);
  end_moment(machine);
  vcd_.commit(clock_);
}

}  // namespace ceu::reports
