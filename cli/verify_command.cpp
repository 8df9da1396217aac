#include "cli/verify_command.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <csignal>
#include <map>
#include <thread>

#include "cli/answer.hpp"
#include "cli/progress.hpp"
#include "cli/verify_report.hpp"
#include "reports/html.hpp"
#include "semantics/support/files.hpp"
#include "toolchain/reaction.hpp"

namespace ceu::cli {
namespace {

using reports::event_lines;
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

Json to_json(const core::Program& program, const verify::Memory& memory, const Footprint& footprint) {
  Json containers = Json::array();
  for (const verify::Container& container : memory.containers) {
    Json& object =
        containers.emplace_back(with_place({{"name", container.name}}, *program.source, container.span));
    object["max"] = or_null(container.max);
    object["reached"] = container.reached;
  }
  const toolchain::StackBound stack =
      footprint.board ? footprint.board->stack : toolchain::StackBound{.reason = "the target is not a board"};
  Json parts = Json::array();
  for (const codegen::StatePart& part : footprint.parts)
    parts.push_back(with_place({{"name", part.name}, {"bytes", part.bytes}}, *program.source, part.span));
  return {{"bounded", memory.bounded},
          {"state_bytes", or_null(footprint.state)},
          {"total_bytes", or_null(footprint.total)},
          {"static_bytes", or_null(footprint.board ? footprint.board->static_bytes : std::nullopt)},
          {"stack_bytes", or_null(stack.bytes)},
          {"stack_reason", stack.bytes ? Json() : Json(stack.reason)},
          {"parts", std::move(parts)},
          {"emit_depth", or_null(memory.emit_depth)},
          {"containers", std::move(containers)}};
}

Json to_json(const Source& source, const toolchain::ReactionBound& bound) {
  if (!bound.steps)
    return {{"steps", nullptr}, {"reason", with_place({{"message", bound.reason}}, source, bound.span)}};
  Json trails = Json::array();
  for (const auto& [await, steps] : bound.trails)
    trails.push_back(with_place({{"steps", steps}}, source, await));
  return {{"steps", *bound.steps}, {"cause", bound.cause}, {"trails", std::move(trails)}};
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

// Puts each obligation into the answer, in the form that its format needs.
class ObligationWriter {
 public:
  ObligationWriter(const ProgramArguments& shared, const VerifyArguments& arguments, Answer& answer)
      : shared_(shared), arguments_(arguments), answer_(answer) {
    answer_.fields()["obligations"] = Json::array();
  }

  void add(const core::Program& program, const Obligation& obligation, const ProgramArguments& replay) {
    using enum reports::TestCase::Outcome;
    const ObligationReport report(program, obligation);
    Json& object = answer_.fields()["obligations"].emplace_back(report.json());
    reports::TestCase test{object["file"],
                           fmt::format("{} at {}:{}", name(obligation.kind), object["line"].get<int>(),
                                       object["column"].get<int>())};
    if (obligation.status != Status::proved) {
      const bool violated = obligation.status == Status::violated;
      const bool has_run = reports::has_run(obligation) && obligation.span != Span{};
      if (has_run && shared_.format == Format::html) object["steps"] = reports::steps_of(program, obligation);
      const bool saves = has_run && !arguments_.events_folder.empty();
      const std::string saved =
          saves ? save_events(program, obligation, arguments_.events_folder, titles_) : "";
      const bool is_excused = answer_.add_obligation(report.finding());
      test.outcome = is_excused ? skipped : violated ? failure : error;
      test.detail = report.text(replay, arguments_.file, saved);
      if (!is_excused && shared_.dump != "smt") answer_.report(test.detail);
    }
    answer_.add_test(std::move(test));
  }

  // Its run replays only with those requirements.
  void add_isolated(const core::Program& program, const Obligation& obligation,
                    const std::vector<std::string>& requirements) {
    ProgramArguments replay = shared_;
    const std::string name = requirements.empty() ? "none" : requirements[0];
    replay.replay_flags.insert(replay.replay_flags.end(), {"--requirement", name});
    add(toolchain::with_requirements(program, requirements), obligation, replay);
    answer_.fields()["obligations"].back()["requirement"] = name;
  }

 private:
  const ProgramArguments& shared_;
  const VerifyArguments& arguments_;
  Answer& answer_;
  std::map<std::string, int> titles_;
};

void add_requirement(const Source& source, const toolchain::Requirement& requirement, Answer& answer) {
  Json& object = answer.fields()["requirements"].emplace_back(with_place(
      {{"name", requirement.name}, {"status", name(requirement.status)}}, source, requirement.span));
  if (!requirement.reason.empty()) object["reason"] = requirement.reason;
}

}  // namespace

void with_verifier(const core::Program& program, const VerifyArguments& arguments,
                   const ProgramArguments& shared, const std::function<void(const verify::Options&)>& work) {
  verify::Options options{
      .exclusive = arguments.exclusive,
      .threads = static_cast<int>(std::clamp(std::thread::hardware_concurrency(), 1U, 16U)),
      .timeout = in_milliseconds(arguments.timeout),
      .interrupted = &interrupted};
  apply(arguments.search, program, options);
  if (shared.dump == "smt") {
    options.threads = 1;  // So that the queries come in one order.
    options.on_query = [&](const std::string& query) {
      fmt::print(shared.format == Format::text ? stdout : stderr, "{}(reset)\n", query);
    };
  }
  const ProgressDisplay display(program, arguments.search.logs_progress, shared.dump != "smt", options);
  std::optional<Interruption> interruption;
  if (arguments.answers_when_interrupted) interruption.emplace();
  work(options);
}

toolchain::Verification run_verifier(const core::Program& program, const VerifyArguments& arguments,
                                     const ProgramArguments& shared) {
  toolchain::Verification found;
  with_verifier(program, arguments, shared, [&](const verify::Options& options) {
    found = toolchain::verify_with_requirements(program, options);
  });
  if (!arguments.search.only.empty()) narrow(arguments.search.only, found.result);
  return found;
}

int verify(const ProgramArguments& program, const VerifyArguments& arguments) {
  LoadOptions load = program.load;
  load.link = true;
  Loaded loaded = load_file(arguments.file, load);
  Answer answer(program);
  if (!loaded.accepted) {
    answer.add_program(loaded);
    return answer.finish(Verdict::rejected);
  }

  const core::Program& core = loaded.model();
  toolchain::Verification found = run_verifier(core, arguments, program);
  verify::Result& result = found.result;
  std::ranges::move(toolchain::warnings_of(found.requirements), std::back_inserter(loaded.diagnostics));
  toolchain::drop_disproved_warnings(loaded.diagnostics, result);
  answer.add_program(loaded);
  const Footprint footprint = toolchain::footprint_of(loaded, result);
  require_board_ram(loaded, footprint, result);
  if (arguments.max_ram) result.obligations.push_back(fits_in(*arguments.max_ram, footprint));
  std::string reaction;
  if (arguments.max_reaction) {
    const toolchain::ReactionBound bound =
        toolchain::bound_reactions(loaded, result.memory, {.timeout = in_milliseconds(arguments.timeout)});
    result.obligations.push_back(reacts_within(*arguments.max_reaction, *core.source, bound));
    answer.fields()["reaction"] = to_json(*core.source, bound);
    reaction = describe_reaction(*core.source, bound);
  }

  ObligationWriter writer(program, arguments, answer);
  for (const Obligation& obligation : result.obligations) {
    const auto names = found.isolated.find({obligation.kind, obligation.span});
    names == found.isolated.end() ? writer.add(core, obligation, program)
                                  : writer.add_isolated(core, obligation, names->second);
  }
  for (const toolchain::Requirement& requirement : found.requirements)
    add_requirement(*core.source, requirement, answer);
  answer.warn_of_idle_waivers();
  if (program.dump != "smt")
    answer.report(summarize(found.requirements) + summarize(core, result, footprint) + reaction);
  answer.fields()["memory"] = to_json(core, result.memory, footprint);
  answer.fields()["assumptions"] = result.assumptions;
  if (!core.missing.empty()) {
    answer.fields()["missing"] = core.missing;
    answer.add_notice(core.missing);
  }
  return answer.finish(toolchain::verdict_of(result));
}

}  // namespace ceu::cli
