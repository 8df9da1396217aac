// Builds a sketch's generated C with Debian's Arduino core, and runs it in uno/simulator.c.
#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <sstream>

#include "environments/shipped.hpp"
#include "execution/platform.hpp"
#include "execution/protocol.hpp"
#include "semantics/support/files.hpp"
#include "semantics/support/text.hpp"

namespace ceu::environments {

// What the world does to the board. uno/simulator.c lists the actions.
struct Action {
  int after = 0;  // So many inputs; -1 is before the boot.
  std::string name;
  long a = 0, b = 0, c = 0;  // Of `preempt`, `b` is a line of the sketch.
};

struct UnoRun {
  engines::Outcome outcome;
  std::map<int, std::set<int>> taken;  // Of the vectors that were raised, by `Action::after`.
};

class Uno {
 public:
  using Words = std::vector<std::string>;

  // The core and the simulator are built once.
  static const Uno& board() {
    static const Uno uno;
    return uno;
  }

  UnoRun run(const core::Program& sketch, const std::vector<run::Input>& inputs,
             const std::vector<Action>& world, const std::string& optimization) const {
    std::vector<long> offsets{0};  // In the script, after each input.
    for (const run::Input& input : inputs)
      offsets.push_back(offsets.back() + std::ssize(engines::script(sketch, {&input, 1})) -
                        std::ssize(engines::script(sketch, {})));
    UnoRun result;
    const engines::Platform platform{
        .require_tools = [](const engines::Options&) {},
        .driver = [&](const engines::Job&) { return read_file(sources_ / "board.cpp"); },
        .build_command =
            [&](const engines::Job& job) {
              for (const Action& action : world) {
                if (action.name == "preempt") label_line(job, action.b);
              }
              return compiler({optimization, "-include", "Arduino.h", "-o", job.program(), "-x", "c++",
                               job.source(), "-x", "none", at("core.a"), "-Wl,--gc-sections", "-lm"});
            },
        .run_command =
            [&](const engines::Job& job) {
              std::string lines;
              for (const Action& action : world) {
                lines += fmt::format(
                    "{} {} {} {} {}\n", action.after < 0 ? -1 : offsets.at(action.after), action.name,
                    action.a, action.name == "preempt" ? address_of_line(job, action.b) : action.b, action.c);
              }
              write_file(job.folder / "script", job.script);
              write_file(job.folder / "world", lines);

              return Words{at("simulator"), job.program(), job.folder / "script", job.folder / "world"};
            },
        .collect_output =
            [&](const engines::Job&, const Completion& done) {
              std::istringstream log(done.errors);
              for (int offset = 0, vector = 0; log >> offset >> vector;)
                result.taken[static_cast<int>(std::ranges::find(offsets, offset) - offsets.begin())].insert(
                    vector);
              return engines::RunOutput{done.output};
            }};
    result.outcome = execute_on(platform, sketch, inputs,
                                {.engine = engines::Engine::avr, .time_limit = std::chrono::minutes(2)});
    return result;
  }

 private:
  Uno() {
    const std::filesystem::path core = "/usr/share/arduino/hardware/arduino/avr/cores/arduino";
    Words compile = compiler({"-Os", "-c"});
    Words archive{"avr-ar", "rcs", "core.a"};
    for (const std::filesystem::path file :
         {"HardwareSerial.cpp", "HardwareSerial0.cpp", "Print.cpp", "Stream.cpp", "Tone.cpp", "WMath.cpp",
          "abi.cpp", "hooks.c", "wiring.c", "wiring_analog.c", "wiring_digital.c", "wiring_pulse.c",
          "wiring_shift.c"}) {
      compile.push_back(core / file);
      archive.push_back(file.stem().string() + ".o");
    }
    archive.emplace_back("count_pulse.o");
    succeed(compile);
    succeed(compiler({"-c", "-o", archive.back(), core / "wiring_pulse.S"}));
    succeed(archive);
    succeed({"cc", "-o", "simulator", sources_ / "simulator.c", "-lsimavr"});
  }

  // With the options that `--environment arduino` asks the compiler under.
  static Words compiler(const Words& more) {
    Words command = words_of(fmt::format("{} {} -w -ffunction-sections -fdata-sections",
                                         core::find_target("atmega328p")->compiler,
                                         find_shipped("arduino")->compiler_options));
    command.insert(command.end(), more.begin(), more.end());
    return command;
  }

  std::string at(const std::string& name) const { return folder_.path() / name; }

  std::string succeed(const Words& command) const {
    const Completion done = run_command({.arguments = command, .folder = folder_.path()});
    if (!done.succeeded()) throw std::runtime_error(command[0] + " failed: " + done.errors);
    return done.output;
  }

  // Puts a label, which is no instruction, before the C of that line's first statement.
  static void label_line(const engines::Job& job, long line) {
    std::string text = read_file(job.source());
    const std::size_t at = text.find(fmt::format("\n#line {}\n", line));
    if (at == std::string::npos) throw std::runtime_error(fmt::format("line {} has no C", line));
    write_file(job.source(), text.insert(at, fmt::format("\n__asm__ volatile(\"ceu_line_{}:\");", line)));
  }

  long address_of_line(const engines::Job& job, long line) const {
    const Words symbols = words_of(succeed({"avr-nm", job.program()}));  // An address, a letter and a name.
    const auto name = std::ranges::find(symbols, fmt::format("ceu_line_{}", line));
    return std::stol(*(name - 2), nullptr, 16);
  }

  std::filesystem::path sources_ = CEU_SOURCE_DIR "/environments/uno";
  TemporaryFolder folder_;
};

}  // namespace ceu::environments
