// ceu-check's own engines, as an implementation.
#include <algorithm>

#include "checker/rules/load.hpp"
#include "checker/verify/verify.hpp"
#include "conformance/implementation.hpp"
#include "semantics/machine/machine.hpp"
#include "semantics/support/error.hpp"
#include "toolchain/verdict.hpp"

namespace ceu::conformance {
namespace {

using engines::Engine;

struct OutOfTime {};

Observation interpret(const core::Program& program, const std::vector<run::Input>& inputs,
                      std::chrono::milliseconds limit) {
  constexpr int steps_between_looks = 1 << 16;
  const auto deadline = std::chrono::steady_clock::now() + limit;
  int steps = 0;
  const auto watch_clock = [&](const machine::Step&) {
    if (++steps % steps_between_looks == 0 && std::chrono::steady_clock::now() > deadline) throw OutOfTime{};
  };
  try {
    return observe_report(machine::run(program, inputs, {.on_step = watch_clock}), *program.source);
  } catch (const OutOfTime&) {
    return {"timed out"};
  } catch (const UserError& past_limit) {
    return {"unsupported", past_limit.what()};
  }
}

Observation execute(const Case& given, const core::Program& program, engines::Options options) {
  const std::vector<run::Input> inputs = given.parse_inputs(program);
  if (options.engine == Engine::interp) return interpret(program, inputs, options.time_limit);
  if (std::find(given.needs.begin(), given.needs.end(), "lua") != given.needs.end())
    options.cc_arguments.emplace_back("-llua5.3");
  return observe_outcome(engines::execute(program, inputs, options), *program.source);
}

Observation decide(const core::Program& program, std::chrono::milliseconds limit) {
  const verify::Result result =
      verify::verify(program, {.exclusive = true, .uses_all_time = false, .timeout = limit});
  Observation observation{std::string(name(toolchain::verdict_of(result)))};
  for (const verify::Obligation& obligation : result.obligations) {
    if (obligation.status != verify::Status::violated) continue;
    observation.faults.push_back(
        {"", std::string(name(obligation.kind)), program.source->locate(obligation.span).line});
  }
  return observation;
}

Observation observe(const Case& given, const std::string& dialect, const engines::Options& engine) {
  const Case::Task task = given.task();
  LoadOptions options{.dialect = *find_dialect(dialect),
                      .check_overflow = task == Case::Task::verify,
                      .warn_unspecified = task == Case::Task::run};
  if (const core::Target* target = engines::required_target(engine.engine)) options.target = *target;
  const Loaded loaded = load_text(given.path.string(), given.text, options);
  Observation observation{loaded.accepted ? "accepted" : "rejected"};
  if (loaded.accepted && task == Case::Task::run) observation = execute(given, *loaded.program, engine);
  if (loaded.accepted && task == Case::Task::verify) observation = decide(*loaded.program, engine.time_limit);
  for (const Diagnostic& diagnostic : loaded.diagnostics) {
    const DiagnosticInfo& kind = info(diagnostic.kind);
    if (diagnostic.is_error() && observation.errors.empty()) observation.detail = diagnostic.message;
    (diagnostic.is_error() ? observation.errors : observation.warnings)
        .push_back({std::string(name(kind.phase)), std::string(kind.name),
                    loaded.source->locate(diagnostic.span).line});
  }
  return observation;
}

}  // namespace

Observation observe_outcome(const engines::Outcome& outcome, const Source& source) {
  if (!outcome.failure) return observe_report(outcome.report, source);
  const char* verdict = outcome.failure == engines::Failure::too_large  ? "unsupported"
                        : outcome.failure == engines::Failure::time_out ? "timed out"
                                                                        : "crashed";
  return {verdict, outcome.detail};
}

Implementation built_in(const engines::Options& engine) {
  Implementation implementation{std::string(name(engine.engine))};
  for (const Dialect& dialect : dialects()) implementation.dialects.emplace_back(dialect.name);
  if (engine.engine == Engine::interp) {
    implementation.lacks = {"native", "lua", "thread"};
  } else {
    implementation.lacks = {"dangling-reference", "endless-reaction"};
    if (engine.engine != Engine::c)
      implementation.lacks.insert(implementation.lacks.end(), {"lua", "thread"});
  }
  implementation.observe = [engine](const Case& given, const std::string& dialect) {
    try {
      return observe(given, dialect, engine);
    } catch (const InternalError& bug) {
      return Observation{"crashed", bug.what()};
    }
  };
  return implementation;
}

}  // namespace ceu::conformance
