#include "semantics/lowering/macros.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "semantics/support/c_text.hpp"

namespace ceu::lowering {
namespace {

using Mentions = std::map<std::string, std::uint32_t, std::less<>>;

void note_words(std::string_view text, std::uint32_t offset, Mentions& mentions) {
  for (std::size_t at = 0; at < text.size();) {
    const std::string_view token = c_token(text, at);
    at += token.size();
    if (!is_word_character(token[0])) continue;
    std::uint32_t& first = mentions.try_emplace(std::string(token), offset).first->second;
    first = std::min(first, offset);
  }
}

// Where each word first stands in the C text that the generator puts after all macros.
Mentions first_mentions(const syntax::Tree& tree, const core::Program& program) {
  Mentions mentions;
  for (const core::NativeBlock& block : program.native_blocks) {
    if (!block.before) note_words(block.text, block.span.begin, mentions);
  }
  for (const syntax::Expr& expression : tree.exprs) {
    const auto* native = std::get_if<syntax::expr::NativeText>(&expression.node);
    for (std::size_t i = 0; native != nullptr && i < native->text.size(); ++i) {
      if (const auto* code = std::get_if<std::string>(&native->text[i]))
        note_words(*code, expression.span.begin, mentions);
    }
  }
  return mentions;
}

// Such a macro wraps the C name that it has, and `cpp` has already put the wrapping at each use.
bool names_itself(std::string_view line, const std::string& name) {
  Mentions body;
  note_words(line.substr(line.find(name, std::string_view("#define").size()) + name.size()), 0, body);
  return body.contains(name) || body.contains("_" + name);
}

}  // namespace

void export_macros(const syntax::Tree& tree, const typing::Model& model, bool all, core::Program& program) {
  if (tree.macros.empty()) return;
  const Mentions mentions = first_mentions(tree, program);
  std::vector<core::NativeBlock> blocks;
  auto next = program.native_blocks.begin();
  for (const syntax::Macro& macro : tree.macros) {
    const std::string& name = macro.name.text;
    const auto native = model.natives.find("_" + name);
    const bool is_value = native != model.natives.end() && native->second.used_as_value;
    const bool is_capitals = std::ranges::none_of(name, [](char c) { return c >= 'a' && c <= 'z'; });
    // A macro must not reach C text that stands before it.
    const auto mention = mentions.find(name);
    const bool comes_late = mention != mentions.end() && mention->second < macro.line.begin;
    const std::string_view line = program.source->text(macro.line);
    if (!(is_value || (all && is_capitals && !comes_late)) || names_itself(line, name)) continue;
    for (; next != program.native_blocks.end() && next->span < macro.line; ++next)
      blocks.push_back(std::move(*next));
    blocks.push_back({true, fmt::format("\n#ifndef {}\n{}\n#endif\n", name, line), macro.line, true});
  }
  std::move(next, program.native_blocks.end(), std::back_inserter(blocks));
  program.native_blocks = std::move(blocks);
}

}  // namespace ceu::lowering
