// A command's answer, in the format that was asked for. docs/answer.schema.json describes the JSON.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "cli/commands.hpp"
#include "reports/excuses.hpp"
#include "reports/fingerprints.hpp"
#include "reports/junit.hpp"
#include "reports/sarif.hpp"
#include "semantics/support/spool.hpp"

namespace ceu::cli {

using reports::Finding;
using reports::Json;
using reports::or_null;
using reports::with_place;

class Answer {
 public:
  explicit Answer(Format format) { arguments_.format = format; }
  explicit Answer(const ProgramArguments& arguments);

  Format format() const { return arguments_.format; }

  // Takes a program's diagnostics and waivers, and in text form prints the former on standard error. False if
  // it has an error, or a warning that counts as one.
  bool add_program(const Loaded& loaded);
  // Of an obligation that is not proved. True if a waiver or the baseline excuses it.
  bool add_obligation(Finding finding);
  // Warns of each waiver for a fault that has excused nothing.
  void warn_of_idle_waivers();
  // Both are for SARIF. A finding is in the program that was added last, and a notice is about the run as a
  // whole.
  Finding& add_finding(Finding finding);
  void add_notice(std::string message) { invocation_.notices.push_back(std::move(message)); }
  void add_test(reports::TestCase test) { tests_.push_back(std::move(test)); }

  // The fields that the command adds to the JSON object.
  Json& fields() { return fields_; }
  // For an array or a string among them that may be too long to hold in memory.
  void append_item(const std::string& field, const Json& item);
  void append_text(const std::string& field, std::string_view text);

  // Both print on standard output, in text form only. A report is whole lines, and may be coloured.
  void print(std::string_view text) const;
  void report(std::string_view text) const;

  // Prints the document, if the format has one, and gives the exit status.
  int finish(Verdict verdict);
  // Finishes a run that a limit or an error has stopped.
  int refuse(const std::string& reason);

 private:
  bool add_excusable(Finding finding);
  void list_excuses(Verdict verdict, int status);
  void note(std::string_view message) const;
  void print_json(const Json& document);
  void write_depfile() const;

  ProgramArguments arguments_;
  reports::Excuses excuses_;
  reports::Fingerprints fingerprints_;
  std::shared_ptr<const Source> source_;
  std::string title_;
  std::map<std::string, std::string> files_;  // That were read; for HTML, with their texts.
  int warnings_ = 0;                          // That have no excuse,
  std::map<Severity, int> open_obligations_;  // like these.
  Json diagnostics_ = Json::array();
  Json fields_ = Json::object();
  std::map<std::string, Spool> long_fields_;
  std::vector<Finding> findings_;
  reports::Invocation invocation_;
  std::vector<reports::TestCase> tests_;
};

}  // namespace ceu::cli
