#include "semantics/machine/rule.hpp"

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

}  // namespace ceu::machine
