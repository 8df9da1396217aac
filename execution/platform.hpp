// How each engine builds generated C and runs it.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "codegen/generate.hpp"
#include "execution/engine.hpp"
#include "semantics/support/process.hpp"

namespace ceu::engines {

// One build and run, in a folder of its own.
struct Job {
  const codegen::Translation& translation;
  const Options& options;
  std::filesystem::path folder;
  const std::string& script;

  std::string source() const { return folder / "app.c"; }
  std::string program() const { return folder / "app"; }
};

// What a run left behind.
struct RunOutput {
  std::string lines;           // The driver's.
  std::string printed;         // Standard output, if it is not among those.
  std::filesystem::path file;  // Has the lines instead, if there may be too many to hold.
};

struct Platform {
  // Throws a UserError unless the tools are installed.
  std::function<void(const Options&)> require_tools;
  // Any C that must follow the common driver in its file.
  std::function<std::string(const Job&)> driver;
  // These write whatever else the command needs into the job's folder.
  std::function<std::vector<std::string>(const Job&)> build_command;
  std::function<std::vector<std::string>(const Job&)> run_command;
  std::function<RunOutput(const Job&, const Completion& run)> collect_output;
  // A board's script is in its flash, and a compiler takes long to find that it does not fit.
  std::size_t max_script_bytes = SIZE_MAX;
};

// Of an engine that runs generated C.
const Platform& platform_of(Engine engine);

// As `execute`, with another way to build and run for the engine's target.
Outcome execute_on(const Platform& platform, const core::Program& program, std::span<const run::Input> inputs,
                   const Options& options);

}  // namespace ceu::engines
