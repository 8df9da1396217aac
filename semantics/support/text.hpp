// Small tools for text.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace ceu {

std::vector<std::string_view> split_lines(std::string_view text);
std::vector<std::string> words_of(std::string_view text);
std::string_view trim(std::string_view text);

// Literals that C and Céu both read back as the same value.
std::string string_literal(std::string_view bytes);
std::string real_literal(double value);

// The start of a user's text, in backquotes. A character that does not show, or that would drive a terminal,
// is named instead, as in `<U+200B zero-width space>`.
std::string quoted_text(std::string_view utf8);

// As a user would type it into a shell.
std::string shell_word(const std::string& word);

// "did you mean `count`?" if one of the candidates is a likely misspelling of `name`; otherwise empty.
std::string did_you_mean(std::string_view name, const std::vector<std::string_view>& candidates);

// "1 value", "2 values".
std::string counted(std::size_t count, std::string_view noun);

}  // namespace ceu
