#include "cli/transcript.hpp"

#include <fmt/format.h>

#include <utility>

#include "scenarios/scenario.hpp"
#include "semantics/support/match.hpp"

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
  Json entry;
  entry["input"] = output.input;
  entry["event"] = output.event;
  entry["values"] = std::move(values);
  if (has_data) entry["payload"] = std::move(payload);
  if (output.time) entry["microseconds"] = *output.time;
  return entry;
}

}  // namespace

void Transcript::print_line(int input, std::string_view cause, std::string_view effect) {
  answer_.print(fmt::format("{}[{}] {} {}\n", std::exchange(mid_line_, false) ? "\n" : "", input,
                            input == 0 ? "boot" : cause, effect));
}

void Transcript::add_output(const run::Output& output, std::string_view cause) {
  if (answer_.format() == Format::text) print_line(output.input, cause, "-> " + scenarios::timed(output));
  if (answer_.format() == Format::json) answer_.append_item("outputs", to_json(program_, output));
}

void Transcript::add_printed(std::string_view text) {
  if (text.empty()) return;
  answer_.print(text);
  answer_.append_text("stdout", text);
  mid_line_ = text.back() != '\n';
}

void Transcript::add_move(const run::Move& taken, int input, std::string_view cause) {
  const std::string line = run::to_string(program_, taken);
  print_line(input, cause, "<- " + line);
  answer_.append_item("moves", {{"input", input}, {"move", line}});
}

void Transcript::finish(const run::Report& report, const machine::FaultContext& context) {
  const Source& source = *program_.source;
  Json& fields = answer_.fields();
  if (mid_line_) answer_.print("\n");
  switch (report.verdict) {
    case run::Verdict::idle: answer_.report("idle: the program awaits more input\n"); break;
    case run::Verdict::exited:
      answer_.report(fmt::format("exited with {}\n", report.value));
      fields["value"] = report.value;
      break;
    case run::Verdict::trapped: {
      const core::Fault& fault = *report.fault;
      answer_.report(describe_trap(source, fault, context));
      fields["fault"] =
          with_place({{"kind", name(fault.kind)}, {"message", fault.message}}, source, fault.span);
      reports::add_context(fields["fault"], source, context);
      answer_.add_finding(reports::finding_of(source, fault, context));
      break;
    }
    case run::Verdict::unsupported:
      answer_.report(fmt::format("unsupported: {}\n{}", report.reason,
                                 report.reason_span ? render_excerpt(source, *report.reason_span) : ""));
      fields["reason"] = report.reason;
      answer_.add_notice(report.reason);
      if (program_.missing.empty()) break;
      answer_.report(fmt::format("some of the program's C is unknown, as {}\n", program_.missing));
      fields["missing"] = program_.missing;
      break;
  }
}

std::string describe_trap(const Source& source, const core::Fault& fault,
                          const machine::FaultContext& context) {
  return fmt::format("trapped[{}]: {}\n{}{}", name(fault.kind), fault.message,
                     render_excerpt(source, fault.span), reports::describe(source, context));
}

}  // namespace ceu::cli
