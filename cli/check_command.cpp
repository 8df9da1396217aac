#include <fmt/format.h>

#include "cli/answer.hpp"
#include "semantics/support/files.hpp"

namespace ceu::cli {

int check(const ProgramArguments& program, const CheckArguments& arguments) {
  LoadOptions options = program.load;
  options.lower = false;
  options.link = !options.environments.empty();
  Answer answer(program.format);
  bool accepted = true;
  for (const std::string& file : arguments.files) {
    const Loaded loaded = load_file(file, options);
    answer.add_diagnostics(loaded);
    answer.print(fmt::format("{}: {}\n", input_name(file), loaded.accepted ? "accepted" : "rejected"));
    accepted = accepted && loaded.accepted;
  }
  return answer.finish(accepted ? Verdict::accepted : Verdict::rejected);
}

}  // namespace ceu::cli
