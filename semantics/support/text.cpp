#include "semantics/support/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <iterator>
#include <numeric>
#include <sstream>

namespace ceu {
namespace {

// Insertions, deletions, replacements and swaps of neighbours, whatever the case.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  const auto same = [](char x, char y) { return std::tolower(x & 0xFF) == std::tolower(y & 0xFF); };
  std::vector<std::size_t> older(b.size() + 1);
  std::vector<std::size_t> previous(b.size() + 1);
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    older.swap(previous);
    previous.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] =
          std::min({previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (same(a[i - 1], b[j - 1]) ? 0 : 1)});
      if (i > 1 && j > 1 && same(a[i - 1], b[j - 2]) && same(a[i - 2], b[j - 1]))
        row[j] = std::min(row[j], older[j - 2] + 1);
    }
  }
  return row[b.size()];
}

struct Invisible {
  char32_t first, last;
  std::string_view name;
};

// The first range that has a character names it.
constexpr Invisible invisibles[]{
    {0x00, 0x08, "control character"},
    {0x0A, 0x1F, "control character"},
    {0x7F, 0x9F, "control character"},
    {0xA0, 0xA0, "no-break space"},
    {0xAD, 0xAD, "soft hyphen"},
    {0x34F, 0x34F, "grapheme joiner"},
    {0x61C, 0x61C, "direction mark"},
    {0x115F, 0x1160, "filler"},
    {0x180E, 0x180E, "vowel separator"},
    {0x2000, 0x200A, "typographic space"},
    {0x200B, 0x200B, "zero-width space"},
    {0x200C, 0x200C, "zero-width non-joiner"},
    {0x200D, 0x200D, "zero-width joiner"},
    {0x200E, 0x200F, "direction mark"},
    {0x2028, 0x2029, "line separator"},
    {0x202A, 0x202E, "direction mark"},
    {0x202F, 0x202F, "narrow no-break space"},
    {0x205F, 0x205F, "typographic space"},
    {0x2060, 0x2060, "word joiner"},
    {0x2061, 0x206F, "format character"},
    {0x3000, 0x3000, "ideographic space"},
    {0x3164, 0x3164, "filler"},
    {0xFE00, 0xFE0F, "variation selector"},
    {0xFEFF, 0xFEFF, "byte-order mark"},
    {0xE0000, 0xE0FFF, "tag character"},
};

// `character` is the bytes of one.
std::string made_visible(std::string_view character) {
  char32_t code = character[0] & (character.size() == 1 ? 0xFF : 0xFF >> (character.size() + 1));
  for (const char next : character.substr(1)) code = code << 6 | (next & 0x3F);
  for (const auto& [first, last, name] : invisibles) {
    if (first <= code && code <= last)
      return fmt::format("<U+{:04X} {}>", static_cast<std::uint32_t>(code), name);
  }
  return std::string(character);
}

}  // namespace

std::vector<std::string_view> split_lines(std::string_view text) {
  std::vector<std::string_view> lines;
  while (!text.empty()) {
    lines.push_back(text.substr(0, text.find('\n')));
    text.remove_prefix(std::min(lines.back().size() + 1, text.size()));
  }
  return lines;
}

std::vector<std::string> words_of(std::string_view text) {
  std::istringstream stream{std::string(text)};
  return {std::istream_iterator<std::string>(stream), {}};
}

std::string_view trim(std::string_view text) {
  constexpr std::string_view blanks = " \t\r\n";
  text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
  return text.substr(0, text.find_last_not_of(blanks) + 1);
}

std::string string_literal(std::string_view bytes) {
  std::string literal = "\"";
  for (const char c : bytes) {
    const auto code = static_cast<unsigned char>(c);
    if (c == '\n') {
      literal += "\\n";
    } else if (c == '"' || c == '\\' ||
               (c == '?' && literal.back() == '?')) {  // `??` would start a trigraph.
      literal += {'\\', c};
    } else if (code < ' ' || code > '~') {
      literal += fmt::format("\\{:03o}", code);
    } else {
      literal += c;
    }
  }
  return literal + '"';
}

std::string real_literal(double value) {
  const std::string digits = fmt::to_string(value);
  return digits.find_first_of(".en") == std::string::npos ? digits + ".0" : digits;
}

std::string did_you_mean(std::string_view name, const std::vector<std::string_view>& candidates) {
  constexpr std::size_t longest = 64;
  if (name.size() > longest) return "";
  std::size_t least = std::min<std::size_t>(name.size() / 3, 3) + 1;
  std::string_view best;
  for (const std::string_view candidate : candidates) {
    if (candidate.size() > name.size() + least || candidate.size() + least < name.size()) continue;
    const std::size_t distance = edit_distance(name, candidate);
    if (distance < least || (distance == least && candidate < best)) {
      least = distance;
      best = candidate;
    }
  }
  return best.empty() ? "" : fmt::format("did you mean `{}`?", best);
}

std::string quoted_text(std::string_view utf8) {
  constexpr std::size_t most_shown = 60;
  constexpr std::size_t longest_character = 4;
  std::string text;
  std::size_t shown = 0;
  while (shown < std::min(utf8.size(), most_shown)) {
    const std::size_t start = shown++;
    while (shown < std::min(utf8.size(), start + longest_character) && (utf8[shown] & 0xC0) == 0x80) ++shown;
    text += made_visible(utf8.substr(start, shown - start));
  }
  return fmt::format("`{}{}`", text, shown < utf8.size() ? "..." : "");
}

std::string shell_word(const std::string& word) {
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 ||
           std::string_view("_-./=+:,").find(static_cast<char>(c)) != std::string_view::npos;
  };
  if (!word.empty() && std::all_of(word.begin(), word.end(), is_plain)) return word;
  std::string quoted = "'";
  for (char c : word) quoted += c == '\'' ? "'\\''" : std::string(1, c);
  return quoted + "'";
}

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

}  // namespace ceu
