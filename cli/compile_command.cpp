#include <fmt/format.h>

#include <cstdio>

#include "cli/answer.hpp"
#include "cli/verify_command.hpp"
#include "cli/verify_report.hpp"
#include "codegen/generate.hpp"
#include "semantics/source/legacy_literals.hpp"
#include "semantics/support/error.hpp"
#include "semantics/support/files.hpp"
#include "semantics/support/terminal.hpp"
#include "toolchain/proofs.hpp"

namespace ceu::cli {
namespace {

// Gives what the generator may leave out, and shows each violation.
codegen::Options verify_first(const Loaded& loaded, const ProgramArguments& program,
                              const CompileArguments& arguments, Answer& answer) {
  const verify::Result result =
      run_verifier(loaded.model(), {.timeout = arguments.timeout, .answers_when_interrupted = false}, program)
          .result;
  const codegen::Options options = toolchain::proofs_for_generator(*loaded.program, result);
  answer.fields()["verification"] = name(toolchain::verdict_of(result));
  if (result.status() == verify::Status::proved) return options;

  Json violations = Json::array();
  for (const verify::Obligation& obligation : result.obligations) {
    if (obligation.status != verify::Status::violated) continue;
    const ObligationReport report(loaded.model(), obligation);
    violations.push_back(report.json());
    answer.add_finding(report.finding());
    if (program.format == Format::text) print_report(stderr, report.text(program, arguments.file, ""));
  }
  answer.fields()["violations"] = std::move(violations);
  const std::string notice = toolchain::why_checks_stay(*loaded.program, result);
  if (program.format == Format::text) warn(notice);
  answer.add_notice(notice);
  return options;
}

}  // namespace

int compile(const ProgramArguments& program, const CompileArguments& arguments) {
  const bool to_stdout = arguments.output == "-";
  if (to_stdout && program.format != Format::text)
    throw UserError("`-o -` leaves no room for a JSON or SARIF answer");

  LoadOptions load = program.load;
  load.link = arguments.verified || !load.environments.empty();
  const Loaded loaded = load_file(arguments.file, load);
  Answer answer(program);
  if (!answer.add_program(loaded)) return answer.finish(Verdict::rejected);

  for (const std::string& file : loaded.source->files()) {
    if (!to_stdout) refuse_to_replace(file, arguments.output);
    warn_of_legacy_literals(file);
  }
  codegen::Options options;
  if (arguments.verified) options = verify_first(loaded, program, arguments, answer);
  options.line_directives = arguments.line_directives;
  const codegen::Translation translation = codegen::translate(*loaded.program, options);
  if (to_stdout) {
    std::fwrite(translation.text.data(), 1, translation.text.size(), stdout);
  } else {
    write_file(arguments.output, translation.text);
  }
  answer.fields()["state_bytes"] = or_null(translation.state_bytes);
  answer.fields()["checks"] = translation.faults.size();
  return answer.finish(Verdict::accepted);
}

}  // namespace ceu::cli
