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
  text += "\n" + ram_table(program, footprint);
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

std::string ObligationReport::describe_run() const {
  const auto inputs =
      static_cast<std::size_t>(std::ranges::count_if(obligation_.events, run::starts_reaction));
  const std::string context = reports::describe(*program_.source, timeline_.fault);
  const std::string table = as_table(timeline_, *program_.source);
  if (inputs == 0)
    return context + "  = it happens before any input" + (table.empty() ? "\n" : ", given:\n" + table);
  return fmt::format("{}  = {} {}:\n{}", context,
                     obligation_.cycle.empty() ? "it happens after" : "it starts after",
                     counted(inputs, "input"), table);
}

Json ObligationReport::json() const {
  Json object = with_place({{"kind", name(obligation_.kind)}}, *program_.source, obligation_.span);
  object["status"] = name(obligation_.status);
  object["message"] = obligation_.message;
  if (obligation_.status == Status::unknown) object["reason"] = obligation_.reason;
  if (!obligation_.contract.empty()) object["contract"] = obligation_.contract;
  object["events"] = event_lines(program_, obligation_.events);
  object["cycle"] = event_lines(program_, obligation_.cycle);
  for (const Note& note : obligation_.notes)
    object["notes"].push_back(with_place({{"message", note.message}}, *program_.source, note.span));
  reports::add_context(object, *program_.source, timeline_.fault);
  return object;
}

std::string ObligationReport::describe_violation(const std::string& replay) const {
  std::string text = fmt::format("error[{}]: {}\n{}", name(obligation_.kind), obligation_.message,
                                 excerpt(program_, obligation_.span));
  for (const Note& note : obligation_.notes)
    text += fmt::format("note: {}\n{}", note.message, excerpt(program_, note.span));
  const bool is_trap = obligation_.kind != FaultKind::unbounded_memory &&
                       obligation_.kind != FaultKind::race && obligation_.kind != FaultKind::shared_alias &&
                       obligation_.kind != FaultKind::out_of_memory;
  if (is_trap || !obligation_.events.empty()) text += describe_run();
  if (!obligation_.cycle.empty())
    text += fmt::format("  = it grows each time that this comes: {}\n",
                        fmt::join(event_lines(program_, obligation_.cycle), ", "));
  if (!is_trap) return text + "\n";
  return text + replay + "\n";
}

std::string ObligationReport::describe_unknown(const std::string& replay) const {
  std::string text =
      fmt::format("unknown[{}]: not ruled out: {}\n{}  = {}\n", name(obligation_.kind), obligation_.message,
                  excerpt(program_, obligation_.span), obligation_.reason);
  if (!obligation_.events.empty()) text += describe_run() + replay;
  if (!obligation_.contract.empty())
    text += fmt::format("  = help: if it cannot, say what it does in a file for `--environment`:\n      {}\n",
                        obligation_.contract);
  return text + "\n";
}

std::string ObligationReport::text(const ProgramArguments& shared, const std::string& file,
                                   const std::string& saved) const {
  const std::string replay = replay_command(program_, obligation_, shared, file, saved);
  return obligation_.status == Status::violated ? describe_violation(replay) : describe_unknown(replay);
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
