// The ways to run a program: on the machine, or as generated C on the host or on a simulated board.
#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "codegen/options.hpp"
#include "semantics/core/program.hpp"
#include "semantics/run/report.hpp"

namespace ceu::engines {

enum class Engine { interp, c, avr, cortex_m };

std::span<const Engine> all_engines();
std::string_view name(Engine engine);  // "cortex-m"
std::optional<Engine> find_engine(std::string_view name);

// The target that a program must be loaded for. Null for the machine, which runs any.
const core::Target* required_target(Engine engine);

// All but `engine` concern generated C only.
struct Options {
  Engine engine = Engine::interp;
  std::string compiler = "cc";            // For the host: cc, gcc, clang or tcc.
  std::vector<std::string> cc_arguments;  // They come last, so they can name libraries or change -O.
  bool sanitize = false;                  // ASan and UBSan, on the host with gcc or clang.
  bool strict = false;                    // -Wall -Wextra -Werror, and `state_bytes` must be the true size.
  std::chrono::milliseconds time_limit = std::chrono::seconds(20);  // Of the run.
  std::chrono::milliseconds build_time_limit = std::chrono::minutes(5);
  codegen::Options generator;
};

// Why an engine has no report to give.
enum class Failure {
  build,      // The C compiler or the linker refused the program.
  crash,      // It died without reporting a fault, or a sanitizer stopped it.
  time_out,   // It was still running at the time limit.
  too_large,  // It does not fit the chip's flash or RAM, or printed without end.
};

struct Outcome {
  run::Report report;  // After a failure, only the outputs and the text that came before it.
  std::optional<Failure> failure;
  std::string detail;    // Of a failure: a sentence, then what the tool said.
  bool is_busy = false;  // It is idle, but its `async` blocks have used up their turns and would go on.
};

// Boots the program and feeds it the inputs, as `machine::run` does. Several threads may call it at once.
// Throws a UserError that names the Debian package if a tool is missing.
Outcome execute(const core::Program& program, std::span<const run::Input> inputs,
                const Options& options = {});

// Inputs in the few bytes each that generated C reads, so that a long run takes little memory.
struct Script {
  void add(const core::Program& program, const run::Input& input);

  std::string bytes;
  bool has_long_times = false;
};

using OutputSink = std::function<void(run::Output)>;

// For generated C. The outputs go to the sink instead of the report, and count the script's inputs from 1.
Outcome execute(const core::Program& program, Script script, const Options& options, const OutputSink& sink);

}  // namespace ceu::engines
