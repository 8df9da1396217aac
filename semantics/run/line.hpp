// One line of an events file, for the two readers of its forms.
#pragma once

#include <charconv>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "semantics/run/events.hpp"

namespace ceu::run {

struct Line {
  const std::string& file;
  int number;
  std::string_view text;

  // Without its comment, blanks and final `;`.
  std::string_view content() const;
  // `at` lies within the text.
  [[noreturn]] void fail(std::string_view at, const std::string& message) const;
};

// Adds the input of a line that is not blank. A long time is several.
void read_input(const core::Program& program, const Line& line, int position, std::vector<Input>& inputs);

// The items between the commas that no brackets enclose.
std::vector<std::string_view> items_of(std::string_view list);

// The number, if that is all of the text.
template <class Number, class... Base>
std::optional<Number> whole(std::string_view text, Base... base) {
  Number number{};
  const char* const begin = text.data();
  const auto [end, error] = std::from_chars(begin, begin + text.size(), number, base...);
  return error == std::errc() && end == begin + text.size() ? std::optional(number) : std::nullopt;
}

}  // namespace ceu::run
