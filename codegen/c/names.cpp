#include "codegen/c/names.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

namespace ceu::codegen {
namespace {

// The keywords of C and C++, the lower-case macros of their libraries, and a frame's own members.
constexpr std::string_view reserved =
    " alignas alignof and and_eq asm auto bitand bitor bool break case catch char char16_t char32_t char8_t "
    "class"
    " co_await co_return co_yield compl complex concept const const_cast consteval constexpr constinit "
    "continue"
    " decltype default delete do double dynamic_cast else enum errno explicit export extern false float for"
    " friend goto i386 if inline int linux long mutable namespace new noexcept noreturn not not_eq nullptr "
    "operator"
    " or or_eq private protected public register reinterpret_cast requires restrict return short signed "
    "sizeof"
    " static static_assert static_cast stderr stdin stdout struct switch template this thread_local throw "
    "true"
    " try typedef typeid typename typeof union unix unsigned using virtual void volatile wchar_t while xor "
    "xor_eq ";

bool is_word(char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_'; }

std::string identifier(std::string_view name) {
  std::string result;
  for (const char c : name) result += c == '.' ? "__dot__" : std::string(1, is_word(c) ? c : '_');
  return result.empty() || std::isalpha(static_cast<unsigned char>(result[0])) == 0 ? "t" + result : result;
}

std::string unique(std::string name, std::set<std::string>& taken, std::uint32_t index) {
  while (!taken.insert(name).second) name += fmt::format("_{}", index);
  return name;
}

}  // namespace

Names::Names(const Plan& plan) {
  const Program& program = plan.program;
  for (const core::NativeBlock& block : program.native_blocks) scan(block.text);
  for (const StmtId id : plan.outline.statements()) {
    for_each_expression(program, id, [&](ExprId expression) { scan(program, expression); });
  }
  // In C++, a member may not have the name of a type that its struct uses.
  std::set<std::string> taken;
  for (const TypeId type : program.types.ids()) {
    if (const auto* native = as<type::Native>(program, type)) taken.insert(native->name);
    if (const auto* vector = as<type::Vector>(program, type)) scan(vector->extent.text);
    if (const auto* array = as<type::Array>(program, type)) scan(array->extent.text);
    if (const auto* pool = as<type::Pool>(program, type)) scan(pool->extent.text);
  }

  variables_.resize(program.variables.size());
  for (const VarId id : program.variables.ids()) {
    if (!plan.references.is_global(id)) continue;
    variables_[id.index] = unique(field(program[id].name), taken, id.index);
  }
  taken.insert(native_.begin(), native_.end());
  for (const VarId id : program.variables.ids()) {
    if (plan.references.is_global(id)) continue;
    variables_[id.index] = unique(fmt::format("{}_{}", identifier(program[id].name), id.index), taken, 0);
  }

  taken.clear();
  for (const CodeId id : program.codes.ids()) {
    codes_.push_back(unique(id == Program::root ? "ROOT" : identifier(program[id].name), taken, id.index));
  }
  taken.clear();
  for (const core::DataId id : program.datas.ids()) {
    datas_.push_back(unique(identifier(program[id].name), taken, id.index));
  }
}

bool Names::mentions(const std::string& prefix) const {
  const auto next = native_.lower_bound(prefix);
  return next != native_.end() && next->starts_with(prefix);
}

std::string Names::field(std::string_view name) const {
  const std::string plain = identifier(name);
  // An underscore first, because no name in Céu starts with one.
  const bool forbidden =
      reserved.find(" " + plain + " ") != std::string_view::npos || macros_.contains(plain);
  return forbidden ? "_" + plain + "_" : plain;
}

void Names::scan(std::string_view text) {
  bool after_define = false;
  for (auto next = text.begin(); next != text.end();) {
    const auto start = std::find_if(next, text.end(), is_word);
    next = std::find_if_not(start, text.end(), is_word);
    const std::string word(start, next);
    if (after_define) defined_.insert(word);
    if (after_define && (next == text.end() || *next != '(')) macros_.insert(word);
    after_define = word == "define";
    if (!word.empty()) native_.insert(word);
  }
}

void Names::scan(const Program& program, ExprId expression) {
  if (const auto* name = as<expr::NativeName>(program, expression)) scan(name->name);
  if (const auto* text = as<expr::NativeText>(program, expression)) {
    for (const auto& part : text->text) {
      if (const auto* piece = std::get_if<std::string>(&part)) scan(*piece);
    }
  }
}

}  // namespace ceu::codegen
