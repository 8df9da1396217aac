#include <fmt/format.h>

#include <algorithm>
#include <cstdio>
#include <utility>

#include "cli/answer.hpp"
#include "cli/waveform.hpp"
#include "execution/engine.hpp"
#include "semantics/machine/machine.hpp"
#include "semantics/support/error.hpp"
#include "semantics/support/files.hpp"
#include "semantics/support/match.hpp"
#include "semantics/syntax/lexer.hpp"

namespace ceu::cli {
namespace {

Json to_json(const core::Program& program, const run::Datum& datum) {
  return match(
      datum, [](std::monostate) { return Json(); },
      [&](const run::Composite& whole) {
        Json parts = whole.data ? Json::object() : Json::array();
        for (std::size_t i = 0; i < whole.parts.size(); ++i)
          (whole.data ? parts[program[whole.data].fields[i].name] : parts[i]) =
              to_json(program, whole.parts[i]);
        return whole.data ? Json{{"data", whole.name}, {"fields", std::move(parts)}} : parts;
      },
      [](const auto& value) { return Json(value); });
}

// Readers of `values` expect nothing nested, so a `data` is spelled out in `payload`.
Json to_json(const core::Program& program, const run::Output& output) {
  Json values = Json::array();
  Json payload = Json::array();
  bool has_data = false;
  for (const run::Datum& value : output.values) {
    payload.push_back(to_json(program, value));
    has_data |= payload.back().is_structured();
    values.push_back(payload.back().is_structured() ? Json("<data>") : payload.back());
  }
  Json entry{{"input", output.input}, {"event", output.event}, {"values", std::move(values)}};
  if (has_data) entry["payload"] = std::move(payload);
  return entry;
}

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

// Prints what each input caused, under that input.
class Transcript {
 public:
  Transcript(const core::Program& program, const Answer& answer) : program_(program), answer_(answer) {}

  // `inputs` are those that the report's outputs answer.
  void add(const run::Report& report, std::span<const run::Move> inputs) {
    int number = 0;
    std::string cause = "boot";
    for (const run::Output& output : report.outputs) {
      if (output.input != number) cause = take_line(inputs, number = output.input);
      answer_.print(
          fmt::format("{}[{}] {} -> {}\n", mid_line_ ? "\n" : "", number, cause, to_string(output)));
      mid_line_ = false;
    }
    answer_.print(report.printed);
    if (!report.printed.empty()) mid_line_ = report.printed.back() != '\n';
  }

  // The reaction to the line has taken a native value, or been preempted.
  void add(const run::Move& taken, std::span<const run::Move> line) {
    const int number = line.empty() ? 0 : number_of(line.front());
    answer_.print(fmt::format("{}[{}] {} <- {}\n", std::exchange(mid_line_, false) ? "\n" : "", number,
                              number == 0 ? "boot" : take_line(line, number),
                              run::to_string(program_, taken)));
  }

  void finish(const run::Report& report) const {
    const Source& source = *program_.source;
    if (mid_line_) answer_.print("\n");
    switch (report.verdict) {
      case run::Verdict::idle: return answer_.report("idle: the program awaits more input\n");
      case run::Verdict::exited: return answer_.report(fmt::format("exited with {}\n", report.value));
      case run::Verdict::trapped:
        return answer_.report(fmt::format("trapped[{}]: {}\n{}", name(report.fault->kind),
                                          report.fault->message, render_excerpt(source, report.fault->span)));
      case run::Verdict::unsupported:
        return answer_.report(
            fmt::format("unsupported: {}\n{}", report.reason,
                        report.reason_span ? render_excerpt(source, *report.reason_span) : ""));
    }
  }

 private:
  // Drops the inputs up to that number, and spells it.
  std::string take_line(std::span<const run::Move>& inputs, int number) const {
    while (number_of(inputs[0]) < number) inputs = inputs.subspan(1);
    return run::to_string(program_, inputs[0]);
  }

