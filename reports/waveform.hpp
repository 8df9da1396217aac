// The inputs, outputs and variables of a run on the machine, as a waveform.
#pragma once

#include <map>
#include <set>

#include "reports/vcd.hpp"
#include "semantics/machine/configuration.hpp"
#include "semantics/machine/machine.hpp"

namespace ceu::reports {

// A moment is a reaction, or as much of one as has no output twice. Each variable shows the last value that
// it had in the moment.
class Waveform {
 public:
  Waveform(const core::Program& program, const std::filesystem::path& path);

  // Of a move that starts a reaction, and of one that a reaction takes.
  void before(const run::Move& move, const machine::Machine& machine);
  void before(const machine::Step& step, const machine::Machine& machine);
  void commit(const machine::Machine& machine);

 private:
  // The signals of one value: its own or its length, and those of its parts.
  struct Probe {
    std::optional<Vcd::Signal> signal;
    std::vector<Probe> parts;
  };
  struct Port {
    Vcd::Signal event;
    std::vector<Probe> payload;
  };

  void declare_ports(bool inputs);
  void declare_moves();
  void declare_variables(core::CodeId code, const std::vector<core::VarId>& variables,
                         std::set<std::string>& scopes);
  Probe declare(core::TypeId type, const std::string& name, int& allowance);

  void show(const Port& port, const std::vector<run::Datum>& values);
  void show(const Probe& probe, const run::Datum& value);
  void sample(const machine::Configuration& configuration);
  void sample(const Probe& probe, const machine::Configuration& configuration, machine::CellId cell);
  void catch_up(const machine::Machine& machine);
  void end_moment(const machine::Machine& machine);

  const core::Program& program_;
  Vcd vcd_;
  std::map<std::string, Port> ports_;
  std::map<std::string, Port> natives_;
  std::map<core::StmtId, Port> routines_;
  std::map<core::VarId, Probe> variables_;
  std::vector<Vcd::Signal> variable_signals_;

  std::uint64_t clock_ = 0;                    // Microseconds.
  std::map<Vcd::Signal, Vcd::Level> sampled_;  // In this moment.
  std::set<Vcd::Signal> fired_;                // In this moment.
  // What the step before has done is seen only after it.
  bool has_emitted_ = false;
  std::optional<std::pair<std::size_t, std::int64_t>> expiring_;  // A place in the agenda, and its time.
};

}  // namespace ceu::reports
