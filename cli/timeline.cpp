#include "cli/timeline.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "semantics/machine/machine.hpp"

namespace ceu::cli {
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

Timeline timeline_of(const core::Program& program, const std::vector<run::Move>& moves) {
  Timeline timeline;
  Row row{};
  const auto observe = [&](const machine::Step& step) {
    const bool wakes = step.rule == machine::Rule::wake || step.rule == machine::Rule::interrupt ||
                       step.rule == machine::Rule::thread_run;
    if (!wakes || row.wakes_more) return;
    const Place place = program.source->locate(program[step.statement].span);
    if (std::ranges::any_of(row.woken, [&](const Place& other) {
          return other.line == place.line && other.file == place.file;
        }))
      return;
    row.wakes_more = row.woken.size() == max_woken;
    if (!row.wakes_more) row.woken.push_back(place);
  };
  machine::Machine machine(program,
                           {.step_limit = watched_steps, .skip_native_statements = true, .on_step = observe});
  std::vector<Row>& rows = timeline.rows;
  std::size_t position = 0;
  for (const run::Move& move : moves) {
    if (!starts_reaction(move)) {
      machine.play(move);
      rows.push_back({0, 0, run::to_string(program, move)});
      continue;
    }
    if (position++ == 0) {
      machine.boot();
      machine.finish_asyncs();
    }
    row = {position, position, run::to_string(program, move)};
    machine.play(move);
    machine.finish_asyncs();
    machine.clear_outputs();
    if (rows.empty() || rows.back().event != row.event || rows.back().woken != row.woken) rows.push_back(row);
    rows.back().last = position;
  }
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

std::vector<Remark> story_of(const core::Program& program, const verify::Obligation& violation) {
  // With `max_woken` steps each, these stay under the thousand steps that code scanning shows.
  constexpr std::size_t max_rows = 160;
  const Source& source = *program.source;
  const Place end = source.locate(violation.span);
  std::vector<Remark> story{{"the program boots", {source.name(), 1, 1}}};
  const auto add = [&](const Row& row) {
    if (row.first == 0) return story.push_back({"given " + row.event, story.back().place});
    const std::string input =
        fmt::format("input{} {}: {}", row.first == row.last ? "" : "s", positions(row), row.event);
    if (row.woken.empty()) story.push_back({input + " wakes nothing", story.back().place});
    for (const Place& place : row.woken) story.push_back({input + " wakes this", place});
  };
  abridge(timeline_of(program, violation.events).rows, max_rows, add,
          [&] { story.push_back({"more inputs come", story.back().place}); });
  for (const run::Move& input : violation.cycle)
    story.push_back({fmt::format("again and again: {}", run::to_string(program, input)), end});
  story.push_back({violation.message, end});
  return story;
}

}  // namespace ceu::cli