  const core::Program& program_;
  const Answer& answer_;
  bool mid_line_ = false;
};

// Takes the moves of one line, and gives whether it wants more.
using Feed = std::function<bool(std::span<const run::Move>)>;

void read_events(const core::Program& program, const std::string& file, const Feed& feed) {
  if (file.empty()) return;
  run::MovesReader reader(program, input_name(file));
  std::vector<run::Move> inputs;
  for_each_line(file, [&](std::string_view line) {
    inputs.clear();
    reader.read(line, inputs);
    return feed(inputs);
  });
}

// In text form each input is read, answered, printed and forgotten, so a long run takes constant memory.
run::Report interpret(const core::Program& program, const RunArguments& arguments, Format format,
                      Transcript& transcript, Json& taken) {
  // Where the file can be read twice, a bad line is reported before anything runs.
  std::error_code ignored;
  const bool is_live = arguments.events == "-" || std::filesystem::is_other(arguments.events, ignored);
  if (!is_live) read_events(program, arguments.events, [](auto) { return true; });

  std::optional<Waveform> waveform;
  if (!arguments.vcd.empty()) waveform.emplace(program, arguments.vcd);
  std::optional<machine::Machine> machine;
  machine::Options options{.skip_native_statements = arguments.skip_native};
  if (arguments.trace || waveform) {
    options.on_step = [&](const machine::Step& step) {
      if (arguments.trace) trace_step(program, step, format);
      if (waveform) waveform->before(step, *machine);
    };
  }
  std::span<const run::Move> line;
  const auto show = [&] {
    if (format != Format::text) return;
    transcript.add(machine->report(), line);
    machine->clear_outputs();
  };
  const auto settle = [&] {
    machine->finish_asyncs();
    show();
    if (is_live) std::fflush(stdout);
    return machine->report().verdict == run::Verdict::idle;
  };
  bool has_booted = false;
  const auto boot = [&] {
    if (std::exchange(has_booted, true)) return true;
    machine->boot();
    return settle();
  };
  const auto answer = [&](std::span<const run::Move> moves) {
    return std::ranges::all_of(moves, [&](const run::Move& move) {
      if (!starts_reaction(move)) {
        machine->play(move);
        return true;
      }
      if (!boot()) return false;
      line = moves;
      if (waveform) waveform->before(move, *machine);
      machine->play(move);
      return settle();
    });
  };

  options.on_deadline = show;
  options.on_move = [&](const run::Move& move) {
    show();
    transcript.add(move, line);
    if (waveform) waveform->before(move, *machine);
    if (format == Format::json)
      taken.push_back(
          {{"input", line.empty() ? 0 : number_of(line.front())}, {"move", run::to_string(program, move)}});
  };
  machine.emplace(program, options);
  // The lines before the first input may give native values for the boot.
  if (run::is_open(program) || boot()) read_events(program, arguments.events, answer);
  boot();
  if (waveform) waveform->commit(*machine);
  return machine->report();
}

// A native block's headers are found where the program's own includes are.
RunArguments with_include_folders(RunArguments arguments, std::vector<std::string> folders) {
  folders.insert(folders.begin(), std::filesystem::path(arguments.file).parent_path());
  for (const std::string& folder : folders)
    arguments.cc_arguments.push_back("-I" + (std::filesystem::current_path() / folder).string());
  return arguments;
}

// A program that is too large for an engine is one that it cannot run. Any other failure is an error.
run::Report run_generated(const core::Program& program, const RunArguments& arguments,
                          Transcript& transcript) {
  std::vector<run::Move> moves;
  read_events(program, arguments.events, [&](std::span<const run::Move> more) {
    moves.insert(moves.end(), more.begin(), more.end());
    return true;
  });
  std::vector<run::Input> inputs;
  for (const run::Move& move : moves) {
    if (const auto* input = std::get_if<run::Input>(&move)) {
      inputs.push_back(*input);
    } else if (move != run::Move(run::move::Mode::skip_native)) {
      return {.verdict = run::Verdict::unsupported,
              .reason = fmt::format("only the engine `interp` takes moves such as `{}`",
                                    run::to_string(program, move))};
    }
  }
  engines::Outcome outcome = engines::execute(program, inputs,
                                              {.engine = *engines::find_engine(arguments.engine),
                                               .compiler = arguments.compiler,
                                               .cc_arguments = arguments.cc_arguments,
                                               .sanitize = arguments.sanitize,
                                               .time_limit = in_milliseconds(arguments.timeout)});
  transcript.add(outcome.report, moves);
  if (outcome.failure == engines::Failure::too_large) {
    outcome.report.verdict = run::Verdict::unsupported;
    outcome.report.reason = outcome.detail;
  } else if (outcome.failure) {
    throw UserError(outcome.detail);
  }
  return outcome.report;
}

void add_fields(const run::Report& report, const core::Program& program, Answer& answer) {
  const Source& source = *program.source;
  Json& fields = answer.fields();
  if (report.verdict == run::Verdict::exited) fields["value"] = report.value;
  if (report.verdict == run::Verdict::unsupported) {
    fields["reason"] = report.reason;
    answer.add_notice(report.reason);
  }
  if (const auto& fault = report.fault) {
    fields["fault"] =
        with_place({{"kind", name(fault->kind)}, {"message", fault->message}}, source, fault->span);
    answer.add_finding({name(fault->kind), Severity::error, {fault->message, source.locate(fault->span)}});
  }
  Json outputs = Json::array();
  for (const run::Output& output : report.outputs) outputs.push_back(to_json(program, output));
  fields["outputs"] = std::move(outputs);
  fields["stdout"] = report.printed;
}

}  // namespace

int run(const ProgramArguments& program, const RunArguments& arguments) {
  LoadOptions options = program.load;
  options.warn_unspecified = true;
  const core::Target* target = engines::required_target(*engines::find_engine(arguments.engine));
  options.link = target == nullptr;
  if (target && !program.target_given) options.target = *target;
  if (target && (arguments.trace || arguments.skip_native || !arguments.vcd.empty()))
    throw UserError("`--trace`, `--vcd` and `--skip-native` are for the engine `interp`");
  if (arguments.file == "-" && arguments.events == "-")
    throw UserError("the program and its events cannot both come on standard input");
  if (arguments.vcd == "-") throw UserError("`--vcd` needs a file, since the answer goes to standard output");
  refuse_to_replace(arguments.events, arguments.vcd);
  const Loaded loaded = load_file(arguments.file, options);
  Answer answer(program.format);
  answer.add_diagnostics(loaded);
  if (!loaded.accepted) return answer.finish(Verdict::rejected);

  for (const std::string& file : loaded.source->files()) refuse_to_replace(file, arguments.vcd);
  const core::Program& core = loaded.model();
  Json taken = Json::array();
  Transcript transcript(core, answer);
  const run::Report report =
      target ? run_generated(core, with_include_folders(arguments, options.preprocessor.include_folders),
                             transcript)
             : interpret(core, arguments, program.format, transcript, taken);
  transcript.finish(report);
  add_fields(report, core, answer);
  if (!taken.empty()) answer.fields()["moves"] = std::move(taken);
  if (report.verdict == run::Verdict::unsupported && !core.missing.empty()) {
    answer.report(fmt::format("some of the program's C is unknown, as {}\n", core.missing));
    answer.fields()["missing"] = core.missing;
  }
  return answer.finish(toolchain::verdict_of(report));
}

}  // namespace ceu::cli
