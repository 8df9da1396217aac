#include "cli/implementations.hpp"

#include <fmt/format.h>
#include <wordexp.h>

#include "semantics/support/error.hpp"
#include "semantics/support/process.hpp"
#include "semantics/support/terminal.hpp"
#include "semantics/support/text.hpp"

namespace ceu::cli {
namespace {

// With a shell's quotes, but nothing is run. A program's path needs no quotes.
std::vector<std::string> split_command(const std::string& command) {
  if (find_program(command)) return {command};
  wordexp_t split;
  if (wordexp(command.c_str(), &split, WRDE_NOCMD) != 0) {
    throw UserError(
        fmt::format("`{}` is not a program with arguments; put anything more in a script", command));
  }
  std::vector<std::string> words(split.we_wordv, split.we_wordv + split.we_wordc);
  wordfree(&split);
  return words;
}

}  // namespace

engines::Options engine_options(const ImplementationArguments& arguments) {
  engines::Options options{.engine = engines::find_engine(arguments.engine).value_or(engines::Engine::interp),
                           .compiler = arguments.compiler.empty() ? "cc" : arguments.compiler,
                           .sanitize = arguments.sanitize};
  if (arguments.timeout) options.time_limit = options.build_time_limit = in_milliseconds(*arguments.timeout);
  return options;
}

std::optional<conformance::Implementation> outside_implementation(const ImplementationArguments& arguments) {
  if (!arguments.official.empty())
    return conformance::official(arguments.official, engine_options(arguments).time_limit);
  if (!arguments.command.empty())
    return conformance::outside_command(split_command(arguments.command),
                                        engine_options(arguments).time_limit);
  return std::nullopt;
}

bool has_enough_passes(const ImplementationArguments& arguments, std::uint64_t passes, std::string_view noun,
                       Answer& answer) {
  if (passes >= arguments.min_passes) return true;
  const std::string reason = passes == 0 ? fmt::format("no {} passed, so nothing was tested", noun)
                                         : fmt::format("only {} passed, and `--min-passes` asks for {}",
                                                       counted(passes, noun), arguments.min_passes);
  print_report(stderr, fmt::format("error: {}\n", reason));
  answer.fields()["reason"] = reason;
  return false;
}

}  // namespace ceu::cli
