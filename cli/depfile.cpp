#include "cli/depfile.hpp"

#include <fmt/core.h>

#include "semantics/support/error.hpp"
#include "semantics/support/text.hpp"

namespace ceu::cli {
namespace {

std::string make_word(const std::string& file) {
  if (file.find_first_of("\n=;") != std::string::npos)
    throw UserError(fmt::format("make has no way to name the file {}", quoted_text(file)));
  std::string word;
  for (const char c : file) {
    if (c == '$') word += '$';
    if (c == ' ' || c == '\t' || c == '#' || c == ':') word += '\\';
    word += c;
  }
  return word;
}

}  // namespace

// Each input gets a rule of its own, so that make goes on after one has been deleted.
std::string make_rule(const std::string& target, const std::vector<std::string>& inputs) {
  std::string rule = make_word(target) + ":";
  std::string empty_rules;
  for (const std::string& input : inputs) {
    rule += " " + make_word(input);
    empty_rules += make_word(input) + ":\n";
  }
  return rule + "\n" + empty_rules;
}

}  // namespace ceu::cli
