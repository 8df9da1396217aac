// The two ways to let a finding stand without failing a build. docs/ci.md is their manual.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "reports/finding.hpp"

namespace ceu::reports {

// A comment `// ceu-check: allow KIND: reason`, for its own line or, if it stands alone, the next one with
// code.
struct Waiver {
  Place comment;
  int line = 0;
  std::string kind;
  std::string reason;
  bool is_used = false;
};

class Excuses {
 public:
  // Both throw a UserError that names the file. A baseline is an earlier answer in SARIF.
  void read_baseline(const std::string& file);
  void read_waivers(const Source& source);

  bool has_baseline() const { return has_baseline_; }
  const std::vector<Waiver>& waivers() const { return waivers_; }

  // Gives the finding its excuse, if it has one.
  void apply(Finding& finding);

 private:
  bool has_baseline_ = false;
  std::map<std::string, Severity> known_;  // By fingerprint.
  std::set<std::string> files_read_;
  std::vector<Waiver> waivers_;
};

}  // namespace ceu::reports
