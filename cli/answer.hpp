// A command's answer, printed as text, JSON or SARIF. docs/answer.schema.json describes the JSON.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "cli/commands.hpp"
#include "cli/json.hpp"
#include "cli/sarif.hpp"

namespace ceu::cli {

class Answer {
 public:
  explicit Answer(Format format) : format_(format) {}

  // Takes the diagnostics of a program, and in text form prints them on standard error.
  void add_diagnostics(const Loaded& loaded);
  // Both are for SARIF. A notice is about the run as a whole.
  void add_finding(Finding finding) { findings_.push_back(std::move(finding)); }
  void add_notice(std::string message) { notices_.push_back(std::move(message)); }
  // The fields that the command adds to the JSON object.
  Json& fields() { return fields_; }

  // Both print on standard output, in text form only. A report is whole lines, and may be coloured.
  void print(std::string_view text) const;
  void report(std::string_view text) const;

  // Prints the JSON or SARIF document, and gives the verdict's exit status.
  int finish(Verdict verdict);

 private:
  Format format_;
  Json diagnostics_ = Json::array();
  std::vector<Finding> findings_;
  std::vector<std::string> notices_;
  Json fields_ = Json::object();
};

}  // namespace ceu::cli
