// Choosing the contract for a use of a native name, and passing the arguments to it.
#include <algorithm>

#include "semantics/lowering/linker.hpp"

namespace ceu::lowering {

using namespace core;

Linker::Overloads Linker::find(std::string_view role, const std::string& native) {
  const bool is_own = linkage_.own_names.contains(native.substr(0, native.find('.')));
  for (auto importer = importers_.rbegin(); importer != importers_.rend() && !native.empty(); ++importer) {
    if (is_own && importer->environment().is_shipped) continue;
    if (std::vector<CodeId> codes = importer->environment().contracts(role, native); !codes.empty())
      return {&*importer, std::move(codes)};
  }
  return {};
}

// Absent if no contract fits. Otherwise the value, if one is wanted.
std::optional<ExprId> Linker::apply(std::string_view role, const std::string& native, const Arguments& given,
                                    Span use, bool wants_value) {
  Overloads overloads = find(role, native);
  if (overloads.codes.empty()) return std::nullopt;
  const Environment& environment = overloads.importer->environment();
  const Program& from = environment.program;
  std::erase_if(overloads.codes, [&](CodeId code) {
    const std::vector<VarId>& parameters = from[code].parameters;
    const bool is_variadic = !parameters.empty() && environment.kind_of(parameters.back()) == Parameter::rest;
    return is_variadic ? given.size() + 1 < parameters.size() : given.size() != parameters.size();
  });
  std::ranges::stable_partition(
      overloads.codes, [&](CodeId code) { return static_cast<bool>(from[code].result) == wants_value; });
  const auto chosen = std::ranges::find_if(
      overloads.codes, [&](CodeId code) { return accepts(environment, code, overloads.codes, given); });
  if (chosen == overloads.codes.end()) return std::nullopt;

  // A result that the contract does not describe may be one of the pointers given, as `memcpy`'s is.
  const auto carries_no_address = [&](ExprId argument) {
    return Types::is_scalar(build_.type(argument)) ||
           build_.as<expr::Text>(without_casts(argument)) != nullptr;
  };
  if (wants_value && !from[*chosen].result && !std::ranges::all_of(given, carries_no_address))
    return std::nullopt;

  const Span outer = build_.span();
  build_.at(use);
  const CodeId copy = overloads.importer->instantiate(*chosen, "_" + native, use);
  Invocation invocation{copy};
  for (std::size_t i = 0; i < std::max(given.size(), program_[copy].parameters.size()); ++i) {
    const bool is_declared = i < program_[copy].parameters.size();
    const Parameter kind = is_declared ? environment.kind_of(from[*chosen].parameters[i]) : Parameter::rest;
    const bool is_ignored = kind == Parameter::ignored || kind == Parameter::rest;
    if (is_ignored && i < given.size() && build_.runs_c(given[i])) build_.emit(stmt::Evaluate{given[i]});
    if (!is_declared) continue;
    const TypeId type = program_[program_[copy].parameters[i]].type;
    invocation.arguments.push_back(is_ignored ? build_.zero(type) : pass(kind, type, given[i]));
  }
  const VarId returned = program_[copy].result;
  const VarId result =
      wants_value && returned ? build_.temporary(program_[returned].type, "result") : VarId{};
  build_.emit(stmt::Call{std::move(invocation), result});
  build_.at(outer);
  if (!wants_value) return ExprId{};
  return result ? build_.local(result)
                : build_.add(build_.intern(type::Native{}), expr::NativeName{native, false});
}

bool Linker::accepts(const Environment& environment, CodeId contract, const std::vector<CodeId>& rivals,
                     const Arguments& given) const {
  const Program& from = environment.program;
  const std::vector<VarId>& parameters = from[contract].parameters;
  Arguments generic;  // Those for which the overloads have different types of number.
  TypeId generic_type;
  for (std::size_t i = 0; i < std::min(parameters.size(), given.size()); ++i) {
    const TypeId type = from[parameters[i]].type;
    const ExprId argument = given[i];
    const auto differs = [&](CodeId rival) {
      return i < from[rival].parameters.size() && from[from[rival].parameters[i]].type != type;
    };
    const bool is_literal = build_.as<expr::Text>(without_casts(argument)) != nullptr;
    bool fits = true;
    switch (environment.kind_of(parameters[i])) {
      case Parameter::number:
        fits = Types::is_scalar(build_.type(argument)) || build_.is_native(argument);
        if (!std::ranges::any_of(rivals, differs)) break;
        generic.push_back(argument);
        generic_type = type;
        break;
      case Parameter::place:
        fits =
            is_place(program_[argument]) && build_.type(argument) == from.types.as<type::Alias>(type)->target;
        break;
      case Parameter::pointer: {
        const auto* pointer = build_.typed<type::Pointer>(argument);
        fits = pointer != nullptr && (build_.as<expr::Zero>(argument) != nullptr ||
                                      pointer->target == from.types.as<type::Pointer>(type)->target);
        break;
      }
      case Parameter::literal: fits = is_literal; break;
      case Parameter::buffer: fits = is_literal || addressed_byte(argument) != nullptr; break;
      case Parameter::ignored:
      case Parameter::rest: break;
      case Parameter::invalid: fits = false; break;
    }
    if (!fits) return false;
  }
  return generic.empty() || takes_exactly(generic_type, generic);
}

// Whether a macro computes with these arguments in that type, and no conversion changes one of them.
bool Linker::takes_exactly(TypeId type, const Arguments& generic) const {
  const Types& types = program_.types;
  TypeId common = Types::of(Primitive::integer);
  for (const ExprId argument : generic) {
    if (!Types::is_scalar(build_.type(argument))) return false;
    common = types.common(common, build_.type(argument));
  }
  if (Types::is_real(common) != Types::is_real(type) || Types::is_signed(common) != Types::is_signed(type) ||
      types.bits(common) != types.bits(type))
    return false;
  return Types::is_real(type) || Types::is_signed(type) || std::ranges::all_of(generic, [&](ExprId argument) {
           return !Types::is_signed(build_.type(argument)) || build_.constant(argument) >= 0;
         });
}

ExprId Linker::pass(Parameter kind, TypeId type, ExprId argument) {
  if (kind == Parameter::place) return build_.address(type, argument);
  if (kind == Parameter::buffer) return buffer(type, argument);
  return build_.convert(type, kind == Parameter::literal ? without_casts(argument) : argument);
}

ExprId Linker::buffer(TypeId type, ExprId argument) {
  const expr::Element* element = addressed_byte(argument);
  ExprId vector = element != nullptr ? element->vector : ExprId{};
  if (element == nullptr) {
    const ExprId text = without_casts(argument);
    const std::string bytes = build_.as<expr::Text>(text)->bytes + '\0';
    const TypeId byte = Types::of(Primitive::byte);
    vector = build_.local(build_.temporary(
        build_.intern(type::Vector{byte, {Extent::Kind::fixed, bytes.size()}, false}), "literal"));
    for (const char c : bytes)
      build_.emit(stmt::Append{vector, stmt::Append::What::element, build_.integer(byte, c)});
  }
  const ExprId made = build_.local(build_.temporary(type, "buffer"));
  build_.assign(build_.field(made, 0), build_.address(build_.type(build_.field(made, 0)), vector));
  build_.assign(build_.field(made, 1), element != nullptr ? element->index : build_.size(0));
  build_.assign(build_.field(made, 2), build_.boolean(element == nullptr));
  return made;
}

ExprId Linker::without_casts(ExprId pointer) const {
  const auto* cast = build_.as<expr::Unary>(pointer);
  const bool is_cast =
      cast != nullptr && cast->op == UnaryOp::convert && build_.typed<type::Pointer>(pointer) != nullptr;
  return is_cast ? without_casts(cast->operand) : pointer;
}

// The element, if the pointer is `&&v[i]` into a vector of bytes that is not known to be a ring.
const expr::Element* Linker::addressed_byte(ExprId pointer) const {
  const auto* address = build_.as<expr::Unary>(without_casts(pointer));
  const auto* element = address != nullptr && address->op == UnaryOp::address_of
                            ? build_.as<expr::Element>(address->operand)
                            : nullptr;
  const auto* vector = element != nullptr ? build_.typed<type::Vector>(element->vector) : nullptr;
  return vector != nullptr && !vector->ring && vector->element == Types::of(Primitive::byte) ? element
                                                                                             : nullptr;
}

}  // namespace ceu::lowering
