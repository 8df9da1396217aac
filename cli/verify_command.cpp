#include "cli/verify_command.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <csignal>
#include <map>
#include <thread>

#include "cli/answer.hpp"
#include "cli/timeline.hpp"
#include "cli/verify_report.hpp"
#include "semantics/support/files.hpp"

namespace ceu::cli {
namespace {

using verify::Obligation;
using verify::Status;

std::atomic<bool> interrupted;

// While it lives, the first Ctrl-C only asks the verifier to stop.
class Interruption {
 public:
  Interruption() {
    struct sigaction action{};
    action.sa_handler = [](int) { interrupted = true; };
    action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
    sigaction(SIGINT, nullptr, &previous_);
    if (previous_.sa_handler != SIG_IGN) sigaction(SIGINT, &action, nullptr);
  }
  ~Interruption() { sigaction(SIGINT, &previous_, nullptr); }
  Interruption(const Interruption&) = delete;
  Interruption& operator=(const Interruption&) = delete;

 private:
  struct sigaction previous_{};
};

// Over the last one.
void show_status(const std::string& line) { fmt::print(stderr, "\r{:60}\r", line); }

Json to_json(const core::Program& program, const verify::Memory& memory, const Footprint& footprint) {
  Json containers = Json::array();
  for (const verify::Container& container : memory.containers) {
    Json& object =
        containers.emplace_back(with_place({{"name", container.name}}, *program.source, container.span));
    object["max"] = or_null(container.max);
    object["reached"] = container.reached;
  }
  return {{"bounded", memory.bounded},
          {"state_bytes", or_null(footprint.state)},
          {"total_bytes", or_null(footprint.total)},
          {"emit_depth", or_null(memory.emit_depth)},
          {"containers", std::move(containers)}};
}

// Gives the file's name, which is not among those `taken`.
std::string save_events(const core::Program& program, const Obligation& obligation,
                        const std::filesystem::path& folder, std::map<std::string, int>& taken) {
  create_folder(folder);
  const Place place = program.source->locate(obligation.span);
  const std::string stem =
      place.file == input_name("-") ? "stdin" : std::filesystem::path(place.file).stem().string();
  std::string title = fmt::format("{}-{}-{}-{}", stem, place.line, place.column, name(obligation.kind));
  if (const int count = ++taken[title]; count > 1) title += fmt::format("-{}", count);
  const std::filesystem::path file = folder / (title + ".events");
  std::string text;
  for (const std::string& line : event_lines(program, obligation.events)) text += line + "\n";
  if (!obligation.cycle.empty()) text += "// Repeat what follows for ever.\n";
  for (const std::string& line : event_lines(program, obligation.cycle)) text += line + "\n";
  write_file(file, text);
  return file.string();
}

// Whether it warns of a tight loop that has been proved to end.
bool is_disproved(const Diagnostic& warning, const verify::Result& result) {
  const auto is_its_loop = [&](const Obligation& obligation) {
    return obligation.kind == core::FaultKind::endless_reaction &&
           obligation.span.begin == warning.span.begin;
  };
  if (warning.kind != DiagnosticKind::tight_loop) return false;
  const auto loop = std::ranges::find_if(result.obligations, is_its_loop);
  return loop != result.obligations.end() && loop->status == Status::proved;
}

}  // namespace

verify::Result run_verifier(const core::Program& program, const VerifyArguments& arguments,
                            const ProgramArguments& shared) {
  verify::Options options{
      .exclusive = arguments.exclusive,
      .threads = static_cast<int>(std::clamp(std::thread::hardware_concurrency(), 1U, 16U)),
      .timeout = in_milliseconds(arguments.timeout),
      .interrupted = &interrupted};
  if (shared.dump == "smt") {
    options.threads = 1;  // So that the queries come in one order.
    options.on_query = [&](const std::string& query) {
      fmt::print(shared.format == Format::text ? stdout : stderr, "{}(reset)\n", query);
    };
  } else if (isatty(STDERR_FILENO) != 0) {
    options.on_progress = [](const verify::Progress& progress) {
      show_status(fmt::format("{}: {} of {} decided", progress.stage, progress.decided, progress.total));
    };
  }
  std::optional<Interruption> interruption;
  if (arguments.answers_when_interrupted) interruption.emplace();
  verify::Result result = verify::verify(program, options);
  if (options.on_progress) show_status("");
  return result;
}

int verify(const ProgramArguments& program, const VerifyArguments& arguments) {
  LoadOptions load = program.load;
  load.link = true;
  Loaded loaded = load_file(arguments.file, load);
  Answer answer(program.format);
  if (!loaded.accepted) {
    answer.add_diagnostics(loaded);
    return answer.finish(Verdict::rejected);
  }

  const core::Program& core = loaded.model();
  verify::Result result = run_verifier(core, arguments, program);
  std::erase_if(loaded.diagnostics, [&](const Diagnostic& warning) { return is_disproved(warning, result); });
  answer.add_diagnostics(loaded);
  const Footprint footprint = toolchain::footprint_of(loaded, result);
  require_board_ram(loaded, footprint, result);
  if (arguments.max_ram) result.obligations.push_back(fits_in(*arguments.max_ram, footprint));

  const bool prints = program.format == Format::text && program.dump != "smt";
  Json obligations = Json::array();
  std::map<std::string, int> titles;
  for (const Obligation& obligation : result.obligations) {
    obligations.push_back(json_of(core, obligation));
    if (obligation.status == Status::proved) continue;
    const bool violated = obligation.status == Status::violated;
    if (program.format == Format::sarif) answer.add_finding(finding_of(core, obligation));
    const bool saves = (violated || !obligation.events.empty()) && !arguments.events_folder.empty() &&
                       obligation.span != Span{};
    const std::string saved = saves ? save_events(core, obligation, arguments.events_folder, titles) : "";
    if (prints)
      answer.report(violated ? describe_violation(core, obligation, program, arguments.file, saved)
                             : describe_unknown(core, obligation, program, arguments.file, saved));
  }
  if (prints) answer.report(summarize(core, result, footprint));
  answer.fields()["obligations"] = std::move(obligations);
  answer.fields()["memory"] = to_json(core, result.memory, footprint);
  answer.fields()["assumptions"] = result.assumptions;
  if (!core.missing.empty()) {
    answer.fields()["missing"] = core.missing;
    answer.add_notice(core.missing);
  }
  return answer.finish(toolchain::verdict_of(result));
}

}  // namespace ceu::cli
