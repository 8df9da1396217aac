// What a single run and a run of tests share.
#pragma once

#include "cli/answer.hpp"
#include "execution/engine.hpp"
#include "scenarios/coverage.hpp"
#include "semantics/run/moves.hpp"

namespace ceu::cli {

class Runner {
 public:
  Runner(const core::Program& model, const ProgramArguments& shared, const RunArguments& given);

  // With the trace, the coverage and the time limit, which counts from now.
  machine::Options machine_options();
  // Adds the move to the script of generated C, or else says why that cannot take it.
  std::string add(const run::Move& move, engines::Script& script) const;
  // A program that is too large for the engine is `unsupported`. Any other failure is a UserError.
  run::Report execute(engines::Script script, const engines::OutputSink& sink,
                      const std::function<void(std::string_view)>& print) const;
  // Writes the file of `--coverage`, and adds its totals.
  void report_coverage(Answer& answer) const;

  const core::Program& program;
  const RunArguments& arguments;
  const bool is_generated;

 private:
  const ProgramArguments& shared_;
  std::optional<scenarios::Coverage> coverage_;
};

// For when the inputs have ended, and the `async` blocks have not.
[[noreturn]] void refuse_endless_asyncs();

// Runs each events file as a test, and gives the exit status.
int run_tests(Runner& runner, const std::vector<std::string>& files, Answer& answer);

}  // namespace ceu::cli
