#include "conformance/outputs.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "semantics/run/line.hpp"
#include "semantics/support/text.hpp"

namespace ceu::conformance {
namespace {

// `long double` holds every integer of 64 bits exactly, on the hosts that ceu-check runs on.
std::optional<long double> number_spelled(std::string_view text) {
  const bool is_negative = text.starts_with('-');
  text = trim(text.substr(is_negative || text.starts_with('+') ? 1 : 0));
  const bool is_hexadecimal = text.starts_with("0x") || text.starts_with("0X");
  std::optional<long double> magnitude =
      run::whole<std::uint64_t>(text.substr(is_hexadecimal ? 2 : 0), is_hexadecimal ? 16 : 10);
  if (!magnitude) magnitude = run::whole<double>(text);
  return magnitude && is_negative ? -*magnitude : magnitude;
}

std::string_view usual_word(std::string_view word) {
  if (word == "on" || word == "yes" || word == "high") return "true";
  if (word == "off" || word == "no" || word == "low") return "false";
  return word == "null" ? "_" : word;
}

// An event, a `data` or a vector, split at its first bracket.
struct Bracketed {
  explicit Bracketed(std::string_view text) : head(trim(text.substr(0, text.find_first_of("([")))) {
    const std::string_view list = trim(text.substr(head.size()));
    is_closed = list.size() >= 2 && list.back() == (list.front() == '(' ? ')' : ']');
    if (is_closed) items = run::items_of(list.substr(1, list.size() - 2));
    is_bare = list.empty();
  }

  std::string_view head;
  std::vector<std::string_view> items;
  bool is_closed = false;
  bool is_bare = false;
};

bool same_value(std::string_view expected, std::string_view actual) {
  if (usual_word(expected) == usual_word(actual)) return true;
  const std::optional<long double> wanted = number_spelled(expected);
  const std::optional<long double> got = number_spelled(actual);
  if (wanted && got) return *wanted == *got && std::signbit(*wanted) == std::signbit(*got);
  const Bracketed left(expected);
  const Bracketed right(actual);
  if (expected == "<data>") return right.is_closed && !right.head.empty();
  if (actual == "<data>") return left.is_closed && !left.head.empty();
  return left.is_closed && right.is_closed && left.head == right.head &&
         std::ranges::equal(left.items, right.items, same_value);
}

}  // namespace

bool same_output(std::string_view expected, std::string_view actual) {
  const Bracketed left(trim(expected));
  const Bracketed right(trim(actual));
  return (left.is_closed || left.is_bare) && (right.is_closed || right.is_bare) && left.head == right.head &&
         std::ranges::equal(left.items, right.items, same_value);
}

}  // namespace ceu::conformance
