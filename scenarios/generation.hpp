// Has the verifier's search write tests, and its proofs name the code that no test can reach.
#pragma once

#include <vector>

#include "checker/verify/verify.hpp"
#include "scenarios/coverage.hpp"

namespace ceu::scenarios {

struct GeneratedTest {
  std::vector<run::Move> moves;
  run::Report report;
  std::vector<std::size_t> goals;  // Those that it meets.
};

struct Suite {
  enum class Status {
    covered,
    dead,       // Proved: no run meets it.
    unreached,  // Neither.
  };
  std::vector<GeneratedTest> tests;  // Each meets a goal that no other does.
  std::vector<Status> statuses;      // By goal.
};

// Ends when every goal is covered or dead, or at the timeout.
Suite generate_tests(const core::Program& program, const Coverage& coverage, const verify::Options& options);

}  // namespace ceu::scenarios
