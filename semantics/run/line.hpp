// One line of an events file, for the two readers of its forms.
#pragma once

#include <charconv>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "semantics/run/report.hpp"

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

// Adds the input of a line that is not blank. A string is several, which are numbered from `position`.
void read_input(const core::Program& program, const Line& line, int position, std::vector<Input>& inputs);

// An output as it is printed, or in any spelling that an input may have.
Output read_output(const core::Program& program, const Line& line, std::string_view text);
core::Microseconds read_time(const Line& line, std::string_view text);
// The bytes of `"text"` or `'c'`, with C's escapes; absent if it starts with no quote.
std::optional<std::string> read_quoted(const Line& line, std::string_view text);

// Whether it says what the program should do, and so is no move.
bool is_expectation(const Line& line);

// Where `wanted` first stands outside quotes, or `npos`.
std::size_t find_unquoted(std::string_view text, std::string_view wanted);
// The items between the commas that no brackets or quotes enclose.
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
