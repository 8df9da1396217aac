#include "lsp/symbols.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "reports/finding.hpp"
#include "semantics/support/c_text.hpp"
#include "semantics/support/text.hpp"

namespace ceu::lsp {
namespace {

// With the parts before it, if it is a subtype's: "Shape.Circle".
std::string word_at(std::string_view text, const Place& cursor) {
  const std::vector<std::string_view> lines = split_lines(text);
  if (cursor.line > std::ssize(lines)) return "";
  const std::string_view line = lines[cursor.line - 1];
  std::size_t begin = 0;
  for (int column = 1; column < cursor.column && begin < line.size(); ++column) {
    for (++begin; begin < line.size() && (line[begin] & 0xC0) == 0x80;) ++begin;
  }
  std::size_t end = begin;
  while (end < line.size() && is_word_character(line[end])) ++end;
  const auto start_of_word = [&](std::size_t at) {
    while (at > 0 && is_word_character(line[at - 1])) --at;
    return at;
  };
  const auto is_capital = [&](std::size_t at) { return at < end && line[at] >= 'A' && line[at] <= 'Z'; };
  begin = start_of_word(begin);
  while (is_capital(begin) && begin > 0 && line[begin - 1] == '.' && is_capital(start_of_word(begin - 1)))
    begin = start_of_word(begin - 1);
  return std::string(line.substr(begin, end - begin));
}

class Finder {
 public:
  Finder(const Unit& unit, std::string word, const Place& cursor)
      : source_(*unit.source),
        tree_(unit.tree),
        model_(unit.model),
        word_(std::move(word)),
        cursor_(cursor) {}

  // What the type checker has resolved a use at the cursor to.
  std::optional<Symbol> by_place() const {
    for (const syntax::ExprId id : tree_.exprs.ids()) {
      const typing::ExprInfo& meaning = model_[id];
      const auto* identifier = tree_.as<syntax::expr::Identifier>(id);
      const auto* field = tree_.as<syntax::expr::Field>(id);
      const auto* invocation = tree_.as<syntax::expr::Invocation>(id);
      if (meaning.entity && ((identifier != nullptr && is_here({identifier->name, tree_[id].span})) ||
                             (field != nullptr && is_here(field->name))))
        return of_entity(model_[meaning.entity]);
      if (invocation == nullptr || !is_here(invocation->name)) continue;
      if (meaning.code) return of_name(model_[meaning.code].name);
      if (meaning.data) return of_name(model_[meaning.data].name);
    }
    return std::nullopt;
  }

  // For declarations, types, and the names that are global.
  std::optional<Symbol> by_name() const {
    const typing::Entity* entity = nullptr;
    const syntax::Name* best = nullptr;
    const auto consider = [&](const syntax::Name& name) {
      if (name.text != word_ || (best != nullptr && (is_below(name) || name.span < best->span))) return false;
      best = &name;
      return true;
    };
    for (const typing::Entity& each : model_.entities) entity = consider(each.name) ? &each : entity;
    if (entity != nullptr) return of_entity(*entity);
    for (const typing::DataSymbol& data : model_.datas) consider(data.name);
    for (const typing::CodeSymbol& code : model_.codes) consider(code.name);
    for (const auto& [name, external] : model_.externals) consider(external.name);
    for (const auto& [name, native] : model_.natives) consider(native.name);
    for (const syntax::Macro& macro : tree_.macros) consider(macro.name);
    return best != nullptr ? std::optional(of_name(*best)) : std::nullopt;
  }

 private:
  bool is_here(const syntax::Name& name) const {
    return name.text == word_ && covers(source_, name.span, cursor_);
  }

  bool is_below(const syntax::Name& name) const {
    const Place place = source_.locate(name.span);
    return place.file == cursor_.file && place > cursor_;
  }

  Symbol of_entity(const typing::Entity& entity) const {
    Symbol symbol = of_name(entity.name);
    const char* alias = entity.aliasing == syntax::Aliasing::none    ? ""
                        : entity.aliasing == syntax::Aliasing::plain ? "alias to "
                                                                     : "option alias to ";
    if (entity.type)
      symbol.summary = fmt::format("{}: {}{}", entity.name.text, alias, model_.show(entity.type));
    if (entity.role == typing::Entity::Role::parameter || entity.role == typing::Entity::Role::public_field)
      symbol.comment.clear();  // It is their code's.
    return symbol;
  }

  Symbol of_name(const syntax::Name& name) const {
    if (name.span == Span{}) return {{}, name.text, "Built in."};
    const Place place = source_.locate(name.span);
    const std::vector<std::string_view> lines = split_lines(source_.text_of_file(place.file));
    if (place.line > std::ssize(lines)) return {name.span, name.text};
    Symbol symbol{name.span, std::string(trim(lines[place.line - 1]))};
    for (int above = place.line - 2; above >= 0 && trim(lines[above]).starts_with("//"); --above)
      symbol.comment.insert(0, std::string(trim(trim(lines[above]).substr(2))) + "\n");
    return symbol;
  }

  const Source& source_;
  const syntax::Tree& tree_;
  const typing::Model& model_;
  const std::string word_;
  const Place& cursor_;
};

}  // namespace

bool covers(const Source& source, Span span, const Place& cursor) {
  if (source.file_of(span) != cursor.file) return false;
  const reports::Remark range = reports::remark_at(source, span, "");
  return range.place <= cursor && cursor <= range.end;
}

std::optional<Symbol> symbol_at(const Unit& unit, std::string_view text, const Place& cursor) {
  std::string word = word_at(text, cursor);
  if (word.empty()) return std::nullopt;
  const Finder finder(unit, std::move(word), cursor);
  const std::optional<Symbol> resolved = finder.by_place();
  return resolved ? resolved : finder.by_name();
}

}  // namespace ceu::lsp
