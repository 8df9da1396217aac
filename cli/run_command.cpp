#include <fmt/format.h>

#include <algorithm>
#include <cstdio>
#include <utility>

#include "cli/runner.hpp"
#include "cli/transcript.hpp"
#include "reports/waveform.hpp"
#include "scenarios/scenario.hpp"
#include "semantics/run/line.hpp"
#include "semantics/support/error.hpp"
#include "semantics/support/files.hpp"
#include "semantics/support/spool.hpp"
#include "semantics/support/terminal.hpp"
#include "semantics/support/text.hpp"
#include "toolchain/requirements.hpp"

namespace ceu::cli {
namespace {

// Whether it can be read only once, as it comes.
bool is_live(const std::string& events) {
  std::error_code ignored;
  return events == "-" || std::filesystem::is_other(events, ignored);
}

// Gives each move to `take`, for as long as that wants more.
void read_events(const core::Program& program, const std::string& file,
                 const std::function<bool(const run::Move&)>& take) {
  if (file.empty()) return;
  const std::string name = input_name(file);
  run::MovesReader reader(program, name);
  std::vector<run::Move> moves;
  const bool is_pipe = is_live(file);
  int number = 0;
  for_each_line(file, [&](std::string_view text) {
    moves.clear();
    reader.read(text, moves);
    if (const run::Line line{name, ++number, text}; is_pipe && moves.empty() && is_expectation(line))
      line.fail(line.content(), "a pipe is answered as it comes, so it cannot be a test; save it as a file");
    return std::ranges::all_of(moves, std::cref(take));
  });
}

// Each input is read, answered, handed to the transcript and forgotten, so a long run takes constant memory.
class Interpretation {
 public:
  Interpretation(Runner& runner, Transcript& transcript) : program_(runner.program), transcript_(transcript) {
    machine::Options options = runner.machine_options();
    if (!runner.arguments.vcd.empty()) {
      waveform_.emplace(program_, runner.arguments.vcd);
      options.on_step = [this, earlier = std::move(options.on_step)](const machine::Step& step) {
        if (earlier) earlier(step);
        waveform_->before(step, *machine_);
      };
    }
    options.on_deadline = [this] { hand_over(); };
    options.on_move = [this](const run::Move& move) {
      hand_over();
      transcript_.add_move(move, number_of(cause_), cause());
      if (waveform_) waveform_->before(move, *machine_);
    };
    machine_.emplace(program_, options);
  }

  const machine::Machine& play(const std::string& events) {
    flushes_ = is_live(events);
    // The lines before the first input may give native values for the boot.
    if (run::is_open(program_) || boot())
      read_events(program_, events, [this](const run::Move& move) { return answer(move); });
    boot();
    if (!has_settled_) refuse_endless_asyncs();
    if (waveform_) waveform_->commit(*machine_);
    return *machine_;
  }

 private:
  // Most inputs cause nothing to show, so each is spelled only when it is needed.
  const std::string& cause() {
    if (spelled_cause_.empty() && number_of(cause_) > 0) spelled_cause_ = run::to_string(program_, cause_);
    return spelled_cause_;
  }

  void hand_over() {
    for (const run::Output& output : machine_->report().outputs) transcript_.add_output(output, cause());
    transcript_.add_printed(machine_->report().printed);
    machine_->clear_outputs();
  }

  // These three tell whether the program wants more.
  bool settle() {
    has_settled_ = machine_->finish_asyncs([this] { hand_over(); });
    hand_over();
    if (flushes_) std::fflush(stdout);
    return machine_->report().verdict == run::Verdict::idle;
  }

  bool boot() {
    if (std::exchange(has_booted_, true)) return true;
    machine_->boot();
    return settle();
  }

  bool answer(const run::Move& move) {
    if (!starts_reaction(move)) {
      machine_->play(move);
      return true;
    }
    if (!boot()) return false;
    cause_ = move;
    spelled_cause_.clear();
    if (waveform_) waveform_->before(move, *machine_);
    machine_->play(move);
    return settle();
  }

