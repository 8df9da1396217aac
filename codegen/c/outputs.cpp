// Outputs: how an `emit` reaches the environment.

#include <algorithm>

#include "codegen/c/routine.hpp"

namespace ceu::codegen {
namespace {

// `result` is a place, or empty.
void write_output(const Unit& unit, Writer& out, const core::External& output, const std::string& payload,
                  const std::string& result) {
  const std::string assignment = result.empty() ? "" : result + " = ";
  if (unit.plan.options.api() != Api::v0_40) {
    if (result.empty())
      return out.line("ceu_notify(CEU_CALLBACK_OUTPUT, CEU_OUTPUT_{}, {});", output.name, payload);
    return out.line("{}ceu_output_value(CEU_OUTPUT_{}, {});", assignment, output.name, payload);
  }
  out.verbatim("#ifdef ceu_callback_output_" + output.name);
  out.line("{}ceu_callback_output_{}(({}), CEU_TRACE_null);", assignment, output.name, payload);
  if (!result.empty()) {
    out.verbatim("#else");
    out.line("{}1;", assignment);
  }
  out.verbatim("#endif");
}

}  // namespace

void Routine::write(StmtId id, const stmt::EmitOutput& node) {
  const core::External& output = program_[node.output];
  const std::string result = node.result ? in(id).variable(node.result) : "";
  const auto by_value = [&](TypeId type) {
    return unit_.types.passes_by_value(type) && !as<type::Array>(program_, type);
  };
  if (output.payload.empty() || !std::ranges::all_of(output.payload, by_value) || node.result) {
    return with_payload(
        id, unit_.types.payload(node.output), node.arguments,
        [&](const std::string& payload) { write_output(unit_, out_, output, payload, result); });
  }

  // One function builds the payload for all emitters, which then need no stack frame for it.
  const auto define = [&unit = unit_, &output, external = node.output](Function& function) {
    function.body.line("{} ceu_payload;", unit.types.payload(external));
    for (std::size_t i = 1; i <= output.payload.size(); ++i) {
      function.parameters.push_back(
          fmt::format("{} ceu_{}", unit.types.passed(output.payload[i - 1]).name, i));
      function.body.line("ceu_payload._{0} = ceu_{0};", i);
    }
    write_output(unit, function.body, output, "&ceu_payload", "");
  };
  std::vector<std::string> arguments;
  arguments.reserve(node.arguments.size());
  for (const ExprId argument : node.arguments) arguments.push_back(bare(in(id).value(argument)));
  out_.line("{}({});", unit_.function("ceu_emit_" + output.name, define), comma_separated(arguments));
}

// An output's body runs only if no callback handles the output. In 0.40 the body takes the callback's place.
void Routine::offer_output() {
  const std::vector<core::ExternalId> externals = program_.externals.ids();
  const auto output =
      std::ranges::find(externals, code_, [&](core::ExternalId id) { return program_[id].body; });
  if (output == externals.end() || plan_.options.api() == Api::v0_40) return;
  const core::Code& code = program_[code_];
  const Expressions here = in(body_);
  out_.open();
  if (!code.parameters.empty()) out_.line("{} ceu_payload;", unit_.types.payload(*output));
  for (std::size_t i = 0; i < code.parameters.size(); ++i) {
    const TypeId type = program_[code.parameters[i]].type;
    out_.line("ceu_payload._{} = {};", i + 1, bare(values_.load(here.variable(code.parameters[i]), type)));
  }
  out_.open("if (ceu_notify(CEU_CALLBACK_OUTPUT, CEU_OUTPUT_{}, {}))", program_[*output].name,
            code.parameters.empty() ? "NULL" : "&ceu_payload");
  out_.line("{} = (int)ceu_callback_ret.num;", here.variable(code.result));
  jump("ceu_halt");
  out_.close();
  out_.close();
}

}  // namespace ceu::codegen
