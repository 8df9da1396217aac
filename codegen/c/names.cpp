#include "codegen/c/names.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "semantics/support/c_text.hpp"

namespace ceu::codegen {
namespace {

// The keywords of C and C++.
constexpr std::string_view keywords =
    " alignas alignof and and_eq asm auto bitand bitor bool break case catch char char16_t char32_t char8_t"
    " class co_await co_return co_yield compl concept const const_cast consteval constexpr constinit continue"
    " contract_assert decltype default delete do double dynamic_cast else enum explicit export extern false"
    " float for friend goto if inline int long mutable namespace new noexcept not not_eq nullptr operator or"
    " or_eq private protected public register reinterpret_cast requires restrict return short signed sizeof"
    " static static_assert static_cast struct switch template this thread_local throw true try typedef typeid"
    " typename typeof typeof_unqual union unsigned using virtual void volatile wchar_t while xor xor_eq ";

// The lower-case macros of compilers and C libraries that take no arguments and stand for more than a name.
constexpr std::string_view library_macros =
    " complex errno h_addr h_errno i386 imaginary linux math_errhandling noreturn s6_addr s6_addr16 s6_addr32"
    " sa_handler sa_sigaction si_addr si_addr_lsb si_arch si_band si_call_addr si_fd si_int si_lower"
    " si_overrun si_pid si_pkey si_ptr si_status si_stime si_syscall si_timerid si_uid si_upper si_utime"
    " si_value sigev_notify_attributes sigev_notify_function signgam st_atime st_ctime st_mtime stderr stdin"
    " stdout unix ";

std::string identifier(std::string_view name) {
  std::string result;
  for (const char c : name) result += c == '.' ? "__dot__" : std::string(1, is_word_character(c) ? c : '_');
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
  for (const StmtId id : plan.structure.statements()) {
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

  const auto is_public = [&](VarId id) {
    return plan.references.is_global(id) && plan.homes[id].kind == Home::Kind::frame;
  };
  variables_.resize(program.variables.size());
  for (const VarId id : program.variables.ids()) {
    if (!is_public(id)) continue;
    variables_[id.index] = unique(field(program[id].name), taken, id.index);
  }
  taken.insert(native_.begin(), native_.end());
  for (const VarId id : program.variables.ids()) {
    if (is_public(id)) continue;
    // The generator's own locals, functions and types end in numbers too.
    const std::string name = fmt::format("{}_{}", identifier(program[id].name), id.index);
    const bool looks_generated = name.starts_with("ceu_") || name.starts_with("tceu_");
    variables_[id.index] = unique(looks_generated ? "my_" + name : name, taken, 0);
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
  const auto is_among = [&](std::string_view words) {
    return words.find(" " + plain + " ") != std::string_view::npos;
  };
  const bool forbidden = is_among(keywords) || is_among(library_macros) || macros_.contains(plain);
  return forbidden ? "_" + plain + "_" : plain;
}

// What comments and literals say is not used.
void Names::scan(std::string_view text) {
  std::string_view previous;
  bool after_define = false;
  for (std::size_t at = 0; at < text.size();) {
    const std::string_view token = c_token(text, at);
    const bool is_blank = std::isspace(static_cast<unsigned char>(token[0])) != 0 || token == "\\\n" ||
                          skip_c_comment(text, at) > at;
    at += token.size();
    if (is_blank) continue;
    if (is_word_character(token[0])) native_.emplace(token);
    if (after_define) defined_.emplace(token);
    if (after_define && !text.substr(at).starts_with('(')) macros_.emplace(token);
    after_define = previous == "#" && token == "define";
    previous = token;
  }
}

void Names::scan(const Program& program, ExprId expression) {
  if (const auto* name = as<expr::NativeName>(program, expression)) scan(name->name);
  if (const auto* text = as<expr::NativeText>(program, expression)) {
    std::string whole;
    for (const auto& part : text->text) whole += part.index() == 0 ? std::get<std::string>(part) : " ";
    scan(whole);
  }
}

}  // namespace ceu::codegen
