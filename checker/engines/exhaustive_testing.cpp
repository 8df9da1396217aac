// Runs the boot. If the environment has no say in it and nothing can follow, that is the program's only run.
#include "checker/engines/engine.hpp"
#include "checker/search/findings.hpp"
#include "checker/search/inputs.hpp"
#include "checker/trusted/run_checker.hpp"

namespace ceu::verify {
namespace {

class ExhaustiveTesting : public Engine {
 public:
  explicit ExhaustiveTesting(Workspace& workspace) : workspace_(workspace) {}

  bool has_work() const override { return !is_done_ && workspace_.wants_any(); }

  void advance(int, smt::Session&) override {
    is_done_ = true;
    const core::Program& program = workspace_.context.program;
    InputSource source(program);
    RunChecker checker(program, workspace_.overview.native_writers, source.kinds() > 0);
    std::map<core::StmtId, int> depths;
    const auto observe = [&](const machine::Step& step) {
      using machine::Rule;
      checker.observe(step);
      if (step.rule == Rule::spawn) ++depths[step.statement];
      if (step.rule == Rule::loop_again || step.rule == Rule::each_next)
        depths[step.statement] = std::max(depths[step.statement], step.level - 1);
    };
    const bool has_threads = std::ranges::any_of(program.stmts, [](const core::Stmt& statement) {
      return std::holds_alternative<core::stmt::Thread>(statement.node);
    });
    std::int64_t steps = budgets::boot_steps;
    Run run(workspace_.context, steps, observe, budgets::boot_steps);
    run.allow_guesses();
    run.choose_by({.value = source.strategy().value});
    run.feed_all(has_threads ? source.opening() : Moves());
    Findings(workspace_.context, workspace_.ledger).report(run, budgets::boot_steps);
    if (checker.conclude(run, workspace_.ledger)) workspace_.overview.depths = std::move(depths);
    // An input or a routine may come before whatever ended this run.
    workspace_.overview.has_other_runs =
        run.has_chosen() || (source.kinds() > 0 && (run.is_idle() || !checker.is_determined(run)));
  }

 private:
  Workspace& workspace_;
  bool is_done_ = false;
};

}  // namespace

std::unique_ptr<Engine> make_exhaustive_testing(Workspace& workspace) {
  return std::make_unique<ExhaustiveTesting>(workspace);
}

}  // namespace ceu::verify
