#include "fuzz/grammar.hpp"

#include "semantics/support/text.hpp"

namespace ceu::fuzz {
namespace {

constexpr auto npos = std::string_view::npos;

Piece parse_piece(std::string_view inside) {
  Piece piece{.arguments = words_of(inside)};
  std::string head = piece.arguments.front();
  piece.arguments.erase(piece.arguments.begin());
  piece.partner = head.ends_with('.');
  piece.repeated = head.ends_with('*');
  if (piece.partner || piece.repeated) head.pop_back();

  const std::size_t sign = head.find_first_of(":+=@");
  if (sign == npos && head.size() > 1) {
    piece.kind = Piece::Kind::expand;
    piece.text = head;
    return piece;
  }
  piece.variable = head[0];
  piece.kind = Piece::Kind::repeat;
  if (sign == npos) return piece;
  piece.field = head.substr(1, sign - 1);
  piece.text = head.substr(sign + 1);
  piece.kind = head[sign] == ':'   ? Piece::Kind::pick
               : head[sign] == '+' ? Piece::Kind::mint
               : head[sign] == '=' ? Piece::Kind::declare
                                   : Piece::Kind::expand;
  return piece;
}

Production parse_production(Production production, std::string_view text) {
  while (!text.empty()) {
    const std::size_t length = text[0] == '{' ? text.find('}') + 1 : std::min(text.find('{'), text.size());
    const Piece piece = text[0] == '{' ? parse_piece(text.substr(1, length - 2))
                                       : Piece{.text = std::string(text.substr(0, length))};
    if (piece.kind == Piece::Kind::pick) production.needs.push_back(piece.text);
    if (piece.kind == Piece::Kind::expand) {
      production.holds_block = production.holds_block || piece.text == "block" || piece.text == "trail";
      production.holds_expression = production.holds_expression || is_expression(piece.text);
    }
    production.pieces.push_back(piece);
    text.remove_prefix(length);
  }
  return production;
}

std::vector<std::string> joined_lines(std::string_view text) {
  std::vector<std::string> lines;
  for (const std::string_view line : split_lines(text)) {
    if (line.starts_with(' ')) {
      lines.back().append(" ").append(trim(line));
    } else if (!line.empty()) {
      lines.emplace_back(line);
    }
  }
  return lines;
}

}  // namespace

Grammar parse_grammar(std::string_view text) {
  constexpr std::string_view bar = " | ";
  Grammar grammar;
  for (const std::string& line : joined_lines(text)) {
    const std::vector<std::string> head = words_of(line.substr(0, line.find(':')));
    const Production common{std::stoi(head.at(1)), {head.begin() + 2, head.end()}};
    for (std::string_view rest = trim(std::string_view(line).substr(line.find(':') + 1));;) {
      const std::size_t end = rest.find(bar);
      grammar[head[0]].push_back(parse_production(common, rest.substr(0, end)));
      if (end == npos) break;
      rest.remove_prefix(end + bar.size());
    }
  }
  return grammar;
}

bool is_expression(std::string_view rule) { return rule == "int" || rule == "bool" || rule == "real"; }

}  // namespace ceu::fuzz
