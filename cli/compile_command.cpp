#include <cstdio>

#include "cli/answer.hpp"
#include "cli/terminal.hpp"
#include "cli/verify_command.hpp"
#include "cli/verify_report.hpp"
#include "codegen/generate.hpp"
#include "conformance/proofs.hpp"
#include "semantics/support/error.hpp"
#include "semantics/support/files.hpp"

namespace ceu::cli {

int compile(const ProgramArguments& program, const CompileArguments& arguments) {
  const bool to_stdout = arguments.output == "-";
  if (to_stdout && program.format != Format::text)
    throw UserError("`-o -` leaves no room for a JSON or SARIF answer");
  if (!to_stdout) refuse_to_replace(arguments.file, arguments.output);

  const Loaded loaded = load_file(arguments.file, program.load);
  Answer answer(program.format);
  answer.add_diagnostics(loaded);
  if (!loaded.accepted) return answer.finish("rejected");

  codegen::Options options;
  if (arguments.verified) {
    const verify::Result result = run_verifier(
        *loaded.program, {.timeout = arguments.timeout, .answers_when_interrupted = false}, program);
    options = conformance::proofs_for_generator(*loaded.program, result);
    answer.fields()["verification"] = verdict_of(result);
    if (result.status() != verify::Status::proved && program.format == Format::text) {
      print_report(
          stderr,
          "warning: not everything was proved, so some checks stay; `ceu-check verify` shows which\n");
    }
  }
  options.line_directives = arguments.line_directives;
  const codegen::Translation translation = codegen::translate(*loaded.program, options);
  if (to_stdout) {
    std::fwrite(translation.text.data(), 1, translation.text.size(), stdout);
  } else {
    write_file(arguments.output, translation.text);
  }
  answer.fields()["state_bytes"] = or_null(translation.state_bytes);
  answer.fields()["checks"] = translation.faults.size();
  return answer.finish("accepted");
}

}  // namespace ceu::cli
