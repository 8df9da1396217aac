#include "conformance/export.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "checker/rules/load.hpp"
#include "semantics/core/print.hpp"
#include "semantics/support/text.hpp"

namespace ceu::conformance {
namespace {

// The status of a program that did something else than expected.
constexpr int wrong = 255;

std::string without_directives(const std::string& text, std::string_view indent) {
  std::string result;
  for (std::string_view line : split_lines(text)) {
    const std::size_t directive = line.find("//@");
    line = line.substr(0, directive);
    if (trim(line).empty()) continue;
    result += fmt::format("{}{}\n", line.starts_with('#') ? "" : indent,
                          line.substr(0, line.find_last_not_of(' ') + 1));
  }
  return result;
}

// A body for the output, which counts it if it is the one that is due.
std::string checking_body(const core::Program& program, const core::External& output,
                          const std::vector<Emission>& expected) {
  std::vector<std::string> parameters;
  parameters.reserve(output.payload.size());
  for (const core::TypeId type : output.payload)
    parameters.push_back(fmt::format("{} v{}", to_string(program, type), parameters.size()));
  std::string text =
      fmt::format("output ({}) {} do\n    if false then\n",
                  parameters.empty() ? "none" : fmt::to_string(fmt::join(parameters, ", ")), output.name);
  for (std::size_t i = 0; i < expected.size(); ++i) {
    std::string_view values = expected[i].text;
    if (values.substr(0, values.find('(')) != output.name) continue;
    text += fmt::format("    else/if outer.outputs_ == {} and outer.inputs_ == {}", i, expected[i].input);
    for (std::size_t v = 0; v < parameters.size(); ++v) {
      values.remove_prefix(values.find_first_of("(,") + 1);
      text += fmt::format(" and v{} == {}", v, trim(values.substr(0, values.find_first_of(",)"))));
    }
    text += fmt::format(" then\n        outer.outputs_ = {};\n", i + 1);
  }
  return text + "    else\n        outer.outputs_ = -1;\n    end\nend\n";
}

// The program runs in a block that takes its `escape`, beside a trail that simulates the inputs.
std::string self_checking(const Case& given, const core::Program& program) {
  std::string text = "var int inputs_ = 0;\nvar int outputs_ = 0;\n";
  for (const core::ExternalId id : program.externals.ids()) {
    if (emits(program, id)) text += checking_body(program, program[id], given.expected.outputs);
  }
  text += "var int? status_;\npar/or do\n    status_ = do\n" + without_directives(given.text, "        ") +
          "    end;\nwith\n    await async (inputs_) do\n";
  for (std::size_t i = 0; i < given.inputs.size(); ++i)
    text += fmt::format("        inputs_ = {};\n        emit {};\n", i + 1, given.inputs[i]);
  text +=
      given.expected.verdict == "idle"
          ? "    end\n    var bool complete_ = outputs_ == " + std::to_string(given.expected.outputs.size()) +
                ";\n    if complete_ then\n        escape 0;\n    end\nend\n"
          : "    end\n    await FOREVER;\nend\n";
  if (given.expected.verdict == "exited") {
    text += fmt::format("if status_? and outputs_ == {} then\n    escape status_!;\nend\n",
                        given.expected.outputs.size());
  }
  return text + fmt::format("escape {};\n", wrong);
}

}  // namespace

std::optional<Exported> export_case(const Case& given) {
  const Observation& expected = given.expected;
  if (given.task() == Case::Task::verify || !expected.warnings.empty() || !expected.printed.empty())
    return std::nullopt;
  const std::string folder = expected.verdict == "accepted"   ? "accept"
                             : expected.verdict == "rejected" ? "reject"
                             : expected.verdict == "trapped"  ? "trap"
                                                              : fmt::format("exit-{}", expected.value);
  std::string header = fmt::format("// Dialects: {}.\n", fmt::join(given.dialects, ", "));
  if (!given.needs.empty()) header += fmt::format("// Needs: {}.\n", fmt::join(given.needs, ", "));
  if (given.task() == Case::Task::check) return Exported{folder, header + without_directives(given.text, "")};

  const Loaded loaded =
      load_text(given.path.string(), given.text, {.dialect = *find_dialect(given.dialects[0])});
  if (!loaded.accepted) return std::nullopt;
  const core::Program& program = *loaded.program;
  const std::vector<core::ExternalId> externals = program.externals.ids();
  const bool has_outputs = std::any_of(externals.begin(), externals.end(),
                                       [&](core::ExternalId id) { return emits(program, id); });
  if (given.inputs.empty() && !has_outputs && expected.verdict != "idle")
    return Exported{folder, header + without_directives(given.text, "")};
  // Céu has no literal of a `data` to emit, and cannot compare two.
  const auto is_data = [&](core::TypeId type) {
    if (const auto* option = program.types.as<core::type::Option>(type)) type = option->payload;
    if (const auto* alias = program.types.as<core::type::Alias>(type)) type = alias->target;
    return program.types.as<core::type::Record>(type) != nullptr;
  };
  for (const core::External& external : program.externals) {
    if (std::ranges::any_of(external.payload, is_data)) return std::nullopt;
  }
  const bool has_async = given.text.find("await async") != std::string::npos;
  if (has_async && (!given.inputs.empty() || expected.verdict == "idle")) return std::nullopt;
  return Exported{folder, header + self_checking(given, program)};
}

}  // namespace ceu::conformance
