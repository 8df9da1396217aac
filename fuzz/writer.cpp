#include "fuzz/writer.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "fuzz/grammar.hpp"
#include "fuzz/policy.hpp"
#include "semantics/support/error.hpp"

namespace ceu::fuzz {
namespace {

struct Symbol {
  std::string name;  // Empty for a feature or a permission.
  std::string partner;
};

using Scope = std::map<std::string, std::vector<Symbol>, std::less<>>;  // By sort.
using Names = std::map<char, Symbol>;

bool is_feature(std::string_view sort) {
  return std::any_of(features().begin(), features().end(),
                     [&](const Feature& each) { return each.name == sort; });
}

void enter_code(Scope& scope) {
  std::erase_if(scope,
                [](const auto& entry) { return entry.second[0].name.empty() && !is_feature(entry.first); });
  for (auto& [sort, symbols] : scope) {
    for (Symbol& symbol : symbols) {
      if (!symbol.name.empty() && sort[0] >= 'a') symbol.name = "outer." + symbol.name;
    }
  }
}

class Writer {
 public:
  Writer(Dice& dice, int statements) : dice_(dice), fuel_(statements) {}

  void allow(std::string_view sort) { scope_[std::string(sort)] = {{}}; }

  std::string expand(std::string_view rule, Names names = {}) {
    if (rule == "mark") return std::to_string(100 + ++minted_);
    if (rule == "block") return block();
    const Production& production = choose(rule);
    expression_depth_ += static_cast<int>(is_expression(rule));
    std::string text;
    for (const Piece& piece : production.pieces) text += write(piece, names);
    expression_depth_ -= static_cast<int>(is_expression(rule));
    return text;
  }

 private:
  std::string block() {
    ++block_depth_;
    std::string text;
    for (int count = dice_.between(1, sizes.block_length); count > 0; --count, --fuel_)
      text += expand("item") + " ";
    --block_depth_;
    return text;
  }

  bool applies(std::string_view rule, const Production& production) const {
    const bool is_item = rule == "statement" || rule == "declaration";
    if (is_item && production.holds_block && (fuel_ <= 0 || block_depth_ >= sizes.block_depth)) return false;
    if (is_expression(rule) && production.holds_expression && expression_depth_ + 1 >= sizes.expression_depth)
      return false;
    return std::all_of(production.needs.begin(), production.needs.end(), [&](const std::string& sort) {
      return sort[0] == '!' ? !scope_.contains(sort.substr(1)) : scope_.contains(sort);
    });
  }

  const Production& choose(std::string_view rule) {
    static const Grammar rules = parse_grammar(grammar());
    const auto productions = rules.find(rule);
    if (productions == rules.end())
      throw InternalError("the fuzzer's grammar has no rule " + std::string(rule));
    std::vector<const Production*> urn;
    for (const Production& production : productions->second) {
      if (applies(rule, production)) urn.insert(urn.end(), production.weight, &production);
    }
    if (urn.empty())
      throw InternalError("no production of the fuzzer's grammar applies for " + std::string(rule));
    return *dice_.pick(urn);
  }

  // Only these rules declare something for what follows them.
  std::string expand_piece(const Piece& piece, const Names& names) {
    static const std::set<std::string_view> declaring{"item", "declaration", "container", "global", "code"};
    const bool is_scoped = !declaring.contains(piece.text) && !is_expression(piece.text);
    const Scope before = is_scoped || !piece.arguments.empty() ? scope_ : Scope();
    for (const std::string& argument : piece.arguments) {
      if (argument == "^") enter_code(scope_);
      if (argument[0] == '-') scope_.erase(argument.substr(1));
      if (argument[0] == '+') allow(argument.substr(1));
    }
    std::string text;
    for (int count = piece.repeated ? dice_.between(0, sizes.repetitions) : 1; count > 0; --count) {
      text += expand(piece.text, names) + (piece.repeated ? " " : "");
    }
    if (is_scoped) {
      scope_ = before;
    } else {
      scope_.insert(before.begin(), before.end());  // What was hidden.
    }
    return text;
  }

  std::string write(const Piece& piece, Names& names) {
    Symbol& symbol = names[piece.variable];
    switch (piece.kind) {
      case Piece::Kind::text: return piece.text;
      case Piece::Kind::declare:
        scope_[piece.text].push_back(
            {symbol.name + piece.field, piece.arguments.empty() ? "" : names[piece.arguments[0][0]].name});
        return "";
      case Piece::Kind::expand: symbol = {expand_piece(piece, names)}; break;
      case Piece::Kind::pick: symbol = dice_.pick(scope_.at(piece.text)); break;
      case Piece::Kind::mint: symbol = {piece.text + "_" + std::to_string(++minted_)}; break;
      case Piece::Kind::repeat: break;
    }
    return piece.partner ? symbol.partner : symbol.name;
  }

  Dice& dice_;
  Scope scope_;
  int fuel_;
  int minted_ = 0;
  int block_depth_ = 0;
  int expression_depth_ = 0;
};

// A line for each statement, so that the line of a fault says something.
std::string break_lines(std::string text) {
  for (const std::string_view ending : {"; ", " do ", " then ", " with ", "end "}) {
    for (std::size_t at = text.find(ending); at != std::string::npos; at = text.find(ending, at + 1))
      text[at + ending.size() - 1] = '\n';
  }
  for (const auto& [sign, meaning] : {std::pair{"«", "{"}, {"»", "}"}, {"¶", "\n"}}) {
    for (std::size_t at = text.find(sign); at != std::string::npos; at = text.find(sign, at))
      text.replace(at, std::string_view(sign).size(), meaning);
  }
  return text + '\n';
}

}  // namespace

std::string write_program(Dice& dice, int size, const Language& language) {
  Writer writer(dice, sizes.statements * size / 100);
  for (const Feature& feature : features()) {
    const bool is_wanted =
        std::find(language.without.begin(), language.without.end(), feature.name) == language.without.end();
    const bool applies =
        (feature.portable || language.dialect == "reference") && (!feature.is_open || language.is_open);
    if (dice.chance(feature.percent) && is_wanted && applies) writer.allow(feature.name);
  }
  for (const std::string_view permission : {"await", "emit", "leave"}) writer.allow(permission);
  return break_lines(writer.expand("program"));
}

std::vector<std::string> write_inputs(Dice& dice, int size) {
  Writer writer(dice, 0);
  std::vector<std::string> inputs(dice.between(4, 8 + sizes.inputs * size / 100));
  for (std::string& input : inputs) input = writer.expand("input");
  return inputs;
}

}  // namespace ceu::fuzz
