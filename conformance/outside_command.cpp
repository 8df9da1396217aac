// Any command that follows the contract, as an implementation.
#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "conformance/implementation.hpp"
#include "semantics/source/dialect.hpp"
#include "semantics/support/error.hpp"
#include "semantics/support/files.hpp"
#include "semantics/support/process.hpp"
#include "semantics/support/text.hpp"

namespace ceu::conformance {
namespace {

using Json = nlohmann::ordered_json;  // The fields of a `data` come in order.

Finding finding_of(const Json& object) {
  return {object.value("phase", ""), object.value("kind", ""), object.value("line", 0)};
}

run::Datum datum_of(const Json& value) {
  if (value.is_null()) return {};
  if (value.is_structured()) {
    run::Composite whole{.name = value.is_object() ? value.at("data").get<std::string>() : ""};
    for (const Json& part : value.is_object() ? value.at("fields") : value)
      whole.parts.push_back(datum_of(part));
    return whole;
  }
  if (value.is_boolean()) return value.get<bool>();
  if (value.is_number_unsigned()) return value.get<std::uint64_t>();
  if (value.is_number_integer()) return value.get<std::int64_t>();
  return value.is_number() ? run::Datum(value.get<double>()) : run::Datum(value.get<std::string>());
}

Observation read_answer(const Json& answer) {
  if (answer.at("version") != contract_version)
    return {"crashed", fmt::format("its answer is not of version {}", contract_version)};
  Observation observation{answer.at("verdict"), answer.value("reason", "")};
  observation.value = answer.value("value", std::int64_t{0});
  observation.printed = answer.value("stdout", "");
  for (const Json& diagnostic : answer.value("diagnostics", Json::array())) {
    (diagnostic.at("severity") == "error" ? observation.errors : observation.warnings)
        .push_back(finding_of(diagnostic));
  }
  if (answer.contains("fault")) observation.faults.push_back(finding_of(answer["fault"]));
  for (const Json& obligation : answer.value("obligations", Json::array())) {
    if (obligation.at("status") == "violated") observation.faults.push_back(finding_of(obligation));
  }
  for (const Json& output : answer.value("outputs", Json::array())) {
    run::Output emitted{output.at("input"), output.at("event")};
    for (const Json& value : output.value("payload", output.value("values", Json::array())))
      emitted.values.push_back(datum_of(value));
    observation.outputs.push_back({emitted.input, to_string(emitted)});
  }
  return observation;
}

// The end of its standard error, where a stack trace or a failed assertion stands.
std::string last_words(const Completion& done) {
  constexpr std::size_t most = 2000;
  const std::string_view errors = trim(done.errors);
  return errors.size() <= most ? std::string(errors)
                               : fmt::format("...{}", errors.substr(errors.size() - most));
}

Observation observe(Command command, const Case& given, const std::string& dialect) {
  const TemporaryFolder scratch;
  const std::filesystem::path program = scratch.path() / "case.ceu";
  const std::filesystem::path events = scratch.path() / "case.events";
  write_file(program, given.text);
  write_file(events, given.events());
  const auto add = [&](std::initializer_list<std::string> words) {
    command.arguments.insert(command.arguments.end(), words);
  };
  switch (given.task()) {
    case Case::Task::check: add({"check", program.string()}); break;
    case Case::Task::run: add({"run", program.string(), "--events", events.string()}); break;
    case Case::Task::verify: add({"verify", program.string(), "--exclusive", "--overflow"}); break;
  }
  add({"--dialect", dialect, "--format", "json"});

  const Completion done = run_command(command);
  if (done.end == Completion::End::timed_out) return {"timed out", last_words(done)};
  const auto crashed = [&](const std::string& how) {
    return Observation{"crashed", how + (last_words(done).empty() ? "" : ": ") + last_words(done)};
  };
  if (done.end == Completion::End::flooded) return crashed("it printed without end");
  if (done.end == Completion::End::signalled) return crashed(fmt::format("signal {}", done.code));
  try {
    return read_answer(Json::parse(done.output));
  } catch (const Json::exception& error) {
    return crashed(fmt::format("no answer as the contract asks (exit status {}){}{:.200}", done.code,
                               done.output.empty() ? "" : ": ", done.output.empty() ? "" : error.what()));
  }
}

}  // namespace

Implementation outside_command(const std::vector<std::string>& command,
                               std::chrono::milliseconds time_limit) {
  if (command.empty() || !find_program(command[0]))
    throw UserError(fmt::format("cannot run `{}`: no such program", fmt::join(command, " ")));
  Implementation implementation{fmt::to_string(fmt::join(command, " "))};
  for (const Dialect& dialect : dialects()) implementation.dialects.emplace_back(dialect.name);
  implementation.observe = [=](const Case& given, const std::string& dialect) {
    return observe({.arguments = command, .time_limit = time_limit}, given, dialect);
  };
  return implementation;
}

}  // namespace ceu::conformance
