#include "cli/implementations.hpp"

#include <fmt/format.h>
#include <wordexp.h>

#include "semantics/support/error.hpp"
#include "semantics/support/process.hpp"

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
  return {.engine = engines::find_engine(arguments.engine).value_or(engines::Engine::interp),
          .compiler = arguments.compiler.empty() ? "cc" : arguments.compiler,
          .sanitize = arguments.sanitize,
          .time_limit = in_milliseconds(arguments.timeout)};
}

std::optional<conformance::Implementation> outside_implementation(const ImplementationArguments& arguments) {
  if (!arguments.official.empty())
    return conformance::official(arguments.official, in_milliseconds(arguments.timeout));
  if (!arguments.command.empty())
    return conformance::outside_command(split_command(arguments.command), in_milliseconds(arguments.timeout));
  return std::nullopt;
}

}  // namespace ceu::cli
