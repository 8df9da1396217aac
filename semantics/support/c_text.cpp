#include "semantics/support/c_text.hpp"

#include <algorithm>

namespace ceu {

std::size_t skip_c_comment(std::string_view text, std::size_t at) {
  if (text.substr(at, 2) == "//") return std::min(text.find('\n', at), text.size());
  return text.substr(at, 2) == "/*" ? std::min(text.find("*/", at + 2), text.size() - 2) + 2 : at;
}

std::string_view c_token(std::string_view text, std::size_t at) {
  if (const std::size_t end = skip_c_comment(text, at); end > at) return text.substr(at, end - at);
  text.remove_prefix(at);
  if (is_word_character(text[0]))
    return text.substr(0, std::find_if_not(text.begin(), text.end(), is_word_character) - text.begin());
  if (text[0] == '"' || text[0] == '\'') {
    for (std::size_t end = 1; end < text.size() && text[end] != '\n'; end += text[end] == '\\' ? 2 : 1) {
      if (text[end] == text[0]) return text.substr(0, end + 1);
    }
  }
  return text.substr(0, text[0] == '\\' ? 2 : 1);
}

}  // namespace ceu
