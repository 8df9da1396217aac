// How options check their values and describe themselves. Only main.cpp includes this, since CLI11 is slow to
// compile.
#pragma once

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <functional>

#include "semantics/support/text.hpp"

namespace ceu::cli {

// CLI11's own checks of a range print hundreds of digits, and let `nan` through.
inline CLI::Validator number_that(const std::function<bool(double)>& fits, const std::string& wanted) {
  return {[=](const std::string& text) {
            double number = 0;
            return CLI::detail::lexical_cast(text, number) && fits(number)
                       ? ""
                       : fmt::format("expected {}, found {}", wanted, quoted_text(text));
          },
          ""};
}

inline CLI::Validator whole_from(int least) {
  return number_that([=](double number) { return number >= least; },
                     fmt::format("a whole number from {}", least));
}

inline CLI::Validator seconds_within(double least, double most) {
  return number_that([=](double number) { return number >= least && number <= most; },
                     fmt::format("seconds from {} to {:.0f}", least, most));
}

// One line an option: `--name VALUE`, two spaces or more, and what it does. The manual page and the bash
// completion are made from these lines.
class HelpFormatter : public CLI::Formatter {
 public:
  std::string make_option(const CLI::Option* option, bool is_positional) const override {
    // CLI11 writes "TEXT:{a,b}" for a choice, and "NAME:FLOAT in [0 - 1]" for a range.
    std::string value = option->get_items_expected_max() == 0 ? "" : option->get_type_name();
    const std::size_t choices = value.find('{');
    value = choices == std::string::npos ? value.substr(0, value.find(':'))
                                         : value.substr(choices + 1, value.size() - choices - 2);
    if (choices != std::string::npos) std::ranges::replace(value, ',', '|');
    std::string names = is_positional ? "" : option->get_name(false, true) + " ";
    names = names.substr(0, names.find('{'));
    const std::string usual = option->get_default_str();
    return fmt::format("  {:26}  {}{}\n", names + value, option->get_description(),
                       usual.empty() || value.empty() ? "" : fmt::format(" ({} by default)", usual));
  }
};

}  // namespace ceu::cli
