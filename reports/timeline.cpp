#include "reports/timeline.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace ceu::reports {
namespace {

using Row = Timeline::Row;

constexpr std::size_t max_woken = 6;
// The awaits that a reaction wakes show well before this.
constexpr std::int64_t watched_steps = 400'000;

std::string positions(const Row& row) {
  if (row.first == 0) return "";
  return row.first == row.last ? std::to_string(row.first) : fmt::format("{}-{}", row.first, row.last);
}

// Visits the rows, or the first and last of them with one call of `elide` between, if there are too many.
void abridge(const std::vector<Row>& rows, std::size_t most, const auto& visit, const auto& elide) {
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (rows.size() <= most || i < most / 4 || i >= rows.size() - most / 2) {
      visit(rows[i]);
    } else if (i == most / 4) {
      elide();
    }
  }
}

}  // namespace

void replay(const core::Program& program, const std::vector<run::Move>& moves,
            const std::function<void(const Reaction&, const machine::Machine&)>& visit) {
  Reaction reaction;
  const auto observe = [&](const machine::Step& step) {
    const bool wakes = step.rule == machine::Rule::wake || step.rule == machine::Rule::interrupt ||
                       step.rule == machine::Rule::thread_run;
    if (!wakes || reaction.wakes_more) return;
    const Place place = program.source->locate(program[step.statement].span);
    if (std::ranges::any_of(reaction.woken, [&](const Place& other) {
          return other.line == place.line && other.file == place.file;
        }))
      return;
    reaction.wakes_more = reaction.woken.size() == max_woken;
    if (!reaction.wakes_more) reaction.woken.push_back(place);
  };
  machine::Machine machine(program,
                           {.step_limit = watched_steps, .skip_native_statements = true, .on_step = observe});
  const auto settle = [&] {
    machine.finish_asyncs();
    visit(reaction, machine);
    machine.clear_outputs();
    reaction = {reaction.number + 1};
  };
  const auto boot_once = [&] {
    if (reaction.number > 0) return;
    machine.boot();
    settle();
  };
  for (const run::Move& move : moves) {
    if (!starts_reaction(move)) {
      machine.play(move);
      reaction.given.push_back(run::to_string(program, move));
      continue;
    }
    boot_once();
    reaction.cause = run::to_string(program, move);
    machine.play(move);
    settle();
  }
  boot_once();
}

bool has_run(const verify::Obligation& obligation) {
  return !obligation.events.empty() ||
         (obligation.status == verify::Status::violated &&
          obligation.kind != core::FaultKind::out_of_memory && obligation.span != Span{});
}

Timeline timeline_of(const core::Program& program, const verify::Obligation& obligation) {
  Timeline timeline;
  if (!has_run(obligation)) return timeline;
  std::vector<Row>& rows = timeline.rows;
  replay(program, obligation.events, [&](const Reaction& reaction, const machine::Machine& machine) {
    const std::optional<core::Fault>& fault = machine.report().fault;
    if (fault && fault->span == obligation.span) timeline.fault = machine::context_of_fault(program, machine);
    for (const std::string& move : reaction.given) rows.push_back({0, 0, move});
    if (reaction.number == 0) return;
    if (rows.empty() || rows.back().event != reaction.cause || rows.back().woken != reaction.woken)
      rows.push_back({reaction.number, reaction.number, reaction.cause, reaction.woken, reaction.wakes_more});
    rows.back().last = reaction.number;
  });
  return timeline;
}

std::string as_table(const Timeline& timeline, const Source& source) {
  constexpr std::size_t max_rows = 16;
  std::size_t width = 0;
  for (const Row& row : timeline.rows) width = std::max(width, row.first == 0 ? 0 : row.event.size());
  std::string text;
  const auto add = [&](const Row& row) {
    if (row.first == 0) {
      text += fmt::format("{:10}  {}\n", "", row.event);
      return;
    }
    std::vector<std::string> woken;
    woken.reserve(row.woken.size() + 1);
    for (const Place& place : row.woken)
      woken.push_back(
          fmt::format("{}{}", place.file == source.name() ? "line " : place.file + ":", place.line));
    if (row.wakes_more) woken.emplace_back("more");
    if (woken.empty()) woken.emplace_back("nothing");
    text +=
        fmt::format("{:>10}  {:{}}  wakes {}\n", positions(row), row.event, width, fmt::join(woken, ", "));
  };
  abridge(timeline.rows, max_rows, add, [&] { text += fmt::format("{:>10}\n", "..."); });
  return text;
}

std::vector<Remark> story_of(const core::Program& program, const Timeline& timeline,
                             const verify::Obligation& violation) {
  // With `max_woken` steps each, these stay under the thousand steps that code scanning shows.
  constexpr std::size_t max_rows = 160;
  const Source& source = *program.source;
  std::vector<Remark> story;
  const auto tell = [&](std::string message, Place place) {
    story.push_back({std::move(message), place, {place.file, place.line, place.column + 1}});
  };
  const auto add = [&](const Row& row) {
    if (row.first == 0) return tell("given " + row.event, story.back().place);
    const std::string input =
        fmt::format("input{} {}: {}", row.first == row.last ? "" : "s", positions(row), row.event);
    if (row.woken.empty()) tell(input + " wakes nothing", story.back().place);
    for (const Place& place : row.woken) tell(input + " wakes this", place);
  };
  tell("the program boots", {source.name(), 1, 1});
  abridge(timeline.rows, max_rows, add, [&] { tell("more inputs come", story.back().place); });
  for (const run::Move& input : violation.cycle)
    story.push_back(remark_at(source, violation.span, "again and again: " + run::to_string(program, input)));
  story.push_back(remark_at(source, violation.span, violation.message));
  return story;
}

}  // namespace ceu::reports
