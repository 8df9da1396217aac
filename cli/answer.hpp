// A command's answer, printed as text, JSON or SARIF.
#pragma once

#include <nlohmann/json.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "cli/commands.hpp"

namespace ceu::cli {

using Json = nlohmann::ordered_json;

// {"file", "line", "column"}, added to `object`.
Json with_place(Json object, const Source& source, Span span);

class Answer {
 public:
  explicit Answer(Format format);

  // Takes the diagnostics of a program, and in text form prints them on standard error.
  void add_diagnostics(const Loaded& loaded);
  // A fault or an undecided obligation, for SARIF. `level` is "error" or "warning".
  void add_finding(std::string_view kind, std::string_view level, const std::string& message,
                   const Place& place);

  // The fields that the command adds to the JSON object.
  Json& fields() { return fields_; }
  // Prints on standard output, in text form only.
  void print(std::string_view text) const;

  // Prints the JSON or SARIF document, and gives the verdict's exit status.
  int finish(std::string_view verdict);

 private:
  Format format_;
  Json diagnostics_ = Json::array();
  Json findings_ = Json::array();
  Json fields_ = Json::object();
};

}  // namespace ceu::cli
