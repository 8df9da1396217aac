#include "reports/html.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "reports/timeline.hpp"
#include "scenarios/scenario.hpp"
#include "semantics/syntax/lexer.hpp"

namespace ceu::reports {
namespace {

// A long run keeps its first and its last reactions, and a reaction the first of each of its lists.
constexpr std::size_t first_steps = 50;
constexpr std::size_t last_steps = 150;
constexpr std::size_t most_listed = 100;

Json listed(const auto& items, const auto& convert) {
  Json list = Json::array();
  for (const auto& item : items) {
    if (list.size() < most_listed) list.push_back(convert(item));
  }
  return list;
}

Json snapshot(const core::Program& program, const machine::Machine& machine) {
  return {
      {"time", syntax::format_time(machine.clock())},
      {"outputs", listed(machine.report().outputs, scenarios::timed)},
      {"awaits", listed(machine::active_awaits(program, machine),
                        [&](Span span) { return with_place({}, *program.source, span); })},
      {"variables", listed(machine::live_variables(program, machine), [](const machine::Binding& variable) {
         return Json::array({variable.name, variable.value});
       })}};
}

}  // namespace

Json steps_of(const core::Program& program, const verify::Obligation& obligation) {
  const auto last = static_cast<std::size_t>(std::ranges::count_if(obligation.events, run::starts_reaction));
  Json steps = Json::array();
  replay(program, obligation.events, [&](const Reaction& reaction, const machine::Machine& machine) {
    if (reaction.number >= first_steps && reaction.number + last_steps <= last) return;
    Json& step = steps.emplace_back(snapshot(program, machine));
    step["number"] = reaction.number;
    step["input"] = reaction.cause;
    step["given"] = reaction.given;
    step["woken"] = listed(
        reaction.woken, [](const Place& place) { return Json{{"file", place.file}, {"line", place.line}}; });
  });
  return steps;
}

std::string html_page(const std::string& title, Json answer,
                      const std::map<std::string, std::string>& files) {
  Json data{{"title", title},
            {"tool", "ceu-check " CEU_VERSION},
            {"answer", std::move(answer)},
            {"files", Json::array()}};
  for (const auto& [name, text] : files) data["files"].push_back({{"name", name}, {"text", text}});
  // JSON has a `<` only inside a string, and without one no text can end the script that holds it.
  std::string inert;
  for (const char c : dump(std::move(data), -1)) inert += c == '<' ? "\\u003c" : std::string{c};
  return fmt::format(fmt::runtime(file("page/report.html")), fmt::arg("style", file("page/report.css")),
                     fmt::arg("data", inert), fmt::arg("script", file("page/report.js")));
}

}  // namespace ceu::reports
