// The machine, as the verifier uses it: on a budget, and to confirm that inputs lead to a fault.
#pragma once

#include <set>

#include "checker/smt/term.hpp"
#include "checker/verify/ledger.hpp"
#include "semantics/machine/machine.hpp"

namespace ceu::verify {

// What runs need to know.
struct Stand {
  const core::Program& program;
  smt::Deadline deadline;
  // Native statements that may write the program's own memory. A run that passes over one shows nothing.
  std::set<core::StmtId> scribblers;
};

// One run, which takes no more inputs once its steps are spent.
class Run {
 public:
  static constexpr std::int64_t usual_reaction = 400'000;

  // Boots. Each step takes one from `steps`.
  Run(const Stand& stand, std::int64_t& steps, std::function<void(const machine::Step&)> observer = {},
      std::int64_t longest_reaction = usual_reaction);

  bool is_idle() const { return !stopped_ && machine_.report().verdict == run::Verdict::idle; }
  // Tells whether the run is still idle afterwards.
  bool feed(const run::Input& input);
  const machine::Machine& machine() const { return machine_; }
  // The fault that the run has met, if it is one for certain.
  std::optional<Topic> fault() const;
  // The loop that took too many steps, but was not seen to repeat itself.
  std::optional<Topic> suspect() const;
  // Why the run ended neither by a fault nor by itself; or else empty.
  std::string obstacle() const;

 private:
  bool attempt(const std::function<void()>& reaction);

  machine::Machine machine_;
  const std::int64_t& steps_;
  std::int64_t longest_reaction_;
  std::optional<std::string> stopped_;
};

// A number for a payload of the type, which for a real is its bits.
run::Datum to_datum(const core::Program& program, core::TypeId type, smt::Int value);

// As `run` will read them from an events file. Absent if no file can say them.
std::optional<std::vector<run::Input>> as_events(const core::Program& program,
                                                 const std::vector<run::Input>& inputs);

// Drops inputs and makes their values small, as long as `shows` still holds and the steps last.
void simplify(std::vector<run::Input>& inputs,
              const std::function<bool(const std::vector<run::Input>&, std::int64_t& steps)>& shows);

struct Replay {
  std::optional<Witness> witness;  // Of whatever fault the run met.
  std::optional<Witness> suspect;
  std::string obstacle;
  std::map<core::VarId, std::size_t> peaks;
};

Replay replay(const Stand& stand, const std::vector<run::Input>& inputs,
              std::int64_t longest_reaction = Run::usual_reaction);

// For faults that are no traps: whether the last reaction runs all the statements. It numbers the inputs.
bool reaches_together(const Stand& stand, std::vector<run::Input>& inputs,
                      const std::set<core::StmtId>& statements);

}  // namespace ceu::verify
