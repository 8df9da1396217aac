#include "dropin/phases.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>

#include "codegen/generate.hpp"
#include "semantics/support/error.hpp"
#include "semantics/support/files.hpp"
#include "semantics/support/process.hpp"
#include "semantics/support/text.hpp"

namespace ceu::dropin {
namespace {

using Words = std::vector<std::string>;

constexpr std::chrono::hours tool_time{1};
constexpr std::size_t preprocessor_memory = std::size_t{1} << 30;

void append(Words& words, const Words& more) { words.insert(words.end(), more.begin(), more.end()); }

void print(std::FILE* stream, std::string_view text) { std::fwrite(text.data(), 1, text.size(), stream); }

// A path that no tool takes for an option.
std::string as_operand(const std::string& path) {
  return path != "-" && path.starts_with('-') ? "./" + path : path;
}

// The option names a program, or else is a command such as `ccache gcc`.
Words tool(const Options& options, std::string_view option, const std::string& otherwise) {
  const std::string given = options.find(option).value_or(otherwise);
  const Words words = find_program(given) || !options.has(option) ? Words{given} : options.words(option);
  if (words.empty() || !find_program(words.front())) {
    throw UserError(fmt::format("there is no program {}; install it, or name another with `--{}`",
                                quoted_text(given), option));
  }
  return words;
}

// Passes on what the tool says on standard error, and gives the rest.
std::string run_tool(Command command) {
  command.time_limit = tool_time;
  if (std::ranges::count(command.arguments, "-") > 0) command.input = "/dev/stdin";
  Completion done = run_command(command);
  print(stderr, done.errors);
  if (done.succeeded()) return std::move(done.output);
  const std::string& name = command.arguments.front();
  if (done.end == Completion::End::exited)
    throw UserError(fmt::format("`{}` ended with status {}", name, done.code));
  if (done.end == Completion::End::signalled)
    throw UserError(fmt::format("`{}` was ended by signal {}", name, done.code));
  throw UserError(fmt::format("`{}` is past the limit of {} h or {} MiB of output", name, tool_time.count(),
                              command.output_limit >> 20));
}

std::string preprocess(const Options& options) {
  Words command = tool(options, "pre-exe", "cpp");
  append(command, {"-C", "-dD"});
  append(command, options.words("pre-args"));
  command.push_back(as_operand(options.require("pre-input")));
  return run_tool({.arguments = command, .memory_limit = preprocessor_memory});
}

// What the C compiler predefines, under those of its arguments that choose a processor.
std::string compiler_macros(const Options& options) {
  Words command = tool(options, "cc-exe", "gcc");
  std::ranges::copy_if(options.words("cc-args"), std::back_inserter(command), [](const std::string& word) {
    return word.starts_with("-m") || word.starts_with("--target=");
  });
  append(command, {"-xc", "-E", "-dM", "-"});
  return run_command({.arguments = command}).output;
}

// The official command line has no target, since its C leaves every width to the C compiler. So the target is
// told from that compiler's macros, or from those that an Arduino Makefile gives the preprocessor.
const core::Target& choose_target(const Options& options, std::string_view program) {
  if (const char* name = std::getenv("CEU_TARGET"); name != nullptr && *name != '\0') {
    if (const core::Target* target = core::find_target(name)) return *target;
    throw UserError(fmt::format("CEU_TARGET is host, atmega328p or cortex-m3, not {}", quoted_text(name)));
  }
  const std::string macros = options.has("cc") ? compiler_macros(options) : "";
  const auto defines = [&](std::string_view start) {
    const std::string line = fmt::format("\n#define {}", start);
    return (options.has("cc") ? std::string_view(macros) : program).find(line) != std::string_view::npos;
  };
  if (defines("__SIZEOF_INT__ 2") || defines("ARDUINO_ARCH_AVR")) return *core::find_target("atmega328p");
  if (defines("ARDUINO_ARCH_") || (defines("__SIZEOF_POINTER__ 4") && core::host_target().pointer_bits != 32))
    return *core::find_target("cortex-m3");
  return core::host_target();
}

// The main file of 0.40 defines macros for the program, so it goes where the program marks its place.
std::string join_with_environment(const Options& options, std::string program) {
  const auto contents = [&](std::string_view option) {
    return options.has(option) ? read_file(options.require(option)) + "\n" : "";
  };
  const std::size_t marker = program.find(codegen::main_file_marker);
  if (marker == std::string::npos) {
    program += contents("env-main");
  } else {
    program.replace(marker, codegen::main_file_marker.size(), contents("env-main"));
  }
  return contents("env-types") + contents("env-threads") + program;
}

void compile_c(const Options& options, const std::string& file) {
  Words command = tool(options, "cc-exe", "gcc");
  append(command, {"-xc", as_operand(file), "-o", as_operand(options.require("cc-output"))});
  append(command, options.words("cc-args"));
  print(stdout, run_tool({.arguments = command}));
}

void keep_inputs(const Options& options, std::string_view output) {
  if (options.find(output).value_or("-") == "-") return;
  for (const auto& [input, producer] : {std::pair("pre-input", ""),
                                        {"ceu-input", "pre"},
                                        {"env-types", ""},
                                        {"env-threads", ""},
                                        {"env-ceu", "ceu"},
                                        {"env-main", ""},
                                        {"cc-input", "env"}}) {
    if (options.has(input) && !options.has(producer))
      refuse_to_replace(options.require(input), options.require(output));
  }
}

// A phase's output goes to its file; without one, to standard output if no phase follows.
void deliver(const Options& options, std::string_view output, std::string_view next, std::string_view text) {
  if (const std::string file = options.find(output).value_or("-"); file != "-") return write_file(file, text);
  if (!options.has(next)) print(stdout, text);
}

bool run_phases(const Options& options) {
  for (const char* output : {"pre-output", "ceu-output", "env-output", "cc-output"})
    keep_inputs(options, output);
  std::string text;
  if (options.has("pre")) {
    text = preprocess(options);
    deliver(options, "pre-output", "ceu", text);
  }
  if (options.has("ceu")) {
    const std::string& file = options.require(options.has("pre") ? "pre-input" : "ceu-input");
    if (!options.has("pre")) text = read_text(file);
    std::optional<std::string> c = translate(options, choose_target(options, text), input_name(file), text);
    if (!c) return false;
    text = std::move(*c);
    deliver(options, "ceu-output", "env", text);
  }
  if (options.has("env")) {
    text = join_with_environment(options, options.has("ceu") ? text : read_file(options.require("env-ceu")));
    deliver(options, "env-output", "cc", text);
  }
  if (options.has("cc")) {
    const TemporaryFolder scratch;
    std::string file = options.find(options.has("env") ? "env-output" : "cc-input").value_or("-");
    if (options.has("env") && file == "-") write_file(file = scratch.path() / "app.c", text);
    compile_c(options, file);
  }
  return true;
}

}  // namespace

std::string release() {
  const char* name = std::getenv("CEU_DIALECT");
  return name == nullptr || *name == '\0' ? "0.30" : name;
}

int run(const std::vector<std::string>& arguments) {
  const Options options(arguments);
  if (options.has("help")) {
    print(stdout, help_text());
  } else if (options.has("version")) {
    print(stdout, fmt::format("ceu {} (ceu-check {})\n", release(), CEU_VERSION));
  } else if (!run_phases(options)) {
    return EXIT_FAILURE;
  }
  return EXIT_SUCCESS;
}

}  // namespace ceu::dropin
