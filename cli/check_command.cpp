#include <fmt/format.h>

#include "cli/answer.hpp"
#include "semantics/support/files.hpp"

namespace ceu::cli {

int check(const ProgramArguments& program, const CheckArguments& arguments) {
  LoadOptions options = program.load;
  options.lower = false;
  options.link = !options.environments.empty();
  Answer answer(program);
  bool accepted = true;
  for (const std::string& file : arguments.files) {
    const bool passes = answer.add_program(load_file(file, options));
    answer.print(fmt::format("{}: {}\n", input_name(file), passes ? "accepted" : "rejected"));
    accepted = accepted && passes;
  }
  return answer.finish(accepted ? Verdict::accepted : Verdict::rejected);
}

}  // namespace ceu::cli
