#include <fmt/format.h>

#include <algorithm>

#include "semantics/core/arithmetic.hpp"
#include "semantics/lowering/lowerer.hpp"
#include "semantics/support/error.hpp"
#include "semantics/support/match.hpp"
#include "semantics/typing/operators.hpp"

namespace ceu::lowering {

using namespace core;
using syntax::Aliasing;
using syntax::NativeModifier;
namespace surface_expr = syntax::expr;

ExprId Lowerer::not_an_operand() { throw InternalError("a constructor was lowered as an operand"); }

ExprId Lowerer::expression(Syntax id) {
  if (const auto pinned = pinned_.extract(id)) return pinned.mapped();
  return std::visit([&](const auto& node) { return lower(node, id); }, tree_[id].node);
}

NativeModifier Lowerer::modifier_of(Syntax callee) const {
  if (const auto* modified = tree_.as<surface_expr::Modified>(callee)) return modified->modifier;
  const auto* name = tree_.as<surface_expr::NativeName>(callee);
  return name != nullptr ? model_.natives.at(name->name).modifier : NativeModifier::none;
}

bool Lowerer::has_effects(Syntax id) {
  if (const auto known = effects_.find(id); known != effects_.end()) return known->second;
  bool found = tree_.is<surface_expr::LuaText>(id) || model_[id].code;
  if (const auto* call = tree_.as<surface_expr::NativeCall>(id))
    found = modifier_of(call->callee) != NativeModifier::pure;
  if (const auto* text = tree_.as<surface_expr::NativeText>(id)) found = may_act(text->text);
  syntax::for_each_operand(tree_[id], [&](Syntax operand) { found = found || has_effects(operand); });
  return effects_[id] = found;
}

// Whether it makes no difference when this is evaluated.
bool Lowerer::is_inert(Syntax id) const {
  return (model_[id].is_constant && !tree_.is<surface_expr::NativeText>(id)) ||
         tree_.is<surface_expr::String>(id) || tree_.is<surface_expr::Null>(id);
}

// Left to right: a value waits in a temporary if what follows could change it, or could see its effects.
std::vector<ExprId> Lowerer::in_order(const std::vector<Syntax>& ids,
                                      const std::function<ExprId(std::size_t)>& lower_one) {
  std::size_t last_effect = 0;
  std::size_t last_observer = 0;
  for (std::size_t i = 0; i < ids.size(); ++i) {
    if (has_effects(ids[i])) last_effect = i;
    if (!is_inert(ids[i])) last_observer = i;
  }
  std::vector<ExprId> values;
  for (std::size_t i = 0; i < ids.size(); ++i) {
    const ExprId value = lower_one(i);
    const bool acts = build_.runs_c(value) && has_effects(ids[i]);
    values.push_back(i < last_effect || (acts && i < last_observer) ? build_.hold(value) : value);
  }
  return values;
}

Spliced Lowerer::spliced(const syntax::Spliced& text) {
  Spliced result;
  for (const auto& piece : text) {
    match(
        piece, [&](const std::string& code) { result.emplace_back(code); },
        [&](Syntax id) { result.emplace_back(expression(id)); });
  }
  return result;
}

// As in C, a literal takes the first type that holds it.
ExprId Lowerer::lower(const surface_expr::Integer& node, Syntax) {
  for (const Primitive primitive : {Primitive::integer, Primitive::s32, Primitive::s64}) {
    if (node.value <= static_cast<std::uint64_t>(format_of(program_.types, of(primitive)).greatest())) {
      return build_.integer(of(primitive), static_cast<std::int64_t>(node.value));
    }
  }
  return build_.integer(of(Primitive::u64), static_cast<std::int64_t>(node.value));
}

ExprId Lowerer::lower(const surface_expr::Real& node, Syntax) {
  return build_.real(of(Primitive::r64), node.value);
}
ExprId Lowerer::lower(const surface_expr::String& node, Syntax id) {
  return build_.add(model_[id].type, expr::Text{node.bytes});
}
ExprId Lowerer::lower(const surface_expr::Boolean& node, Syntax) { return build_.boolean(node.value); }
ExprId Lowerer::lower(const surface_expr::Null&, Syntax) {
  return build_.zero(build_.pointer_to(of(Primitive::none)));
}
ExprId Lowerer::lower(const surface_expr::Modified& node, Syntax) { return expression(node.operand); }
ExprId Lowerer::lower(const surface_expr::Invocation&, Syntax id) { return call(id); }
ExprId Lowerer::lower(const surface_expr::Index& node, Syntax id) { return element(node, id, false); }

ExprId Lowerer::lower(const surface_expr::NativeName& node, Syntax id) {
  return native_value(
      build_.add(model_[id].type, expr::NativeName{node.name.substr(1), model_[id].is_constant}), id);
}

// `{'a'}` is how Céu spells a character, and needs no C compiler.
ExprId Lowerer::lower(const surface_expr::NativeText& node, Syntax id) {
  const auto* text = node.text.size() == 1 ? std::get_if<std::string>(node.text.data()) : nullptr;
  if (text != nullptr && text->size() == 3 && text->front() == '\'' && text->back() == '\'' &&
      (*text)[1] >= ' ' && (*text)[1] != '\\') {
    return build_.integer(of(Primitive::integer), (*text)[1]);
  }
  for (const auto& [escape, code] :
       {std::pair("'\\n'", '\n'), {"'\\r'", '\r'}, {"'\\t'", '\t'}, {"'\\0'", '\0'}}) {
    if (text != nullptr && *text == escape) return build_.integer(of(Primitive::integer), code);
  }
  return native_call(id, true);
}

// The storage of an identifier or a field; for an alias, the alias itself.
ExprId Lowerer::reference(Syntax id) {
  const auto* field = tree_.as<surface_expr::Field>(id);
  if (field == nullptr) return storage(model_[id].entity, span_of(id));
  const auto* instance = model_.as<type::Instance>(model_[field->base].type);
  if (instance == nullptr) return build_.field(expression(field->base), model_[id].field);
  const VarId variable = program_[instance->code].fields[model_[id].field];
  return build_.add(program_[variable].type, expr::Member{instance_alias(field->base), variable});
}

ExprId Lowerer::follow(ExprId alias, Syntax id) {
  const bool optional = build_.typed<type::Alias>(alias)->optional;
  build_.check(optional ? Fault::unset_option : Fault::dangling_reference,
               build_.test(UnaryOp::is_live, alias), span_of(id),
               fmt::format(fmt::runtime(optional ? "`{}` is unset"
                                                 : "what `{}` names has ended, or it is not bound yet"),
                           text_of(id)));
  return build_.referent(alias);
}

ExprId Lowerer::instance_alias(Syntax id) { return build_.as<expr::Referent>(expression(id))->reference; }

ExprId Lowerer::lower(const surface_expr::Identifier& node, Syntax id) {
  if (!model_[id].entity) return build_.boolean(node.name == "high");
  return model_[id].aliasing == Aliasing::none ? reference(id) : follow(reference(id), id);
}

ExprId Lowerer::lower(const surface_expr::Field& node, Syntax id) {
  if (model_[id].entity)
    return model_[id].aliasing == Aliasing::none ? reference(id) : follow(reference(id), id);
  const std::string& name = node.name.text;
  return native_value(build_.add(model_[id].type, expr::NativeField{expression(node.base),
                                                                    name.substr(name[0] == '_' ? 1 : 0)}),
                      id);
}

ExprId Lowerer::dereference(ExprId pointer, Span span, const std::string& name) {
  const auto* typed = build_.typed<type::Pointer>(pointer);
  if (typed == nullptr || typed->target == build_.intern(type::Native{})) return build_.referent(pointer);
  pointer = build_.once(pointer);
  build_.check(Fault::null_pointer,
               build_.binary(BinaryOp::not_equal, pointer, build_.zero(build_.type(pointer))), span,
               fmt::format("`{}` is null", name));
  build_.check(Fault::dangling_reference, build_.test(UnaryOp::is_live, pointer), span,
               fmt::format("what `{}` points to has ended or moved", name));
  return build_.referent(pointer);
}

// An index wider than `usize` is compared at its own width, before it is narrowed.
ExprId Lowerer::below(ExprId index, ExprId bound, bool inclusive) {
  const bool is_wide = !build_.is_native(index) &&
                       program_.types.bits(build_.type(index)) > program_.types.target().pointer_bits;
  const TypeId compared = of(is_wide ? Primitive::u64 : Primitive::usize);
  return build_.binary(inclusive ? BinaryOp::less_equal : BinaryOp::less,
                       build_.convert(compared, index, true), build_.convert(compared, bound, true));
}

ExprId Lowerer::extent(const Extent& extent) {
  if (extent.kind == Extent::Kind::fixed) return build_.size(extent.size);
  const ExprId text = build_.add(build_.intern(type::Native{}), expr::NativeText{{extent.text}});
  return build_.convert(of(Primitive::usize), links_ ? linker_->read(text, build_.span()) : text, true);
}

// With `past_end`, only the element's address is wanted, and it may be that of the free space.
ExprId Lowerer::element(const surface_expr::Index& node, Syntax id, bool past_end) {
  ExprId index;
  if (has_effects(node.index) && !pinned_.contains(node.index)) {
    pin(node.base);
    index = build_.hold(expression(node.index));
  }
  const ExprId base = expression(node.base);
  if (!index) index = expression(node.index);
  const auto* array = model_.as<type::Array>(model_[node.base].type);
  if (array == nullptr && build_.typed<type::Vector>(base) == nullptr) {
    const ExprId first =
        past_end ? base
                 : build_.as<expr::Referent>(dereference(base, span_of(id), text_of(node.base)))->reference;
    return native_element(first, index, id, past_end);
  }

  index = build_.once(index);
  if (array == nullptr || array->extent.kind != Extent::Kind::any) {
    const ExprId bound = array != nullptr
                             ? extent(array->extent)
                             : build_.measure(past_end ? UnaryOp::capacity : UnaryOp::length, base);
    build_.check(Fault::out_of_bounds, below(index, bound, past_end), span_of(id),
                 fmt::format("the index is past the {} of `{}`",
                             past_end || array != nullptr ? "capacity" : "length", text_of(node.base)));
  }
  return build_.add(model_[id].type, expr::Element{base, build_.convert(of(Primitive::usize), index, true)});
}

ExprId Lowerer::sign(syntax::UnaryOp op, ExprId operand, Span span) {
  const TypeId result = build_.is_native(operand) ? build_.intern(type::Native{})
                                                  : program_.types.promoted(build_.type(operand));
  if (!build_.is_native(operand)) operand = build_.convert(result, operand);
  if (op == syntax::UnaryOp::plus) return operand;
  if (op == syntax::UnaryOp::minus && options_.check_overflow &&
      (Types::is_signed(result) || (options_.check_lossless && Types::is_integer(result)))) {
    return arithmetic(BinaryOp::subtract, build_.zero(result), operand, span);
  }
  return build_.unary(op == syntax::UnaryOp::minus ? UnaryOp::negate : UnaryOp::complement, result, operand);
}

ExprId Lowerer::lower(const surface_expr::Unary& node, Syntax id) {
  using Op = syntax::UnaryOp;
  const bool of_alias = model_[node.operand].aliasing == Aliasing::optional;
  switch (node.op) {
    case Op::plus:
    case Op::minus:
    case Op::complement: return sign(node.op, expression(node.operand), span_of(id));
    case Op::logical_not: return build_.negation(expression(node.operand));
    case Op::length: return build_.measure(UnaryOp::length, expression(node.operand));
    case Op::capacity: {
      const auto* array = model_.as<type::Array>(model_[node.operand].type);
      return array != nullptr ? extent(array->extent)
                              : build_.measure(UnaryOp::capacity, expression(node.operand));
    }
    case Op::dereference:
      return model_.is<type::Native>(model_[node.operand].type)
                 ? native_referent(node.operand, span_of(id))
                 : dereference(expression(node.operand), span_of(id), text_of(node.operand));
    case Op::pointer: {
      if (model_.is<type::Instance>(model_[node.operand].type))
        return build_.convert(model_[id].type, instance_alias(node.operand));
      const auto* index = tree_.as<surface_expr::Index>(node.operand);
      const ExprId place = index != nullptr ? element(*index, node.operand, true) : expression(node.operand);
      return build_.address(build_.pointer_to(build_.type(place)), place);
    }
    case Op::is_set:
      return of_alias ? build_.test(UnaryOp::is_live, reference(node.operand))
                      : build_.test(UnaryOp::is_set, expression(node.operand));
    case Op::unwrap: {
      if (of_alias) return expression(node.operand);
      const ExprId option = expression(node.operand);
      build_.check(Fault::unset_option, build_.test(UnaryOp::is_set, option), span_of(id),
                   fmt::format("`{}` is unset", text_of(node.operand)));
      return build_.payload(option);
    }
    case Op::alias: break;
  }
  return not_an_operand();
}

// The right operand's checks and calls happen only if the left one does not decide.
ExprId Lowerer::logical(const surface_expr::Binary& node) {
  const BinaryOp op = typing::core_operator(node.op);
  const ExprId left = expression(node.left);
  ExprId right;
  Builder::OpenBlock steps = build_.capture([&] { right = expression(node.right); });
  if (steps.body.empty() && steps.locals.empty()) return build_.binary(op, left, right);
  const ExprId result = build_.local(build_.temporary(of(Primitive::boolean)));
  build_.assign(result, left);
  build_.when(op == BinaryOp::logical_and ? result : build_.negation(result), [&] {
    build_.resume(std::move(steps));
    build_.assign(result, right);
  });
  return result;
}

ExprId Lowerer::arithmetic(BinaryOp op, ExprId left, ExprId right, Span span) {
  check_lossless(op, left, right, span);
  std::tie(left, right) = build_.balanced(op, left, right);
  const bool is_real = Types::is_real(build_.type(left)) || Types::is_real(build_.type(right));
  const bool divides = (op == BinaryOp::divide || op == BinaryOp::remainder) && !is_real;
  const bool shifts = op == BinaryOp::shift_left || op == BinaryOp::shift_right;
  const bool may_wrap = options_.check_overflow && Types::is_signed(build_.type(left)) &&
                        !build_.is_native(right) && (op <= BinaryOp::divide || op == BinaryOp::shift_left);
  if (may_wrap || ((divides || shifts) && !build_.constant(right))) {
    left = build_.once(left);
    right = build_.once(right);
  }
  const TypeId integer = of(Primitive::integer);
  if (divides)
    build_.check(Fault::division_by_zero, build_.binary(BinaryOp::not_equal, right, build_.zero(integer)),
                 span, "the divisor is zero");
  if (shifts) {
    // Only the C compiler knows a native operand's width, but it is at least that of `int`.
    const int least_width = program_.types.bits(build_.is_native(left) ? integer : build_.type(left));
    ExprId width = build_.integer(integer, least_width);
    if (build_.is_native(left) && build_.constant(right).value_or(least_width) >= least_width) {
      const ExprId promoted = build_.binary(BinaryOp::add, left, build_.zero(integer));
      width = build_.binary(BinaryOp::multiply, build_.add(of(Primitive::usize), expr::SizeOf{promoted}),
                            build_.size(8));
    }
    build_.check(Fault::bad_shift, below(right, width, false), span,
                 "the count is negative, or not less than the width of the value");
  }
  if (may_wrap) {
    const auto a = build_.constant(left);
    const auto b = build_.constant(right);
    const IntegerFormat format = format_of(program_.types, build_.type(left));
    const bool is_known = a && b && (!shifts || (*b >= 0 && *b < format.bits));
    const ExprId wrapped = is_known ? build_.boolean(wraps(op, format, *a, *b))
                                    : build_.add(of(Primitive::boolean), expr::Wraps{op, left, right});
    build_.check(Fault::overflow, build_.negation(wrapped), span,
                 fmt::format("the result does not fit in {} bits", format.bits));
  }
  return build_.binary(op, left, right);
}

ExprId Lowerer::lower(const surface_expr::Binary& node, Syntax) {
  if (node.op <= syntax::BinaryOp::logical_and) return logical(node);
  const std::vector<Syntax> sides{node.left, node.right};
  std::vector<ExprId> values = in_order(sides, [&](std::size_t i) { return expression(sides[i]); });
  // What has a native type in the language may be compared with a pointer, and yet have become a number here.
  for (const int side : {0, 1}) {
    if (build_.typed<type::Pointer>(values[side]) != nullptr &&
        Types::is_scalar(build_.type(values[1 - side]))) {
      values[1 - side] = build_.convert(build_.type(values[side]), values[1 - side]);
    }
  }
  return arithmetic(typing::core_operator(node.op), values[0], values[1], node.op_span);
}

ExprId Lowerer::lower(const surface_expr::NativeCall&, Syntax id) {
  const ExprId chosen = choice(id, {});
  return chosen ? chosen : native_call(id, true);
}

ExprId Lowerer::lower(const surface_expr::Is& node, Syntax id) {
  return build_.within(build_.tag(expression(node.operand)), model_[id].data);
}

// A type without a value of its own counts as its tag.
ExprId Lowerer::enumeration(ExprId tag, DataId data, ExprId otherwise) {
  for (const DataId child : model_[data].children) otherwise = enumeration(tag, child, otherwise);
  if (!model_[data].enumeration) return otherwise;
  const TypeId integer = of(Primitive::integer);
  return build_.select(build_.binary(BinaryOp::equal, tag, build_.integer(integer, program_[data].tag)),
                       build_.convert(integer, expression(model_[data].enumeration), true), otherwise);
}

ExprId Lowerer::lower(const surface_expr::As& node, Syntax id) {
  const TypeId to = model_[id].type;
  ExprId operand = choice(node.operand, to);
  if (!operand) operand = expression(node.operand);
  const DataId from = model_.dispatched(model_[node.operand].type);
  const DataId wanted = model_.dispatched(to);
  const bool is_pointer = build_.typed<type::Pointer>(operand) != nullptr;
  if (from && !is_pointer && !wanted) return enumeration(build_.tag(operand), from, build_.tag(operand));
  if (from && wanted && !model_.is_subtype(from, wanted)) {
    ExprId is_null = build_.boolean(false);
    if (is_pointer) {
      operand = build_.once(operand);
      is_null = build_.binary(BinaryOp::equal, operand, build_.zero(build_.type(operand)));
      build_.check(Fault::dangling_reference,
                   build_.binary(BinaryOp::logical_or, is_null, build_.test(UnaryOp::is_live, operand)),
                   span_of(id), fmt::format("what `{}` points to has ended or moved", text_of(node.operand)));
    }
    const ExprId fits = build_.within(build_.tag(is_pointer ? build_.referent(operand) : operand), wanted);
    build_.check(Fault::bad_cast, build_.binary(BinaryOp::logical_or, is_null, fits), span_of(id),
                 fmt::format("`{}` is not a `{}`", text_of(node.operand), program_[wanted].name));
  }
  return build_.convert(to, fitting(to, operand, span_of(id)), true);
}

ExprId Lowerer::lower(const surface_expr::SizeOf& node, Syntax id) {
  if (model_[id].value) return build_.size(*model_[id].value);
  const TypeId sized = model_.sized_types.at(id);
  if (program_.packs_records && model_.data_of(sized)) {
    if (const std::optional<std::uint64_t> bytes = packed_size(program_, sized)) {
      program_.sized_records.push_back(sized);
      return build_.size(*bytes);
    }
  }
  if (sized != build_.intern(type::Native{}))
    return native_value(build_.add(of(Primitive::usize), expr::SizeOf{sized}), id);
  ExprId operand;
  const auto lower_operand = [&] { unlinked([&] { operand = expression(std::get<Syntax>(node.operand)); }); };
  // Its checks are dropped, unless it needs temporaries, whose types come from their assignments.
  if (!build_.capture(lower_operand).locals.empty()) lower_operand();
  return native_value(build_.add(of(Primitive::usize), expr::SizeOf{operand}), id);
}

}  // namespace ceu::lowering
