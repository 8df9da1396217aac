// What a finding is known by from one version of a program to the next.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "reports/finding.hpp"

namespace ceu::reports {

class Fingerprints {
 public:
  // It stays the same when other lines change, or the blanks and the comment of the finding's own.
  std::string of(const Source& source, const Finding& finding);

 private:
  // For each line of the file, how many equal ones stand above it.
  const std::vector<int>& twins_in(const Source& source, const std::string& file);

  std::map<std::string, std::vector<int>> twins_;
};

}  // namespace ceu::reports
