#include "cli/verify_report.hpp"

#include "semantics/support/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "semantics/machine/machine.hpp"

namespace ceu::cli {
namespace {

using core::FaultKind;
using verify::Obligation;
using verify::Status;

constexpr std::size_t max_rows = 16;
constexpr std::size_t max_woken = 6;
constexpr std::size_t max_piped = 12;
// The awaits that a reaction wakes show well before this.
constexpr std::int64_t watched_steps = 400'000;

std::string count_of(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

struct Row {
  std::size_t first, last;
  std::string event;
  std::vector<std::string> woken;
};

// Runs of one input that wake the same awaits make one row.
std::vector<Row> timeline(const core::Program& program, const std::vector<run::Input>& inputs,
                          bool& skips_native) {
  std::vector<std::string> woken;
  const auto observe = [&](const machine::Step& step) {
    skips_native |= step.rule == machine::Rule::native;
    if (step.rule != machine::Rule::wake || woken.size() > max_woken) return;
    const Place place = program.source->locate(program[step.statement].span);
    std::string name = place.file == program.source->name() ? fmt::format("line {}", place.line)
                                                            : fmt::format("{}:{}", place.file, place.line);
    if (std::ranges::count(woken, name) == 0)
      woken.push_back(woken.size() == max_woken ? "more" : std::move(name));
  };
  machine::Machine machine(program,
                           {.step_limit = watched_steps, .skip_native_statements = true, .on_step = observe});
  machine.boot();
  machine.finish_asyncs();
  std::vector<Row> rows;
  for (std::size_t i = 1; i <= inputs.size(); ++i) {
    woken.clear();
    machine.react(inputs[i - 1]);
    machine.finish_asyncs();
    machine.clear_outputs();
    const std::string event = run::to_string(program, inputs[i - 1]);
    if (rows.empty() || rows.back().event != event || rows.back().woken != woken)
      rows.push_back({i, i, event, woken});
    rows.back().last = i;
  }
  return rows;
}

std::string render(const std::vector<Row>& rows) {
  std::size_t width = 0;
  for (const Row& row : rows) width = std::max(width, row.event.size());
  std::string text;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const Row& row = rows[i];
    if (rows.size() > max_rows && i >= max_rows / 4 && i < rows.size() - max_rows / 2) {
      if (i == max_rows / 4) text += fmt::format("{:>10}\n", "...");
      continue;
    }
    const std::string numbers =
        row.first == row.last ? std::to_string(row.first) : fmt::format("{}-{}", row.first, row.last);
    text += fmt::format("{:>10}  {:{}}  wakes {}\n", numbers, row.event, width,
                        row.woken.empty() ? "nothing" : fmt::to_string(fmt::join(row.woken, ", ")));
  }
  return text;
}

std::string replay_command(const core::Program& program, const Obligation& obligation,
                           std::vector<std::string> words, const std::string& saved) {
  std::string feed;
  if (!obligation.events.empty() && saved.empty()) {
    if (obligation.events.size() > max_piped)
      return "  = help: `--save-events DIR` writes these inputs to a file that `run --events` replays\n";
    std::vector<std::string> lines = event_lines(program, obligation.events);
    std::ranges::transform(lines, lines.begin(), shell_word);
    feed = fmt::format("printf '%s\\n' {} | ", fmt::join(lines, " "));
  }
  if (!obligation.events.empty()) words.insert(words.end(), {"--events", saved.empty() ? "-" : saved});
  std::ranges::transform(words, words.begin(), shell_word);
  return fmt::format("  = replay: {}ceu-check run {}\n", feed, fmt::join(words, " "));
}

std::string excerpt(const core::Program& program, Span span) {
  return span == Span{} ? "" : render_excerpt(*program.source, span);
}

std::string describe_memory(const core::Program& program, const verify::Memory& memory,
                            const Footprint& footprint) {
  std::string text = "memory: ";
  text += footprint.state ? fmt::format("{} of state on {}", count_of(*footprint.state, "byte"),
                                        program.types.target().name)
                          : "the size of the state depends on native types";
  if (footprint.total && footprint.total != footprint.state)
    text += fmt::format(", or {} and no heap under `compile --verified`", *footprint.total);
  if (!memory.bounded) text += "; not proved bounded";
  if (!memory.emit_depth) text += "; emits may nest to any depth";
  if (memory.emit_depth > 0) text += fmt::format("; emits nest at most {} deep", *memory.emit_depth);
  text += "\n";
  std::size_t shown = 0;
  for (const verify::Container& container : memory.containers) {
    if (++shown > max_rows)
      return text + fmt::format("  and {} more; `--format json` lists them all\n",
                                memory.containers.size() - max_rows);
    const Place place = program.source->locate(container.span);
    const std::string_view verb = container.code ? "nests" : "holds";
    text += fmt::format(
        "  `{}` ({}:{}) {}\n", container.name, place.file, place.line,
        container.max ? fmt::format("{} at most {}", verb, *container.max) : "has no known bound");
  }
  return text;
}

}  // namespace

std::string_view verdict_of(const verify::Result& result) {
  return result.status() == Status::proved     ? "safe"
         : result.status() == Status::violated ? "unsafe"
                                               : "unknown";
}

std::vector<std::string> event_lines(const core::Program& program, const std::vector<run::Input>& inputs) {
  std::vector<std::string> lines;
  lines.reserve(inputs.size());
  for (const run::Input& input : inputs) lines.push_back(run::to_string(program, input));
  return lines;
}

std::string describe_violation(const core::Program& program, const Obligation& obligation,
                               const ProgramArguments& shared, const std::string& file,
                               const std::string& saved) {
  std::string text = fmt::format("error[{}]: {}\n{}", name(obligation.kind), obligation.message,
                                 excerpt(program, obligation.span));
  for (const Note& note : obligation.notes)
    text += fmt::format("note: {}\n{}", note.message, excerpt(program, note.span));
  const bool is_trap = obligation.kind != FaultKind::unbounded_memory && obligation.kind != FaultKind::race &&
                       obligation.kind != FaultKind::shared_alias;
  bool skips_native = false;
  if (is_trap || !obligation.events.empty()) {
    const std::vector<Row> rows = timeline(program, obligation.events, skips_native);
    text += rows.empty() ? "  = it happens before any input\n"
                         : fmt::format("  = {} {}:\n{}",
                                       obligation.cycle.empty() ? "it happens after" : "it starts after",
                                       count_of(rows.back().last, "input"), render(rows));
  }
  if (!obligation.cycle.empty())
    text += fmt::format("  = it grows each time that this comes: {}\n",
                        fmt::join(event_lines(program, obligation.cycle), ", "));
  if (!is_trap) return text + "\n";
  std::vector<std::string> words{file.starts_with('-') ? "./" + file : file};
  words.insert(words.end(), shared.replay_flags.begin(), shared.replay_flags.end());
  if (shared.load.check_overflow) words.emplace_back("--overflow");
  if (skips_native) words.emplace_back("--skip-native");
  return text + replay_command(program, obligation, std::move(words), saved) + "\n";
}

std::string describe_unknown(const core::Program& program, const Obligation& obligation) {
  return fmt::format("unknown[{}]: not ruled out: {}\n{}  = {}\n\n", name(obligation.kind),
                     obligation.message, excerpt(program, obligation.span), obligation.reason);
}

std::string summarize(const core::Program& program, const verify::Result& result,
                      const Footprint& footprint) {
  std::map<FaultKind, std::size_t> proved;
  std::map<Status, std::size_t> counts;
  for (const Obligation& obligation : result.obligations) {
    ++counts[obligation.status];
    if (obligation.status == Status::proved) ++proved[obligation.kind];
  }
  std::string text = fmt::format("{}: ", verdict_of(result));
  if (result.obligations.empty()) {
    text += "nothing in this program can fail\n";
  } else if (result.status() == Status::proved) {
    std::vector<std::string> kinds;
    kinds.reserve(proved.size());
    for (const auto& [kind, count] : proved) kinds.push_back(fmt::format("{} {}", count, name(kind)));
    text += fmt::format("{} proved for all inputs ({})\n", count_of(result.obligations.size(), "obligation"),
                        fmt::join(kinds, ", "));
  } else {
    text += fmt::format("of {}, {} violated, {} unknown, {} proved\n",
                        count_of(result.obligations.size(), "obligation"), counts[Status::violated],
                        counts[Status::unknown], counts[Status::proved]);
  }
  text += describe_memory(program, result.memory, footprint);
  if (!result.assumptions.empty())
    text += fmt::format("assuming that:\n  {}\n", fmt::join(result.assumptions, "\n  "));
  return text;
}

}  // namespace ceu::cli
