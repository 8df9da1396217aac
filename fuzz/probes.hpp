// Turns what a run was seen to do into obligations that are false, so that a proof of one shows an unsound
// verifier even if the program has no fault.
#pragma once

#include "fuzz/dice.hpp"
#include "semantics/core/program.hpp"
#include "semantics/run/report.hpp"

namespace ceu::fuzz {

// That some run comes to a statement of a block while the expressions have those values.
struct Probe {
  core::StmtId statement;
  std::vector<std::pair<core::ExprId, std::int64_t>> values;
  std::string property;  // That a proof of the contrary breaks.
};

// A copy of a program, with an assertion against each probe.
class ProbedProgram {
 public:
  explicit ProbedProgram(core::Program program) : program_(std::move(program)) {}

  // Runs the machine on the inputs, with random values from C and random preemptions, and probes some of the
  // states that it passes through.
  void probe_states(const std::vector<run::Input>& inputs, std::size_t count, Dice& dice);
  // Probes the last output of a run of the machine, or its last statement if it has none.
  void probe_result(const std::vector<run::Input>& inputs, Dice& dice);
  // Probes the outputs `Q(mark, value)` of a run elsewhere. A mark tells its statement.
  void probe_outputs(const std::vector<run::Output>& outputs, std::size_t count, Dice& dice);

  // Adds the assertions. Unless they are traps, the environment may pass over each, so that none hides
  // another.
  const core::Program& insert_assertions(bool are_traps);
  bool empty() const { return probes_.empty(); }
  const Probe* probe_at(Span assertion) const;
  std::string describe(const Probe& probe) const;

 private:
  using Scopes = std::map<core::StmtId, std::vector<core::ExprId>>;

  void list_observables(core::StmtId id, std::vector<core::ExprId> observables, Scopes& scopes);
  void add_observables(core::ExprId place, std::vector<core::ExprId>& observables);
  core::StmtId assertion(const Probe& probe, Span span, core::CodeId code, bool is_trap);
  std::uint32_t first_end() const { return static_cast<std::uint32_t>(program_.source->text().size()) + 2; }

  core::Program program_;
  std::vector<Probe> probes_;
};

}  // namespace ceu::fuzz
