// `run` on events files that say what they expect.
#include <fmt/format.h>

#include <algorithm>

#include "cli/runner.hpp"
#include "cli/transcript.hpp"
#include "scenarios/scenario.hpp"
#include "semantics/support/error.hpp"
#include "semantics/support/files.hpp"

namespace ceu::cli {
namespace {

using reports::TestCase;

run::Report play_generated(const Runner& runner, const scenarios::Scenario& scenario) {
  engines::Script script;
  for (const run::Move& move : scenario.moves()) {
    if (std::string obstacle = runner.add(move, script); !obstacle.empty())
      return {.verdict = run::Verdict::unsupported, .reason = std::move(obstacle)};
  }
  std::vector<run::Output> outputs;
  run::Report report = runner.execute(
      std::move(script), [&](run::Output output) { outputs.push_back(std::move(output)); }, [](auto) {});
  report.outputs = std::move(outputs);
  return report;
}

run::Report play_on_machine(Runner& runner, const scenarios::Scenario& scenario,
                            machine::FaultContext& context) {
  constexpr std::size_t max_outputs = 2'000'000;
  std::optional<machine::Machine> machine;
  machine::Options options = runner.machine_options();
  // With `on_deadline`, the machine's own limits count from each deadline, as in a single run.
  options.on_deadline = [] {};
  options.on_step = [&, earlier = std::move(options.on_step)](const machine::Step& step) {
    if (earlier) earlier(step);
    if (machine->report().outputs.size() > max_outputs)
      throw UserError(fmt::format("the test has more than the limit of {} outputs", max_outputs));
  };
  machine.emplace(runner.program, options).play_all(scenario.moves());
  if (machine->async_pending() && !machine->configuration().script.has_manual_turns) refuse_endless_asyncs();
  context = machine::context_of_fault(runner.program, *machine);
  return machine->report();
}

TestCase run_test(Runner& runner, const std::string& file, const scenarios::Scenario& scenario) {
  TestCase test{input_name(runner.arguments.file), input_name(file), TestCase::Outcome::error};
  machine::FaultContext context;
  run::Report report;
  try {
    report =
        runner.is_generated ? play_generated(runner, scenario) : play_on_machine(runner, scenario, context);
  } catch (const UserError& error) {
    report = {.verdict = run::Verdict::unsupported, .reason = error.what()};
  }
  if (report.verdict == run::Verdict::unsupported) {
    test.detail = fmt::format("{}: it could not be run: {}\n", test.name, report.reason);
    return test;
  }
  test.detail = scenario.difference(report);
  test.outcome = test.detail.empty() ? TestCase::Outcome::success : TestCase::Outcome::failure;
  if (!test.detail.empty() && report.fault)
    test.detail += describe_trap(*runner.program.source, *report.fault, context);
  return test;
}

}  // namespace

int run_tests(Runner& runner, const std::vector<std::string>& files, Answer& answer) {
  // A bad line is reported before anything runs.
  std::vector<scenarios::Scenario> all;
  all.reserve(files.size());
  for (const std::string& file : files) all.emplace_back(runner.program, input_name(file), read_text(file));

  std::size_t failed = 0;
  for (std::size_t i = 0; i < files.size(); ++i) {
    const TestCase test = run_test(runner, files[i], all[i]);
    const bool passes = test.outcome == TestCase::Outcome::success;
    if (!passes) {
      ++failed;
      answer.report("FAIL " + test.detail + "\n");
    }
    answer.fields()["cases"].push_back(
        {{"name", test.name}, {"status", passes ? "passed" : "failed"}, {"detail", test.detail}});
    answer.add_test(test);
  }
  const Verdict verdict = failed == 0 ? Verdict::passed : Verdict::failed;
  answer.report(fmt::format("{}: {} passed, {} failed\n", name(verdict), files.size() - failed, failed));
  runner.report_coverage(answer);
  return answer.finish(verdict);
}

}  // namespace ceu::cli
