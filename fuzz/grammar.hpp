// The productions of policy.hpp's notation, taken apart.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace ceu::fuzz {

struct Piece {
  enum class Kind { text, expand, pick, repeat, mint, declare };
  Kind kind = Kind::text;
  std::string text;  // The text itself, a rule, a sort, or the start of a new name.
  char variable = '\0';
  bool partner = false;  // Write what was remembered with the symbol.
  bool repeated = false;
  std::string field;
  std::vector<std::string> arguments;
};

struct Production {
  int weight = 1;
  std::vector<std::string> needs;
  std::vector<Piece> pieces;
  bool holds_block = false;
  bool holds_expression = false;
};

using Grammar = std::map<std::string, std::vector<Production>, std::less<>>;

Grammar parse_grammar(std::string_view text);

bool is_expression(std::string_view rule);

}  // namespace ceu::fuzz
