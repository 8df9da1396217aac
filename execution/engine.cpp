#include "execution/engine.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <fstream>
#include <sstream>

#include "execution/platform.hpp"
#include "execution/protocol.hpp"
#include "runtime/files.hpp"
#include "semantics/machine/machine.hpp"
#include "semantics/support/error.hpp"
#include "semantics/support/files.hpp"

namespace ceu::engines {
namespace {

constexpr std::array engines = {Engine::interp, Engine::c, Engine::avr, Engine::cortex_m};
// How much of a tool's complaint is worth showing.
constexpr std::size_t max_detail = 4000;

bool contains(std::string_view text, std::initializer_list<std::string_view> phrases) {
  return std::ranges::any_of(
      phrases, [&](std::string_view phrase) { return text.find(phrase) != std::string_view::npos; });
}

std::string still_running(std::string_view what, std::chrono::milliseconds limit) {
  return fmt::format("{} was still running after the limit of {:g} s, which `--timeout` sets", what,
                     static_cast<double>(limit.count()) / 1000);
}

Outcome failed(Outcome outcome, Failure failure, const std::string& sentence, const std::string& said) {
  outcome.failure = failure;
  outcome.detail = said.empty() ? sentence : sentence + ":\n" + said.substr(0, max_detail);
  return outcome;
}

std::string whole_source(const core::Program& program, const Platform& platform, const Job& job) {
  // One block of the heap may take a quarter of the address space, and a gigabyte at most.
  const int block_bits = std::min(program.types.target().pointer_bits - 2, 30);
  std::string text = job.translation.text + "\n#line 1 \"<driver>\"\n";
  if (const auto bytes = job.translation.state_bytes; bytes && job.options.strict) {
    text += fmt::format("typedef char ceu_state_bytes_is_right[sizeof CEU_APP == {} ? 1 : -1];\n", *bytes);
  }
  text += fmt::format("#define CEU_DRIVER_MAX_TURNS {}L\n#define CEU_DRIVER_MAX_BLOCK {}UL\n",
                      run::max_async_turns, 1UL << block_bits);
  text.append(runtime::file("drivers/platform.h")).append(runtime::file("drivers/driver.c"));
  return text + event_functions(program) + (platform.driver ? platform.driver(job) : "");
}

Outcome build_failure(const Job& job, const Completion& build) {
  if (build.end == Completion::End::timed_out)
    return failed({}, Failure::time_out, still_running("the C compiler", job.options.build_time_limit), {});
  if (contains(build.errors, {"will not fit in region", "is not within region", "overflowed by",
                              "is too large", "relocation truncated", "exceeds maximum object size"})) {
    return failed({}, Failure::too_large, "the program does not fit the target's memory", build.errors);
  }
  if (job.options.engine == Engine::c && job.translation.uses_lua && contains(build.errors, {"lauxlib.h"})) {
    throw UserError(
        "the program uses Lua, whose headers are missing; on Debian, install the package liblua5.3-dev");
  }
  return failed({}, Failure::build, "the generated C did not build", build.errors);
}

Outcome judge(Transcript transcript, const Completion& run, const Options& options) {
  Outcome& outcome = transcript.outcome;
  if (options.sanitize && contains(run.errors, {"Sanitizer", "runtime error:"})) {
    return failed(outcome, Failure::crash, "a sanitizer stopped the program", run.errors);
  }
  if (transcript.complete) return outcome;
  switch (run.end) {
    case Completion::End::timed_out:
      return failed(outcome, Failure::time_out, still_running("the program", options.time_limit), {});
    case Completion::End::flooded:
      return failed(
          outcome, Failure::too_large,
          fmt::format("the program printed more than the limit of {} MiB", Command().output_limit >> 20), {});
    case Completion::End::signalled:
      return failed(outcome, Failure::crash,
                    fmt::format("the program died of signal {} ({})", run.code, sigdescr_np(run.code)),
                    run.errors);
    case Completion::End::exited: break;
  }
  if (options.engine != Engine::c)
    return failed(outcome, Failure::crash, "the simulator stopped", run.errors);
  // Native code called `exit`.
  outcome.report.verdict = run::Verdict::exited;
  outcome.report.value = run.code;
  return outcome;
}

// A last line without its end was cut short.
void read_lines(std::istream&& lines, Transcript& transcript) {
  for (std::string line; std::getline(lines, line) && !lines.eof();) transcript.read(line);
}

Outcome build_and_run(const Platform& platform, const core::Program& program, Script script,
                      const Options& options, const OutputSink& sink) {
  const std::string_view target = required_target(options.engine)->name;
  if (program.types.target().name != target) {
    throw UserError(fmt::format("the engine {} runs programs for the target {}, not {}", name(options.engine),
                                target, program.types.target().name));
  }
  if (script.bytes.size() > platform.max_script_bytes) {
    return failed({}, Failure::too_large,
                  fmt::format("the inputs take {} bytes, and the board's flash has a limit of {}",
                              script.bytes.size(), platform.max_script_bytes),
                  {});
  }
  platform.require_tools(options);

  codegen::Options generator = options.generator;
  generator.transfer_functions = true;
  generator.long_times |= script.has_long_times;
  const codegen::Translation translation = codegen::translate(program, generator);
  if (options.engine != Engine::c && (translation.uses_lua || translation.uses_threads)) {
    return {.report = {.verdict = run::Verdict::unsupported,
                       .reason = fmt::format("this board has no {}; use `--engine c`",
                                             translation.uses_lua ? "Lua" : "threads")}};
  }
  const TemporaryFolder folder;
  const std::string bytes = finished(std::move(script));
  const Job job = {translation, options, folder.path(), bytes};
  write_file(job.source(), whole_source(program, platform, job));
  const Completion build =
      run_command({.arguments = platform.build_command(job), .time_limit = options.build_time_limit});
  if (!build.succeeded()) return build_failure(job, build);

  const Completion run =
      run_command({.arguments = platform.run_command(job), .time_limit = options.time_limit});
  const RunOutput output = platform.collect_output(job, run);
  Transcript transcript(program, translation, sink);
  read_lines(std::istringstream(output.lines), transcript);
  if (!output.file.empty()) read_lines(std::ifstream(output.file), transcript);
  transcript.outcome.report.printed += output.printed;
  return judge(std::move(transcript), run, options);
}

}  // namespace

std::span<const Engine> all_engines() { return engines; }

std::string_view name(Engine engine) {
  constexpr std::array<std::string_view, engines.size()> names = {"interp", "c", "avr", "cortex-m"};
  return names.at(static_cast<std::size_t>(engine));
}

std::optional<Engine> find_engine(std::string_view wanted) {
  const auto* found = std::ranges::find(engines, wanted, [](Engine engine) { return name(engine); });
  return found == engines.end() ? std::nullopt : std::optional(*found);
}

const core::Target* required_target(Engine engine) {
  switch (engine) {
    case Engine::c: return &core::host_target();
    case Engine::avr: return core::find_target("atmega328p");
    case Engine::cortex_m: return core::find_target("cortex-m3");
    case Engine::interp: break;
  }
  return nullptr;
}

Outcome execute(const core::Program& program, std::span<const run::Input> inputs, const Options& options) {
  if (options.engine == Engine::interp) return {.report = machine::run(program, inputs)};
  return execute_on(platform_of(options.engine), program, inputs, options);
}

Outcome execute(const core::Program& program, Script script, const Options& options, const OutputSink& sink) {
  return build_and_run(platform_of(options.engine), program, std::move(script), options, sink);
}

Outcome execute_on(const Platform& platform, const core::Program& program, std::span<const run::Input> inputs,
                   const Options& options) {
  Script script;
  for (const run::Input& input : inputs) script.add(program, input);
  std::vector<run::Output> outputs;
  Outcome outcome = build_and_run(platform, program, std::move(script), options, [&](run::Output output) {
    const std::size_t fed = std::min<std::size_t>(output.input, inputs.size());
    output.input = fed == 0 ? 0 : inputs[fed - 1].number;
    outputs.push_back(std::move(output));
  });
  outcome.report.outputs = std::move(outputs);
  return outcome;
}

}  // namespace ceu::engines
