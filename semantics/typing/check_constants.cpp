// Warnings of constants whose value is not the one that the text shows.
#include "semantics/core/arithmetic.hpp"
#include "semantics/typing/checker.hpp"

namespace ceu::typing {

using namespace syntax;
using core::Primitive;
using core::Types;

namespace {

bool holds(core::IntegerFormat format, std::int64_t value) { return format.wrap(value) == value; }

// Whether the text speaks of bits, so that it may mean the sign's as well: `0xFF`, `~mask`, `1 << 15`.
bool is_bit_pattern(const Source& source, const Tree& tree, ExprId id) {
  if (const auto* binary = tree.as<expr::Binary>(id))
    return binary->op >= BinaryOp::bit_or && binary->op <= BinaryOp::shift_right;
  if (tree.is<expr::Integer>(id))
    return source.text(tree[id].span).find_first_of("xX") != std::string_view::npos;
  return static_cast<bool>(tree.operand_of(UnaryOp::complement, id));
}

}  // namespace

// As in C, a literal has the first type that holds it, and an operator that of its wider operand.
TypeId Checker::computed_type(ExprId constant) const {
  if (const auto* literal = tree_.as<expr::Integer>(constant)) {
    for (const Primitive primitive : {Primitive::integer, Primitive::s32, Primitive::s64}) {
      if (literal->value <=
          static_cast<std::uint64_t>(core::format_of(model_.types, type_of(primitive)).greatest()))
        return type_of(primitive);
    }
    return type_of(Primitive::u64);
  }
  if (const auto* binary = tree_.as<expr::Binary>(constant)) {
    const TypeId left = computed_type(binary->left);
    const bool shifts = binary->op == BinaryOp::shift_left || binary->op == BinaryOp::shift_right;
    return shifts ? left : model_.types.common(left, computed_type(binary->right));
  }
  const auto* unary = tree_.as<expr::Unary>(constant);
  return unary != nullptr && unary->op <= UnaryOp::complement ? computed_type(unary->operand)
                                                              : model_.types.promoted(model_[constant].type);
}

void Checker::warn_if_narrowed(TypeId to, ExprId id) {
  const std::optional<std::int64_t> value = model_[id].value;
  if (!value || !to || !Types::is_integer(to) || !Types::is_integer(model_[id].type)) return;
  const core::IntegerFormat format = core::format_of(model_.types, to);
  const bool is_huge = *value < 0 && computed_type(id) == type_of(Primitive::u64);
  const bool fits =
      is_huge ? to == type_of(Primitive::u64) : holds(format, *value) && (format.is_signed || *value >= 0);
  if (fits || (is_bit_pattern(source_, tree_, id) && holds({format.bits, !format.is_signed}, *value))) return;
  const auto shown = [](std::int64_t number, bool is_signed) {
    return is_signed ? std::to_string(number) : std::to_string(static_cast<std::uint64_t>(number));
  };
  report(Kind::lossy_constant, span_of(id), "{} does not fit in `{}` on {}, and becomes {}",
         shown(*value, !is_huge), show(to), model_.types.target().name,
         shown(format.wrap(*value), format.is_signed))
      .suggest(fmt::format("use a wider type, or write `as {}` if that is meant", show(to)));
}

// Only the operator that first leaves its type is reported.
void Checker::warn_if_wrapped(ExprId id) {
  const auto* binary = tree_.as<expr::Binary>(id);
  const std::optional<std::int64_t> value = model_[id].value;
  if (binary == nullptr || !value || !Types::is_integer(model_[id].type)) return;
  if (holds(core::format_of(model_.types, type_of(Primitive::integer)), *value)) return;
  const TypeId type = computed_type(id);
  const core::IntegerFormat format = core::format_of(model_.types, type);
  if (!format.is_signed || holds(format, *value) || !holds(format, *model_[binary->left].value) ||
      !holds(format, *model_[binary->right].value) ||
      (is_bit_pattern(source_, tree_, id) && holds({format.bits, false}, *value)))
    return;
  report(Kind::lossy_constant, span_of(id), "this is {}, but is computed in `{}`, which has {} bits on {}",
         *value, show(type), format.bits, model_.types.target().name)
      .suggest(fmt::format("widen the first operand, with `as s{}`", format.bits * 2));
}

}  // namespace ceu::typing
