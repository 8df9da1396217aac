// Native names, calls and text, which a linker may know more about; and the primitives of an environment.
#include <fmt/format.h>

#include "semantics/lowering/lowerer.hpp"

namespace ceu::lowering {

using namespace core;
using syntax::NativeModifier;
namespace surface_expr = syntax::expr;

// An expression is not read if it is assigned to, called, has its address or a part taken, or stands in C
// text.
void Lowerer::find_native_places() {
  const auto add = [&](Syntax place) {
    while (place && native_places_.insert(place).second) {
      const auto* modified = tree_.as<surface_expr::Modified>(place);
      const auto* cast = tree_.as<surface_expr::As>(place);
      place = modified != nullptr                            ? modified->operand
              : cast != nullptr && model_[place].is_location ? cast->operand
                                                             : Syntax{};
    }
  };
  for (const syntax::Stmt& statement : tree_.stmts) std::ranges::for_each(statement.targets, add);
  for (const Syntax id : tree_.exprs.ids()) {
    add(tree_.operand_of(syntax::UnaryOp::pointer, id));
    add(tree_.operand_of(syntax::UnaryOp::alias, id));
    if (const auto* field = tree_.as<surface_expr::Field>(id)) add(field->base);
    if (const auto* index = tree_.as<surface_expr::Index>(id)) add(index->base);
    if (const auto* call = tree_.as<surface_expr::NativeCall>(id)) add(call->callee);
    if (tree_.is<surface_expr::NativeText>(id)) syntax::for_each_operand(tree_[id], add);
  }
}

ExprId Lowerer::native_value(ExprId native, Syntax id) {
  return links_ && !native_places_.contains(id) ? linker_->read(native, span_of(id)) : native;
}

// An argument that is a location, and waits in a temporary while those after it are evaluated.
struct Lowerer::CopiedArgument {
  Syntax location;
  std::unordered_map<Syntax, ExprId> operands;  // Of the location, as `pin` has evaluated them.
  ExprId copy;
  ExprId before;
};

// A macro such as `bitWrite` assigns to its argument, and that must reach the location, not just its copy.
ExprId Lowerer::copy_back(ExprId call, bool wants_value, const std::vector<CopiedArgument>& copies) {
  if (copies.empty()) return call;
  if (call && !wants_value) build_.emit(stmt::Evaluate{call});
  const ExprId result = wants_value ? build_.hold(call) : ExprId{};
  for (const CopiedArgument& argument : copies) {
    build_.when(build_.binary(BinaryOp::not_equal, argument.copy, argument.before), [&] {
      pinned_.insert(argument.operands.begin(), argument.operands.end());
      assign_to(expression(argument.location), argument.copy);
    });
  }
  return result;
}

// The stored pointer that the value is, perhaps after casts; or else absent.
ExprId Lowerer::stored_pointer(ExprId value) const {
  const auto* cast = build_.as<expr::Unary>(value);
  if (cast != nullptr && (cast->op == UnaryOp::convert || cast->op == UnaryOp::coerce))
    return Types::is_scalar(build_.type(value)) ? ExprId{} : stored_pointer(cast->operand);
  const bool is_stored = build_.typed<type::Pointer>(value) != nullptr && is_place(program_[value]);
  return is_stored && !build_.runs_c(value) ? value : ExprId{};
}

// To give C a pointer is to use it.
void Lowerer::hand_over(ExprId value, Syntax id) {
  const ExprId pointer = stored_pointer(value);
  if (!pointer) return;
  build_.check(Fault::dangling_reference, build_.negation(build_.test(UnaryOp::has_ended, pointer)),
               span_of(id), fmt::format("what `{}` points to has ended or moved", text_of(id)));
}

// Of a call or of C text. Absent if a contract has left nothing to evaluate.
ExprId Lowerer::native_call(Syntax id, bool wants_value) {
  const core::StmtId first{static_cast<std::uint32_t>(program_.stmts.size())};
  ExprId native;
  std::vector<CopiedArgument> copies;
  if (const auto* call = tree_.as<surface_expr::NativeCall>(id)) {
    const NativeModifier modifier = modifier_of(call->callee);
    const ExprId callee = expression(call->callee);
    const bool pure = modifier == NativeModifier::pure;
    const bool is_printf = native_name(program_, callee) == "_printf";
    const auto acts = [&](Syntax argument) { return has_effects(argument); };
    const auto last_to_act = std::find_if(call->arguments.rbegin(), call->arguments.rend(), acts);
    std::vector<ExprId> values = in_order(call->arguments, [&](std::size_t i) {
      const Syntax argument = call->arguments[i];
      const bool is_copied = static_cast<std::ptrdiff_t>(i) + 1 < call->arguments.rend() - last_to_act;
      if (!is_copied || pure || is_printf || !model_[argument].is_location ||
          !Types::is_scalar(model_[argument].type) || tree_.operand_of(syntax::UnaryOp::length, argument))
        return expression(argument);
      pin(argument);
      CopiedArgument& copied = copies.emplace_back(argument, pinned_);
      copied.before = build_.hold(expression(argument));
      copied.copy = build_.local(build_.temporary(build_.type(copied.before)));
      build_.assign(copied.copy, copied.before);
      return copied.copy;
    });
    for (std::size_t i = 0; (links_ || is_printf) && i < values.size(); ++i)
      hand_over(values[i], call->arguments[i]);
    native = build_.add(model_[id].type,
                        expr::NativeCall{callee, std::move(values), pure,
                                         !pure && modifier != NativeModifier::nohold, !pure && !is_printf});
  } else {
    native = inline_c(id);
  }
  if (!links_) return copy_back(native, wants_value, copies);
  // What C makes a place of must stay C, but it runs all the same.
  if (!native_places_.contains(id))
    return copy_back(linker_->call(native, first, span_of(id), wants_value), wants_value, copies);
  if (build_.runs_c(native)) linker_->havoc(span_of(id));
  return native;
}

ExprId Lowerer::native_element(ExprId array, ExprId index, Syntax id, bool past_end) {
  if (const std::optional<std::uint64_t> length = links_ ? linker_->length_of(array) : std::nullopt) {
    index = build_.once(index);
    build_.check(Fault::out_of_bounds, below(index, build_.size(*length), past_end), span_of(id),
                 fmt::format("the index is past the {} elements of `{}`", *length,
                             text_of(tree_.as<surface_expr::Index>(id)->base)));
  }
  const ExprId element = build_.add(model_[id].type, expr::NativeElement{array, index});
  return build_.is_native(element) ? native_value(element, id) : element;
}

// A contract may have given the pointer a type.
ExprId Lowerer::native_referent(Syntax pointer, Span span) {
  const ExprId value = build_.once(expression(pointer));
  if (build_.typed<type::Pointer>(value) != nullptr) return dereference(value, span, text_of(pointer));
  build_.check(Fault::null_pointer,
               build_.binary(BinaryOp::not_equal, value, build_.zero(of(Primitive::integer))), span,
               fmt::format("`{}` is null", text_of(pointer)));
  return build_.referent(build_.is_native(value) ? value
                                                 : build_.convert(build_.intern(type::Native{}), value));
}

void Lowerer::assign_to(ExprId place, ExprId value) {
  if (!links_ || !linker_->write(place, value, build_.span())) build_.assign(place, value);
}

void Lowerer::unlinked(const Builder::Body& body) {
  const bool outer = std::exchange(links_, false);
  body();
  links_ = outer;
}

// Null unless this is an environment, and the expression calls that name.
const surface_expr::NativeCall* Lowerer::primitive(Syntax id, std::string_view name) const {
  const auto* call =
      options_.environment_errors != nullptr ? tree_.as<surface_expr::NativeCall>(id) : nullptr;
  const auto* callee = call != nullptr ? tree_.as<surface_expr::NativeName>(call->callee) : nullptr;
  return callee != nullptr && callee->name == name ? call : nullptr;
}

// The value of `_any` or `_guess`; absent for any other expression. Without bounds it has the type `wanted`.
ExprId Lowerer::choice(Syntax id, TypeId wanted) {
  const bool is_guess = primitive(id, "_guess") != nullptr;
  const surface_expr::NativeCall* call = primitive(id, is_guess ? "_guess" : "_any");
  if (call == nullptr) return {};
  stmt::Choose choose{.native = "_any", .is_guess = is_guess};
  const std::vector<ExprId> bounds =
      in_order(call->arguments, [&](std::size_t i) { return expression(call->arguments[i]); });
  const bool is_range = bounds.size() == 2 && Types::is_integer(build_.type(bounds[0])) &&
                        Types::is_integer(build_.type(bounds[1]));
  if (is_range) {
    std::tie(choose.low, choose.high) = build_.balanced(BinaryOp::less, bounds[0], bounds[1]);
    wanted = build_.type(choose.low);
    const ExprId has_values = build_.binary(BinaryOp::less_equal, choose.low, choose.high);
    if (build_.constant(has_values) == 0)
      options_.environment_errors->report(DiagnosticKind::out_of_range, span_of(id), "this range is empty");
    if (options_.check_ranges && !build_.constant(has_values))
      build_.check(Fault::assertion, has_values, span_of(id),
                   fmt::format("the range of `{}` is empty", text_of(id)));
  } else if (!bounds.empty() || !wanted || !Types::is_scalar(wanted) || wanted == of(Primitive::none)) {
    options_.environment_errors
        ->report(DiagnosticKind::type_mismatch, span_of(id),
                 "this picks a number or a `bool`, and needs to know which")
        .suggest("give two integers, as in `_any(0, 9)`, or a type, as in `_any() as u8`");
    return build_.zero(wanted ? wanted : of(Primitive::integer));
  }
  choose.result = build_.temporary(wanted, "chosen");
  build_.emit(choose, span_of(id));
  return build_.local(choose.result);
}

bool Lowerer::lower_assumption(Syntax id) {
  const surface_expr::NativeCall* call = primitive(id, "_assume");
  if (call == nullptr) return false;
  const ExprId condition = call->arguments.size() == 1 ? expression(call->arguments[0]) : ExprId{};
  if (condition && build_.type(condition) == of(Primitive::boolean)) {
    build_.emit(stmt::Assume{condition}, span_of(id));
  } else {
    options_.environment_errors->report(DiagnosticKind::type_mismatch, span_of(id),
                                        "`_assume` takes one `bool`");
  }
  return true;
}

}  // namespace ceu::lowering
