#include "semantics/machine/rule.hpp"

#include <algorithm>
#include <array>

namespace ceu::machine {
namespace {

#define CEU_RULE(identifier, name) Rule::identifier,
constexpr std::array all{CEU_RULES(CEU_RULE)};
#undef CEU_RULE

#define CEU_RULE(identifier, name) name,
constexpr std::array names{CEU_RULES(CEU_RULE)};
#undef CEU_RULE

}  // namespace

std::span<const Rule> rules() { return all; }

std::string_view name(Rule rule) { return names[static_cast<std::size_t>(rule)]; }

bool needs_moves(Rule rule) {
  constexpr std::array open{Rule::choose,        Rule::assume,       Rule::attach,    Rule::interrupt,
                            Rule::interrupt_end, Rule::enqueue,      Rule::dequeue,   Rule::thread_start,
                            Rule::thread_run,    Rule::thread_pause, Rule::thread_end};
  return std::ranges::count(open, rule) > 0;
}

}  // namespace ceu::machine
