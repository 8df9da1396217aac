// The commands, and what the command line asked of each. Each returns its exit status.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "checker/rules/load.hpp"
#include "toolchain/verdict.hpp"

namespace ceu::cli {

using toolchain::Verdict;
using enum toolchain::ExitStatus;

enum class Format { text, json, sarif, junit, html };

inline std::chrono::milliseconds in_milliseconds(double seconds) {
  return std::chrono::milliseconds(static_cast<std::int64_t>(seconds * 1000));
}

// What every command that reads a program takes.
struct ProgramArguments {
  LoadOptions load;
  bool target_given = false;
  Format format = Format::text;
  std::string dump;  // "syntax", "core" or "smt": print that stage.
  bool warnings_as_errors = false;
  std::string baseline;
  std::string depfile;
  std::string depfile_target;
  std::string options_file;  // That was read, if any.
  // The options above as the user would type them again, for a replay command.
  std::vector<std::string> replay_flags;
};

struct CheckArguments {
  std::vector<std::string> files;
};

struct RunArguments {
  std::string file;
  std::vector<std::string> events;  // Files, or folders of them.
  std::string vcd;
  std::string coverage;
  std::vector<std::string> requirements;  // Without any, all of them.
  std::string engine = "interp";
  bool trace = false;
  bool skip_native = false;
  std::string compiler = "cc";
  std::vector<std::string> cc_arguments;
  bool sanitize = false;
  std::optional<double> timeout;  // Seconds.
};

struct CompileArguments {
  std::string file;
  std::string output;
  bool line_directives = true;
  bool verified = false;
  double timeout = 30;  // Of the verifier, in seconds.
};

struct CoverArguments {
  std::string file;
  std::string folder;
  double timeout = 60;  // Seconds.
};

// What `conform` and `fuzz` test: an engine, unless `official` or `command` is given.
struct ImplementationArguments {
  std::string engine;
  std::string compiler;
  bool sanitize = false;
  std::string official;
  std::string command;
  std::vector<std::string> without;  // Optional features that it lacks.
  std::string dialect;
  std::optional<double> timeout;  // Seconds for each program.
  std::uint64_t min_passes = 1;
  int jobs = 1;
};

struct ConformArguments {
  std::string suite;
  std::string only;
  std::string skip;
  std::string known_failures;
  std::string export_folder;
  std::string format = "text";
};

struct FuzzArguments {
  std::optional<std::uint64_t> seed;
  std::optional<std::uint64_t> count;
  double time = 0;  // Seconds.
  std::string shard = "1/1";
  int loose = 20;
  int verify = 5;
  std::vector<std::string> soundness;  // All, if empty.
  std::optional<std::uint64_t> verifier_seed;
  std::uint64_t max_failures = 5;
  std::string save = "fuzz-failures";
  std::string replay;
  std::string format = "text";
};

// Prints the syntax or the core of a program, instead of any command.
int dump(const ProgramArguments& program, const std::vector<std::string>& files);
int check(const ProgramArguments& program, const CheckArguments& arguments);
int run(const ProgramArguments& program, const RunArguments& arguments);
int compile(const ProgramArguments& program, const CompileArguments& arguments);
int cover(const ProgramArguments& program, const CoverArguments& arguments);
int explain(const std::string& kind);  // Without one, lists the kinds.
int conform(const ImplementationArguments& which, const ConformArguments& arguments);
int fuzz(const ImplementationArguments& which, const FuzzArguments& arguments);

}  // namespace ceu::cli
