// How each engine builds generated C and runs it.
#pragma once

#include <filesystem>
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
  std::string script;

  std::string source() const { return folder / "app.c"; }
  std::string program() const { return folder / "app"; }
};

// What a run left behind.
struct RunOutput {
  std::string lines;    // The driver's.
  std::string printed;  // Standard output, if it is not among those.
};

struct Platform {
  // Throws a UserError unless the tools are installed.
  void (*require_tools)(const Options& options);
  // The C that follows the common driver.
  std::string (*driver)(const Job& job);
  // These write whatever else the command needs into the job's folder.
  std::vector<std::string> (*build_command)(const Job& job);
  std::vector<std::string> (*run_command)(const Job& job);
  RunOutput (*collect_output)(const Job& job, const Completion& run);
};

// Of an engine that runs generated C.
const Platform& platform_of(Engine engine);

}  // namespace ceu::engines
