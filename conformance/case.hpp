// A conformance case: a program with its inputs and expectations in `//@` comments. See docs/conformance.md.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "conformance/observation.hpp"
#include "semantics/support/error.hpp"

namespace ceu::conformance {

// The version of the case format. A case without a `format` line is of version 1.
constexpr int case_format = 1;

// Fails that case alone.
struct BadCase : UserError {
  using UserError::UserError;
};

struct Case {
  enum class Task { check, run, verify };

  std::string name;  // "loops/step"; what comes before the last `/` is its section.
  std::filesystem::path path;
  std::string text;
  std::vector<std::string> dialects{"reference", "0.30"};
  std::vector<std::string> needs;
  std::vector<std::string> inputs;  // Lines of an events file.
  Observation expected;
  std::string
      placed_inputs;  // The inputs, each at the line and column that it has in `text`, if it is there.

  Task task() const;
  std::string section() const;
  std::string events() const;
  std::vector<run::Input> parse_inputs(const core::Program& program) const;  // Throws a BadCase.
};

// Throws a UserError with the file and line of a bad directive.
Case parse_case(std::string name, const std::filesystem::path& path, std::string text);

// The cases in a folder and below, or the one in a file, sorted by name.
std::vector<Case> load_cases(const std::filesystem::path& root);

// The suite that came with this program.
std::filesystem::path default_suite();

// The text of a case that `parse_case` reads back: the comment, then `program`, whose lines those of
// `expected` count.
std::string format_case(const std::string& comment, const Case& model, const std::string& program);

}  // namespace ceu::conformance
