// The official compiler's command line: four phases, each with options that start with its name.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ceu::dropin {

class Options {
 public:
  // Throws a UserError for an unknown option, a bad value, or phases that do not join up.
  explicit Options(const std::vector<std::string>& arguments);

  // Names come without their dashes, as in "ceu-input".
  bool has(std::string_view name) const { return values_.contains(name); }
  std::optional<std::string> find(std::string_view name) const;
  // Throws a UserError if the option was not given.
  const std::string& require(std::string_view name) const;
  // The value as the shell would split it, since the official compiler hands it to one.
  std::vector<std::string> words(std::string_view name) const;

 private:
  void check_phases() const;

  std::map<std::string, std::string, std::less<>> values_;
};

std::string help_text();

}  // namespace ceu::dropin
