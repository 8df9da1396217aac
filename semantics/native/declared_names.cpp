#include "semantics/native/declared_names.hpp"

#include <vector>

#include "semantics/support/c_text.hpp"

namespace ceu::native {
namespace {

struct Tokens {
  std::vector<std::string_view> code;
  std::set<std::string> macros;
};

Tokens tokens_of(std::string_view text) {
  Tokens found;
  std::vector<std::string_view> directive;
  for (std::size_t at = 0; at < text.size();) {
    const std::string_view token = c_token(text, at);
    const bool is_blank = skip_c_comment(text, at) != at || static_cast<unsigned char>(token[0]) <= ' ';
    at += token.size();
    if (token == "\n") directive.clear();
    if (is_blank) continue;
    (token == "#" || !directive.empty() ? directive : found.code).push_back(token);
    if (directive.size() == 3 && (directive[1] == "define" || directive[1] == "undef"))
      found.macros.emplace(token);
  }
  return found;
}

}  // namespace

std::set<std::string> macros_in(std::string_view c_text) { return tokens_of(c_text).macros; }

std::set<std::string> names_declared_in(std::string_view c_text) {
  auto [code, names] = tokens_of(c_text);
  int depth = 0;
  bool in_enum = false;
  bool in_initializer = false;
  std::string_view before;
  for (const std::string_view token : code) {
    if (token == "(" || token == "[" || token == "{") ++depth;
    if (token == ")" || token == "]" || token == "}") --depth;
    in_enum = token == "enum" || (in_enum && token != ";");
    if (depth == 0) in_initializer = token == "=" || (in_initializer && token != "," && token != ";");
    // The name of a pointer to a function stands in parentheses.
    const bool is_outside = depth == 0 || (depth == 1 && before == "*" && !in_initializer);
    if (is_word_character(token[0]) && (in_enum || (is_outside && !in_initializer))) names.emplace(token);
    before = token;
  }
  return names;
}

}  // namespace ceu::native
