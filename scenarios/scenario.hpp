// An events file as a test: its moves, and what it expects of the program. docs/testing.md is its manual.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "semantics/run/moves.hpp"
#include "semantics/run/report.hpp"

namespace ceu::scenarios {

// Whether the file has an `expect` line.
bool has_expectations(const std::string& file);

class Scenario {
 public:
  // Throws a UserError with the file, line and column of a bad line.
  Scenario(const core::Program& program, std::string file, std::string_view text);

  const std::vector<run::Move>& moves() const { return moves_; }

  // How the run falls short, as a sentence and then a diff; empty if it does not.
  std::string difference(const run::Report& report) const;

 private:
  // The boot, or a line that starts reactions, and what the lines under it expect.
  struct Step {
    int line = 0;
    std::string text = "(the boot)";
    int last_input = 0;
    std::vector<run::Output> outputs;
  };

  void expect(std::string_view text, int number);
  std::string different_outputs(const run::Report& report) const;
  std::string different_ending(const run::Report& report) const;

  const core::Program& program_;
  std::string file_;
  std::vector<run::Move> moves_;
  std::vector<Step> steps_{1};
  bool has_expectations_ = false;
  std::string ending_;  // "idle", "exit 0", "trap" or "trap KIND"; empty if any but a trap will do.
  int ending_line_ = 0;
};

// The text of a scenario that expects just what the run did.
std::string record(const core::Program& program, std::span<const run::Move> moves, const run::Report& report);

// "LED(true) at 1s"; without the time while it is 0, or not known.
std::string timed(const run::Output& output);

}  // namespace ceu::scenarios
