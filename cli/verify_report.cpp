#include "cli/verify_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "reports/timeline.hpp"
#include "semantics/support/text.hpp"

namespace ceu::cli {
namespace {

using core::FaultKind;
using reports::event_lines;
using verify::Obligation;
using verify::Status;

constexpr std::size_t max_containers = 16;
constexpr std::size_t max_piped = 12;

std::string as_operand(const std::string& file) {
  return file.starts_with('-') && file != "-" ? "./" + file : file;
}

std::string replay_command(const core::Program& program, const Obligation& obligation,
                           const ProgramArguments& shared, const std::string& file,
                           const std::string& saved) {
  std::vector<std::string> words{as_operand(file)};
  words.insert(words.end(), shared.replay_flags.begin(), shared.replay_flags.end());
  if (shared.load.check_overflow)
    words.emplace_back(shared.load.check_lossless ? "--lossless" : "--overflow");
  std::string feed;
  if (!obligation.events.empty() && saved.empty()) {
    // A program that comes on standard input leaves no room for the events there.
    if (obligation.events.size() > max_piped || words[0] == "-")
      return "  = help: `--save-events DIR` writes these inputs to a file that `run --events` replays\n";
    std::vector<std::string> lines = event_lines(program, obligation.events);
    std::ranges::transform(lines, lines.begin(), shell_word);
    feed = fmt::format("printf '%s\\n' {} | ", fmt::join(lines, " "));
  }
  if (!obligation.events.empty())
    words.insert(words.end(), {"--events", saved.empty() ? "-" : as_operand(saved)});
  std::ranges::transform(words, words.begin(), shell_word);
  return fmt::format("  = replay: {}ceu-check run {}\n", feed, fmt::join(words, " "));
}

std::string describe_run(const core::Program& program, const Obligation& obligation) {
  const auto inputs =
      static_cast<std::size_t>(std::ranges::count_if(obligation.events, run::starts_reaction));
  const reports::Timeline timeline = reports::timeline_of(program, obligation);
  const std::string context = reports::describe(*program.source, timeline.fault);
  const std::string table = as_table(timeline, *program.source);
  if (inputs == 0)
    return context + "  = it happens before any input" + (table.empty() ? "\n" : ", given:\n" + table);
  return fmt::format("{}  = {} {}:\n{}", context,
                     obligation.cycle.empty() ? "it happens after" : "it starts after",
                     counted(inputs, "input"), table);
}

std::string excerpt(const core::Program& program, Span span) {
  return span == Span{} ? "" : render_excerpt(*program.source, span);
}

std::string describe_memory(const core::Program& program, const verify::Memory& memory,
                            const Footprint& footprint) {
  std::string text = "memory: ";
  text += footprint.state ? fmt::format("{} of state on {}", counted(*footprint.state, "byte"),
                                        program.types.target().name)
                          : "the size of the state depends on native types";
  if (footprint.total && footprint.total != footprint.state)
    text += fmt::format(", or {} and no heap under `compile --verified`", *footprint.total);
  if (!memory.bounded) text += "; not proved bounded";
  if (!memory.emit_depth) text += "; no bound on the nesting of emits is known";
  if (memory.emit_depth > 0) text += fmt::format("; emits nest at most {} deep", *memory.emit_depth);
  text += "\n";
  std::size_t shown = 0;
  for (const verify::Container& container : memory.containers) {
    if (++shown > max_containers)
      return text + fmt::format("  and {} more; `--format json` lists them all\n",
                                memory.containers.size() - max_containers);
    const Place place = program.source->locate(container.span);
    const std::string_view verb = container.code ? "nests" : "holds";
    text += fmt::format(
        "  `{}` ({}:{}) {}\n", container.name, place.file, place.line,
        container.max ? fmt::format("{} at most {}", verb, *container.max) : "has no known bound");
  }
  return text;
}

}  // namespace

Json json_of(const core::Program& program, const Obligation& obligation) {
  Json object = with_place({{"kind", name(obligation.kind)}}, *program.source, obligation.span);
  object["status"] = name(obligation.status);
  object["message"] = obligation.message;
  if (obligation.status == Status::unknown) object["reason"] = obligation.reason;
  if (!obligation.contract.empty()) object["contract"] = obligation.contract;
  object["events"] = event_lines(program, obligation.events);
  object["cycle"] = event_lines(program, obligation.cycle);
  for (const Note& note : obligation.notes)
    object["notes"].push_back(with_place({{"message", note.message}}, *program.source, note.span));
  if (obligation.status == Status::violated || !obligation.events.empty())
    reports::add_context(object, *program.source, reports::timeline_of(program, obligation).fault);
  return object;
}

std::string describe_violation(const core::Program& program, const Obligation& obligation,
                               const ProgramArguments& shared, const std::string& file,
                               const std::string& saved) {
  std::string text = fmt::format("error[{}]: {}\n{}", name(obligation.kind), obligation.message,
                                 excerpt(program, obligation.span));
  for (const Note& note : obligation.notes)
    text += fmt::format("note: {}\n{}", note.message, excerpt(program, note.span));
  const bool is_trap = obligation.kind != FaultKind::unbounded_memory && obligation.kind != FaultKind::race &&
                       obligation.kind != FaultKind::shared_alias &&
                       obligation.kind != FaultKind::out_of_memory;
  if (is_trap || !obligation.events.empty()) text += describe_run(program, obligation);
  if (!obligation.cycle.empty())
    text += fmt::format("  = it grows each time that this comes: {}\n",
                        fmt::join(event_lines(program, obligation.cycle), ", "));
  if (!is_trap) return text + "\n";
  return text + replay_command(program, obligation, shared, file, saved) + "\n";
}

std::string describe_unknown(const core::Program& program, const Obligation& obligation,
                             const ProgramArguments& shared, const std::string& file,
                             const std::string& saved) {
  std::string text = fmt::format("unknown[{}]: not ruled out: {}\n{}  = {}\n", name(obligation.kind),
                                 obligation.message, excerpt(program, obligation.span), obligation.reason);
  if (!obligation.events.empty())
    text += describe_run(program, obligation) + replay_command(program, obligation, shared, file, saved);
  if (!obligation.contract.empty())
    text += fmt::format("  = help: if it cannot, say what it does in a file for `--environment`:\n      {}\n",
                        obligation.contract);
  return text + "\n";
}

std::string summarize(const std::vector<toolchain::Requirement>& requirements) {
  std::string text;
  for (const toolchain::Requirement& requirement : requirements) {
    text += fmt::format("requirement `{}`: {}{}{}\n", requirement.name, name(requirement.status),
                        requirement.reason.empty() ? "" : "; ", requirement.reason);
  }
  return text;
}

std::string summarize(const core::Program& program, const verify::Result& result,
                      const Footprint& footprint) {
  std::map<FaultKind, std::size_t> proved;
  std::map<Status, std::size_t> counts;
  for (const Obligation& obligation : result.obligations) {
    ++counts[obligation.status];
    if (obligation.status == Status::proved) ++proved[obligation.kind];
  }
  std::string text = fmt::format("{}: ", name(toolchain::verdict_of(result)));
  if (result.obligations.empty()) {
    text += "nothing in this program can fail\n";
  } else if (result.status() == Status::proved) {
    std::vector<std::string> kinds;
    kinds.reserve(proved.size());
    for (const auto& [kind, count] : proved) kinds.push_back(fmt::format("{} {}", count, name(kind)));
    text += fmt::format("{} proved for all inputs ({})\n", counted(result.obligations.size(), "obligation"),
                        fmt::join(kinds, ", "));
  } else {
    text += fmt::format("of {}, {} violated, {} unknown, {} proved\n",
                        counted(result.obligations.size(), "obligation"), counts[Status::violated],
                        counts[Status::unknown], counts[Status::proved]);
  }
  text += describe_memory(program, result.memory, footprint);
  if (!program.missing.empty())
    text += fmt::format("some of the program's C is unknown, as {}\n", program.missing);
  if (!result.assumptions.empty())
    text += fmt::format("assuming that:\n  {}\n", fmt::join(result.assumptions, "\n  "));
  return text;
}

}  // namespace ceu::cli
