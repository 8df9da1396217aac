// Results as JUnit's XML, which Jenkins, GitLab and most other CI servers read.
#pragma once

#include <string>
#include <vector>

namespace ceu::reports {

struct TestCase {
  enum class Outcome {
    success,
    failure,
    error,  // It could not be decided.
    skipped,
  };
  std::string suite;
  std::string name;
  Outcome outcome = Outcome::success;
  std::string detail;  // Its first line is the message.
};

std::string junit(const std::string& title, const std::vector<TestCase>& cases);

}  // namespace ceu::reports
