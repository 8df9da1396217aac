#include <cstdio>
#include <filesystem>

#include "cli/answer.hpp"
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
  std::error_code missing;
  if (std::filesystem::equivalent(arguments.file, arguments.output, missing)) {
    throw UserError("the output would replace the program, " + arguments.file);
  }

  const Loaded loaded = load_file(arguments.file, program.load);
  Answer answer(program.format);
  answer.add_diagnostics(loaded);
  if (!loaded.accepted) return answer.finish("rejected");

  codegen::Options options;
  if (arguments.verified) {
    const verify::Result result = run_verifier(*loaded.program, {.timeout = arguments.timeout}, program);
    options = conformance::proofs_for_generator(*loaded.program, result);
    answer.fields()["verification"] = verdict_of(result);
    if (result.status() != verify::Status::proved && program.format == Format::text) {
      std::fputs("warning: not everything was proved, so some checks stay; `ceu-check verify` shows which\n",
                 stderr);
    }
  }
  options.line_directives = arguments.line_directives;
  const codegen::Translation translation = codegen::translate(*loaded.program, options);
  if (to_stdout) {
    std::fwrite(translation.text.data(), 1, translation.text.size(), stdout);
  } else {
    write_file(arguments.output, translation.text);
  }
  answer.fields()["state_bytes"] = translation.state_bytes ? Json(*translation.state_bytes) : Json();
  answer.fields()["checks"] = translation.faults.size();
  return answer.finish("accepted");
}

}  // namespace ceu::cli
