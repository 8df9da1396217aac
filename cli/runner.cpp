#include "cli/runner.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "semantics/support/error.hpp"
#include "semantics/support/files.hpp"

namespace ceu::cli {
namespace {

// One line a step, indented by the level of the broadcast that it is part of.
void trace_step(const core::Program& program, const machine::Step& step, Format format) {
  constexpr int deepest = 20;
  std::string line = fmt::format("{:{}}{}", "", 2 * std::min(step.level, deepest), name(step.rule));
  if (step.statement) {
    const Place place = program.source->locate(program[step.statement].span);
    line = fmt::format("{:<24} {}:{}:{}", line, place.file, place.line, place.column);
  }
  fmt::print(format == Format::text ? stdout : stderr, "{}\n", line);
}

std::function<void()> clock_watcher(double seconds) {
  constexpr unsigned steps_between_looks = 1 << 10;
  return [seconds, steps = 0U,
          deadline = std::chrono::steady_clock::now() + in_milliseconds(seconds)]() mutable {
    if (++steps % steps_between_looks == 0 && std::chrono::steady_clock::now() > deadline) {
      throw UserError(fmt::format(
          "the program was still running after the limit of {:g} s, which `--timeout` sets", seconds));
    }
  };
}

}  // namespace

Runner::Runner(const core::Program& model, const ProgramArguments& shared, const RunArguments& given)
    : program(model), arguments(given), is_generated(given.engine != "interp"), shared_(shared) {
  if (!arguments.coverage.empty()) coverage_.emplace(program);
}

machine::Options Runner::machine_options() {
  machine::Options options{.skip_native_statements = arguments.skip_native};
  if (arguments.trace || arguments.timeout) {
    options.on_step = [this, watch_clock = arguments.timeout ? clock_watcher(*arguments.timeout)
                                                             : nullptr](const machine::Step& step) {
      if (arguments.trace) trace_step(program, step, shared_.format);
      if (watch_clock) watch_clock();
    };
  }
  if (coverage_) coverage_->watch(options);
  return options;
}

std::string Runner::add(const run::Move& move, engines::Script& script) const {
  const auto* input = std::get_if<run::Input>(&move);
  if (input != nullptr) script.add(program, *input);
  if (input != nullptr || move == run::Move(run::move::Mode::skip_native)) return "";
  return fmt::format("only the engine `interp` takes moves such as `{}`", run::to_string(program, move));
}

run::Report Runner::execute(engines::Script script, const engines::OutputSink& sink,
                            const std::function<void(std::string_view)>& print) const {
  engines::Options options{.engine = *engines::find_engine(arguments.engine),
                           .compiler = arguments.compiler,
                           .cc_arguments = arguments.cc_arguments,
                           .sanitize = arguments.sanitize};
  if (arguments.timeout) options.time_limit = options.build_time_limit = in_milliseconds(*arguments.timeout);
  // A native block's headers are found where the program's own includes are.
  std::vector<std::string> folders = shared_.load.preprocessor.include_folders;
  folders.insert(folders.begin(), std::filesystem::path(arguments.file).parent_path());
  for (const std::string& folder : folders)
    options.cc_arguments.push_back("-I" + (std::filesystem::current_path() / folder).string());

  engines::Outcome outcome = engines::execute(program, std::move(script), options, sink);
  print(outcome.report.printed);
  if (outcome.failure == engines::Failure::too_large)
    return {.verdict = run::Verdict::unsupported, .reason = outcome.detail};
  if (outcome.failure) throw UserError(outcome.detail);
  if (outcome.is_busy) refuse_endless_asyncs();
  return std::move(outcome.report);
}

void Runner::report_coverage(Answer& answer) const {
  if (!coverage_) return;
  write_file(arguments.coverage, coverage_->lcov());
  const scenarios::Coverage::Ratio lines = coverage_->lines();
  const scenarios::Coverage::Ratio branches = coverage_->branches();
  answer.report(fmt::format("coverage: {} of {} lines, {} of {} branches\n", lines.covered, lines.total,
                            branches.covered, branches.total));
  answer.fields()["coverage"] = {{"lines", {{"covered", lines.covered}, {"total", lines.total}}},
                                 {"branches", {{"covered", branches.covered}, {"total", branches.total}}}};
}

void refuse_endless_asyncs() {
  throw UserError(fmt::format("the run does not end: an `async` is still busy after the limit of {} turns",
                              run::max_async_turns));
}

}  // namespace ceu::cli
