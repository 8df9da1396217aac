#include "execution/platform.hpp"

#include <fmt/core.h>

#include "runtime/files.hpp"
#include "semantics/support/error.hpp"
#include "semantics/support/files.hpp"
#include "semantics/support/text.hpp"

namespace ceu::engines {
namespace {

using Arguments = std::vector<std::string>;

void add(Arguments& arguments, const Arguments& more) {
  arguments.insert(arguments.end(), more.begin(), more.end());
}

// `platform` is the C that runtime/drivers/platform.h asks for.
Arguments compile(const Job& job, std::string_view platform, Arguments command, const Arguments& libraries) {
  const std::string second_source = job.folder / "platform.c";
  write_file(second_source, std::string(runtime::file("drivers/platform.h")).append(platform));
  add(command, job.options.strict ? Arguments{"-Wall", "-Wextra", "-Werror"} : Arguments{"-w"});
  // The C is in a folder of its own, but its `#include "..."` lines mean the user's.
  add(command, {"-I.", "-o", job.program(), job.source(), second_source});
  add(command, job.options.cc_arguments);
  add(command, libraries);
  return command;
}

std::string board_driver(const Job& job, std::string_view file) {
  std::string text = "#define CEU_DRIVER_SCRIPT ";
  for (const char c : job.script)
    text += fmt::format("{},", static_cast<unsigned>(static_cast<unsigned char>(c)));
  return text + "\n" + std::string(runtime::file(file));
}

// Throws unless the cross compiler has its C library.
void require_library(const Arguments& compiler, const std::string& package) {
  Command command = {.arguments = compiler};
  command.arguments.emplace_back("-print-file-name=libc.a");
  if (!ceu::run_command(command).output.starts_with('/')) {
    throw UserError(
        fmt::format("{} has no C library; on Debian, install the package {}", compiler.front(), package));
  }
}

const Platform host = {
    .require_tools =
        [](const Options& options) {
          if (options.compiler == "cc") require_program("cc", "gcc");
        },
    .build_command =
        [](const Job& job) {
          // Many warnings need the optimizer; otherwise it takes longer than most runs.
          Arguments command = {job.options.compiler, job.options.strict ? "-O2" : "-O0"};
          if (job.options.sanitize)
            add(command, {"-g", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"});
          Arguments libraries = {"-lm"};
          if (job.translation.uses_lua) libraries.emplace_back("-llua5.3");
          if (job.translation.uses_threads) libraries.emplace_back("-lpthread");
          return compile(job, runtime::file("drivers/host.c"), command, libraries);
        },
    .run_command =
        [](const Job& job) {
          write_file(job.folder / "script", job.script);
          write_file(job.folder / "report", "");
          return Arguments{job.program(), job.folder / "script", job.folder / "report"};
        },
    .collect_output = [](const Job& job,
                         const Completion& run) { return RunOutput{{}, run.output, job.folder / "report"}; },
};

// runtime/drivers/simavr.c, built for the host. It is a program of its own, so that ceu-check needs no
// libsimavr and a chip that hangs can be killed.
class SimavrRunner {
 public:
  // Built on first use, and removed at exit.
  static std::string path() {
    static const SimavrRunner runner;
    return runner.program();
  }

 private:
  SimavrRunner() {
    require_program("cc", "gcc");
    const std::string source = folder_.path() / "simavr.c";
    write_file(source, runtime::file("drivers/simavr.c"));
    const Completion build = run_command({.arguments = {"cc", "-w", "-o", program(), source, "-lsimavr"}});
    if (build.succeeded()) return;
    throw UserError("the engine avr needs libsimavr; on Debian, install the package libsimavr-dev\n" +
                    std::string(trim(build.errors)));
  }

  std::string program() const { return folder_.path() / "simavr-runner"; }

  TemporaryFolder folder_;
};

const Platform atmega328p = {
    .require_tools =
        [](const Options&) {
          require_program("avr-gcc", "gcc-avr");
          require_library({"avr-gcc", "-mmcu=atmega328p"}, "avr-libc");
          SimavrRunner::path();
        },
    .build_command =
        [](const Job& job) {
          // The linker's RAM starts at 0x60, below the chip's; what is left over is the least stack.
          const Arguments command = {
              "avr-gcc",
              "-mmcu=atmega328p",
              "-std=gnu99",
              "-Os",
              "-DF_CPU=16000000UL",
              "-ffunction-sections",
              "-fdata-sections",
              "-finstrument-functions",
              "-finstrument-functions-exclude-function-list=ceu_driver_,__cyg_,__wrap_",
              "-Wl,--gc-sections,--wrap=abort",
              "-Wl,--defsym=__TEXT_REGION_LENGTH__=32768",
              "-Wl,--defsym=__DATA_REGION_LENGTH__=2048"};
          // The usual `printf` has no reals.
          const bool prints = job.translation.text.find("printf(") != std::string::npos;
          return compile(job, board_driver(job, "drivers/atmega328p.c"), command,
                         prints ? Arguments{"-Wl,-u,vfprintf", "-lprintf_flt", "-lm"} : Arguments{"-lm"});
        },
    .run_command = [](const Job& job) { return Arguments{SimavrRunner::path(), job.program()}; },
    .collect_output = [](const Job&, const Completion& run) { return RunOutput{run.output, {}}; },
    .max_script_bytes = std::size_t{32} << 10,
};

const Platform cortex_m3 = {
    .require_tools =
        [](const Options&) {
          require_program("arm-none-eabi-gcc", "gcc-arm-none-eabi");
          require_program("qemu-system-arm", "qemu-system-arm");
          require_library({"arm-none-eabi-gcc", "-mcpu=cortex-m3", "-mthumb"}, "libnewlib-arm-none-eabi");
        },
    .build_command =
        [](const Job& job) {
          write_file(job.folder / "board.ld", runtime::file("drivers/cortex-m3.ld"));
          return compile(
              job, board_driver(job, "drivers/cortex-m3.c"),
              {"arm-none-eabi-gcc", "-mcpu=cortex-m3", "-mthumb", "-Os", "-nostartfiles",
               "--specs=nosys.specs", "-T", job.folder / "board.ld", "-Wl,--gc-sections,--wrap=abort"},
              {"-lm"});
        },
    .run_command =
        [](const Job& job) {
          return Arguments{"qemu-system-arm",
                           "-machine",
                           "mps2-an385",
                           "-display",
                           "none",
                           "-monitor",
                           "none",
                           "-serial",
                           "none",
                           "-nic",
                           "none",
                           "-chardev",
                           "stdio,id=report",
                           "-semihosting-config",
                           "enable=on,target=native,chardev=report",
                           "-kernel",
                           job.program()};
        },
    .collect_output = [](const Job&, const Completion& run) { return RunOutput{run.output, {}}; },
    .max_script_bytes = std::size_t{4} << 20,
};

}  // namespace

const Platform& platform_of(Engine engine) {
  switch (engine) {
    case Engine::c: return host;
    case Engine::avr: return atmega328p;
    case Engine::cortex_m: return cortex_m3;
    case Engine::interp: break;
  }
  throw InternalError("the machine runs no generated C");
}

}  // namespace ceu::engines
