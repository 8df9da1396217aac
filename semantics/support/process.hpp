// Running outside tools, without a shell.
#pragma once

#include <chrono>
#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace ceu {

struct Command {
  std::vector<std::string> arguments;  // The first is the program, looked up in PATH.
  std::filesystem::path input = "/dev/null";
  std::filesystem::path folder;          // The working folder, if not ours.
  std::vector<std::string> environment;  // "NAME=VALUE", besides ours.
  std::chrono::milliseconds time_limit = std::chrono::seconds(60);
  std::size_t output_limit = std::size_t{64} << 20;
  std::optional<std::size_t> memory_limit;
};

struct Completion {
  enum class End { exited, signalled, timed_out, flooded };
  End end = End::exited;
  int code = 0;  // The exit status, or the signal.
  std::string output;
  std::string errors;

  bool succeeded() const { return end == End::exited && code == 0; }
};

std::optional<std::filesystem::path> find_program(const std::string& name);

// Throws a UserError that names the tool and its Debian package, unless the tool is installed.
void require_program(const std::string& name, const std::string& package);

// Runs the command to its end. Past a limit, it is killed with all that it started. It has a
// TMPDIR of its own, which goes with it.
Completion run_command(const Command& command);

}  // namespace ceu
