// As much of C's lexis as it takes to tell the words of native text from its comments and literals.
#pragma once

#include <string_view>

namespace ceu {

// Of a name or a number, in C and in Céu.
constexpr bool is_word_character(char c) {
  return (c >= '0' && c <= '9') || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
}

// The offset past the comment at `at`, or `at` itself.
std::size_t skip_c_comment(std::string_view text, std::size_t at);

// The comment, literal, word or other character at `at`. A quote that its line does not close stands alone.
std::string_view c_token(std::string_view text, std::size_t at);

}  // namespace ceu
