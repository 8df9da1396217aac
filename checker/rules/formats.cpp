// A board's C library leaves out parts of `printf`, and then prints something else without a word.
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "checker/rules/queries.hpp"
#include "semantics/support/text.hpp"

namespace ceu::rules {
namespace {

using namespace syntax;

// The literal format of a call of the `printf` family. Absent for any other expression.
ExprId format_argument(const Tree& tree, ExprId id) {
  static const std::map<std::string_view, std::size_t> positions{
      {"_printf", 0}, {"_fprintf", 1}, {"_sprintf", 1}, {"_snprintf", 2}};
  const auto* call = tree.as<expr::NativeCall>(id);
  const auto* callee = call != nullptr ? tree.as<expr::NativeName>(call->callee) : nullptr;
  const auto position = callee != nullptr ? positions.find(callee->name) : positions.end();
  if (position == positions.end() || position->second >= call->arguments.size()) return {};
  const ExprId format = call->arguments[position->second];
  return tree.is<expr::String>(format) ? format : ExprId{};
}

// Each from its `%` to its conversion's letter.
std::vector<std::string_view> directives_in(std::string_view format) {
  std::vector<std::string_view> directives;
  for (std::size_t start = format.find('%'); start != std::string_view::npos;) {
    const std::size_t letter = format.find_first_not_of("-+ #0123456789.*hljztL", start + 1);
    if (letter == std::string_view::npos) break;
    directives.push_back(format.substr(start, letter + 1 - start));
    start = format.find('%', letter + 1);
  }
  return directives;
}

}  // namespace

void warn_of_unsupported_formats(const Subject& subject) {
  const core::Target& target = subject.model.types.target();
  const std::vector<std::string> lacked = words_of(target.printf_lacks);
  for (const ExprId id : subject.tree.exprs.ids()) {
    const ExprId format = format_argument(subject.tree, id);
    if (!format) continue;
    for (const std::string_view directive : directives_in(subject.tree.as<expr::String>(format)->bytes)) {
      const auto is_used = [&](const std::string& part) {
        return directive.find(part) != std::string_view::npos;
      };
      if (std::ranges::none_of(lacked, is_used)) continue;
      subject.diagnostics
          .report(DiagnosticKind::unsupported_format, subject.tree[format].span,
                  fmt::format("the C library of {} does not print `{}`", target.name, directive))
          .suggest("convert the value with `as s32`, and print it with `%ld`");
    }
  }
}

}  // namespace ceu::rules