  const core::Program& program_;
  Transcript& transcript_;
  std::optional<reports::Waveform> waveform_;
  std::optional<machine::Machine> machine_;
  run::Move cause_;  // Of the reaction under way; the boot's has the number 0.
  std::string spelled_cause_;
  bool flushes_ = false;
  bool has_booted_ = false;
  bool has_settled_ = true;
};

run::Report run_generated(const Runner& runner, const std::string& events, Transcript& transcript) {
  engines::Script script;
  Spool causes;
  std::string obstacle;
  read_events(runner.program, events, [&](const run::Move& move) {
    if (obstacle.empty()) obstacle = runner.add(move, script);
    if (starts_reaction(move)) causes.append(run::to_string(runner.program, move) + "\n");
    return true;
  });
  if (!obstacle.empty()) return {.verdict = run::Verdict::unsupported, .reason = obstacle};
  int input = 0;
  std::string_view cause;
  const auto show = [&](const run::Output& output) {
    for (; input < output.input; ++input) cause = trim(causes.next_line().value_or(""));
    transcript.add_output(output, cause);
  };
  return runner.execute(std::move(script), show,
                        [&](std::string_view text) { transcript.add_printed(text); });
}

int run_once(Runner& runner, const std::string& events, Answer& answer) {
  // Where the file can be read twice, a bad line is reported before anything runs.
  if (!is_live(events)) read_events(runner.program, events, [](const run::Move&) { return true; });
  Transcript transcript(runner.program, answer);
  answer.fields().update({{"outputs", Json::array()}, {"stdout", ""}});
  run::Report report;
  machine::FaultContext context;
  try {
    if (runner.is_generated) {
      report = run_generated(runner, events, transcript);
    } else {
      Interpretation interpretation(runner, transcript);
      const machine::Machine& machine = interpretation.play(events);
      report = machine.report();
      context = machine::context_of_fault(runner.program, machine);
    }
  } catch (const UserError& error) {
    return answer.refuse(error.what());
  } catch (const std::bad_alloc&) {
    return answer.refuse("out of memory");
  }
  transcript.finish(report, context);
  runner.report_coverage(answer);
  return answer.finish(toolchain::verdict_of(report));
}

// A folder stands for the events files in it.
std::vector<std::string> events_files(const std::vector<std::string>& given) {
  std::vector<std::string> files;
  for (const std::string& path : given) {
    std::error_code ignored;
    const std::vector<std::filesystem::path> found = std::filesystem::is_directory(path, ignored)
                                                         ? files_under(path, ".events")
                                                         : std::vector<std::filesystem::path>{path};
    if (found.empty()) throw UserError(fmt::format("the folder `{}` has no `.events` file", path));
    files.insert(files.end(), found.begin(), found.end());
  }
  return files;
}

void check_usage(const RunArguments& arguments, bool is_test, Format format) {
  if (arguments.engine != "interp" &&
      (arguments.trace || arguments.skip_native || !arguments.vcd.empty() || !arguments.coverage.empty()))
    throw UserError("`--trace`, `--vcd`, `--coverage` and `--skip-native` are for the engine `interp`");
  if (arguments.file == "-" && std::ranges::count(arguments.events, "-") > 0)
    throw UserError("the program and its events cannot both come on standard input");
  if (arguments.vcd == "-" || arguments.coverage == "-")
    throw UserError("`--vcd` and `--coverage` need a file, since the answer goes to standard output");
  if (is_test && arguments.events.empty())
    throw UserError("`--format junit` needs tests; name them with `--events`");
  if (is_test && format == Format::sarif)
    throw UserError("the results of tests are text, JSON or JUnit, not SARIF");
  if (is_test && !arguments.vcd.empty()) throw UserError("`--vcd` draws one run; give it one events file");
}

}  // namespace

int run(const ProgramArguments& program, const RunArguments& arguments) {
  const std::vector<std::string> events = events_files(arguments.events);
  const bool expects = events.size() == 1 && !is_live(events[0]) && scenarios::has_expectations(events[0]);
  if (expects && !arguments.vcd.empty()) warn("`--vcd` draws the run, and does not check its `expect` lines");
  const bool is_test = program.format == Format::junit || events != arguments.events || events.size() > 1 ||
                       (expects && arguments.vcd.empty());
  check_usage(arguments, is_test, program.format);
  LoadOptions options = program.load;
  options.warn_unspecified = true;
  const core::Target* target = engines::required_target(*engines::find_engine(arguments.engine));
  options.link = target == nullptr;
  if (target && !program.target_given) options.target = *target;
  const Loaded loaded = load_file(arguments.file, options);
  Answer answer(program);
  if (!answer.add_program(loaded)) return answer.finish(Verdict::rejected);

  for (const std::vector<std::string>& inputs : {events, loaded.source->files()}) {
    for (const std::string& input : inputs) {
      refuse_to_replace(input, arguments.vcd);
      refuse_to_replace(input, arguments.coverage);
    }
  }
  std::optional<core::Program> narrowed;
  if (std::vector<std::string> names = arguments.requirements; !names.empty()) {
    std::erase(names, "none");
    narrowed = toolchain::with_requirements(loaded.model(), names);
  }
  Runner runner(narrowed ? *narrowed : loaded.model(), program, arguments);
  return is_test ? run_tests(runner, events, answer)
                 : run_once(runner, events.empty() ? "" : events[0], answer);
}

}  // namespace ceu::cli
