// Which statements and branches of a program's text the machine has run.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "semantics/machine/machine.hpp"
#include "toolchain/reachability.hpp"

namespace ceu::scenarios {

// A statement of the text, or one way out of a test. The tests are those of `if`, of `until` and of a loop's
// range, and the others that the core spells out; one whose condition is a constant is left out.
struct Goal {
  toolchain::Point point;
  Span span;
};

class Coverage {
 public:
  // What environments have added to the program does not count.
  explicit Coverage(const core::Program& program);

  const std::vector<Goal>& goals() const { return goals_; }

  // Makes a machine with these options count, for as long as this lives.
  void watch(machine::Options& options);
  // Makes it report the index of each goal that it meets instead.
  void watch(machine::Options& options, const std::function<void(std::size_t)>& meet) const;

  struct Ratio {
    std::size_t covered = 0;
    std::size_t total = 0;
  };
  Ratio lines() const;
  Ratio branches() const;

  // A tracefile, for genhtml or a CI server.
  std::string lcov() const;

 private:
  static constexpr std::uint32_t no_goal = UINT32_MAX;

  void add_goals(core::StmtId id, bool is_in_text);
  // By file and line: the most that a statement which starts there has run.
  std::map<std::string, std::map<int, std::uint64_t>> line_counts() const;

  const core::Program& program_;
  std::vector<Goal> goals_;
  std::vector<std::uint64_t> counts_;
  // By statement. The goal of `otherwise` follows that of `then`.
  std::vector<std::uint32_t> statement_goals_;
  std::vector<std::uint32_t> then_goals_;
};

}  // namespace ceu::scenarios
