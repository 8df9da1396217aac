#include "semantics/lowering/builder.hpp"

#include <algorithm>

#include "semantics/core/arithmetic.hpp"
#include "semantics/source/limit.hpp"

namespace ceu::lowering {

using namespace core;

namespace {

// Defaults, dispatch and checks can make the core far larger than the text, and back ends walk a shared node
// once for each use.
constexpr std::size_t max_operations = 5'000'000;
// In proportion to the memory that they take, a node of an expression being one.
constexpr std::size_t statement_weight = 4;
constexpr std::size_t text_bytes_per_operation = 32;
// An expression of more nodes is not repeated in its check.
constexpr std::uint32_t max_repeated = 100;

std::size_t text_bytes(const Expr& expression) {
  if (const auto* literal = std::get_if<expr::Text>(&expression.node)) return literal->bytes.size();
  const auto* native = std::get_if<expr::NativeText>(&expression.node);
  if (native == nullptr) return 0;
  std::size_t bytes = 0;
  for (const auto& piece : native->text)
    bytes += piece.index() == 0 ? std::get<std::string>(piece).size() : 0;
  return bytes;
}

}  // namespace

bool may_act(std::string_view c_text) {
  const bool is_character =
      c_text.size() >= 3 && c_text.size() <= 4 && c_text.front() == '\'' && c_text.back() == '\'';
  return !is_character &&
         (c_text.find_first_of("(=") != std::string_view::npos ||
          c_text.find("++") != std::string_view::npos || c_text.find("--") != std::string_view::npos);
}

TypeId Builder::pointer_to(TypeId target) {
  // A reference to a container does not say how large that is.
  if (const auto* vector = program_.types.as<type::Vector>(target))
    target = intern(type::Vector{vector->element, {}, false});
  if (const auto* array = program_.types.as<type::Array>(target))
    target = intern(type::Array{array->element, {}});
  if (const auto* pool = program_.types.as<type::Pool>(target)) target = intern(type::Pool{pool->code, {}});
  return intern(type::Pointer{target});
}

TypeId Builder::alias_to(TypeId target, bool optional) {
  const bool is_container = program_.types.as<type::Vector>(target) != nullptr ||
                            program_.types.as<type::Array>(target) != nullptr ||
                            program_.types.as<type::Pool>(target) != nullptr;
  return intern(type::Alias{
      is_container ? program_.types.as<type::Pointer>(pointer_to(target))->target : target, optional});
}

ExprId Builder::add(TypeId type, Expr::Node node) {
  const ExprId id = program_.exprs.add({type, std::move(node)});
  bool runs = as<expr::NativeCall>(id) != nullptr;
  if (const auto* text = as<expr::NativeText>(id)) runs = may_act(text->text);
  if (as<expr::SizeOf>(id) == nullptr)
    for_each_operand(program_[id], [&](ExprId operand) { runs = runs || runs_c(operand); });
  runs_c_.push_back(runs);

  std::size_t weight = 1 + text_bytes(program_[id]) / text_bytes_per_operation;
  for_each_operand(program_[id], [&](ExprId operand) { weight += weights_[operand.index]; });
  weights_.push_back(std::min(weight, max_operations));
  charge(0);
  return id;
}

StmtId Builder::statement(Span span, Stmt::Node node) {
  const StmtId id = program_.stmts.add({span, std::move(node)});
  charge(statement_weight);
  for_each_operand(program_[id], [&](ExprId operand) { charge(weights_[operand.index]); });
  return id;
}

// Expressions that no statement uses take memory too.
void Builder::charge(std::size_t operations) {
  charged_ += operations;
  if (std::max(charged_, program_.exprs.size()) <= max_operations) return;
  refuse(*program_.source, span_,
         fmt::format("the program expands to more than the limit of {} operations", max_operations));
}

ExprId Builder::integer(TypeId type, std::int64_t value) {
  return add(type, expr::Integer{format_of(program_.types, type).wrap(value)});
}

ExprId Builder::real(TypeId type, double value) {
  return add(type, expr::Real{round_to(program_.types.bits(type), value)});
}

ExprId Builder::zero(TypeId type) {
  if (Types::is_real(type)) return real(type, 0);
  return Types::is_scalar(type) ? integer(type, 0) : add(type, expr::Zero{});
}

std::optional<std::int64_t> Builder::constant(ExprId id) const {
  const auto* known = as<expr::Integer>(id);
  return known != nullptr ? std::optional(known->value) : std::nullopt;
}

ExprId Builder::field(ExprId record, std::uint32_t index) {
  return add(program_[typed<type::Record>(record)->data].fields[index].type, expr::Field{record, index});
}

ExprId Builder::referent(ExprId reference) {
  const auto* pointer = typed<type::Pointer>(reference);
  const auto* alias = typed<type::Alias>(reference);
  return add(pointer != nullptr ? pointer->target
             : alias != nullptr ? alias->target
                                : intern(type::Native{}),
             expr::Referent{reference});
}

ExprId Builder::address(TypeId reference, ExprId place) {
  const auto* alias = program_.types.as<type::Alias>(reference);
  if (alias == nullptr) return convert(reference, unary(UnaryOp::address_of, pointer_to(type(place)), place));
  if (const auto* through = as<expr::Referent>(place);
      through != nullptr && typed<type::Alias>(through->reference) != nullptr) {
    return convert(reference, through->reference);
  }
  if (const auto* native = typed<type::Native>(place); native != nullptr && native->name.empty()) {
    return convert(reference, address(pointer_to(alias->target), place));
  }
  return convert(reference, unary(UnaryOp::address_of, alias_to(type(place), alias->optional), place));
}

ExprId Builder::unary(UnaryOp op, TypeId type, ExprId operand) {
  if (const std::optional<std::int64_t> value = constant(operand)) {
    if (op == UnaryOp::logical_not) return boolean(*value == 0);
    if (op == UnaryOp::complement) return integer(type, ~*value);
    if (op == UnaryOp::negate)
      return integer(type, static_cast<std::int64_t>(0 - static_cast<std::uint64_t>(*value)));
  }
  if (const auto* number = as<expr::Real>(operand); number != nullptr && op == UnaryOp::negate)
    return real(type, -number->value);
  if (const auto* text = as<expr::Text>(operand); text != nullptr && op == UnaryOp::text_length) {
    return size(std::min(text->bytes.find('\0'), text->bytes.size()) + 1);
  }
  if (const auto* vector = typed<type::Vector>(operand); vector != nullptr && op == UnaryOp::capacity) {
    if (vector->extent.kind == Extent::Kind::fixed) return size(vector->extent.size);
  }
  return add(type, expr::Unary{op, operand});
}

std::pair<ExprId, ExprId> Builder::balanced(BinaryOp op, ExprId left, ExprId right) {
  const Types& types = program_.types;
  if (is_native(left) || is_native(right) || op > BinaryOp::greater_equal) return {left, right};
  if (op == BinaryOp::shift_left || op == BinaryOp::shift_right) {
    return {convert(types.promoted(type(left)), left), convert(types.promoted(type(right)), right)};
  }
  TypeId shared = type(left);
  if (typed<type::Pointer>(left) != nullptr) {
    if (as<expr::Zero>(right) == nullptr && type(left) != type(right))
      shared = pointer_to(of(Primitive::none));
  } else if (shared != of(Primitive::boolean) || type(right) != shared) {
    shared = types.common(type(left), type(right));
  }
  return {convert(shared, left), convert(shared, right)};
}

ExprId Builder::binary(BinaryOp op, ExprId left, ExprId right) {
  std::tie(left, right) = balanced(op, left, right);
  const bool is_test = op >= BinaryOp::equal;
  const TypeId result = is_test                               ? of(Primitive::boolean)
                        : is_native(left) || is_native(right) ? intern(type::Native{})
                                                              : type(left);
  const std::optional<std::int64_t> a = constant(left);
  const std::optional<std::int64_t> b = constant(right);
  if (a && (op == BinaryOp::logical_and || op == BinaryOp::logical_or))
    return (*a != 0) == (op == BinaryOp::logical_and) ? right : left;
  if (b && (op == BinaryOp::logical_and || op == BinaryOp::logical_or) &&
      (*b != 0) == (op == BinaryOp::logical_and))
    return left;
  if (a && b) {
    const IntegerFormat format = format_of(program_.types, type(left));
    const bool divides = op == BinaryOp::divide || op == BinaryOp::remainder;
    const bool shifts = op == BinaryOp::shift_left || op == BinaryOp::shift_right;
    // A check that always fails comes first, so the value does not matter.
    if ((divides && *b == 0) || (shifts && (*b < 0 || *b >= format.bits))) return zero(result);
    return integer(result, compute(op, format, *a, *b));
  }
  return add(result, expr::Binary{op, left, right});
}

ExprId Builder::select(ExprId condition, ExprId then, ExprId otherwise) {
  if (const std::optional<std::int64_t> known = constant(condition)) return *known != 0 ? then : otherwise;
  return add(type(then), expr::Select{condition, then, otherwise});
}

ExprId Builder::convert_scalar(TypeId to, ExprId value) {
  const Types& types = program_.types;
  const bool to_bool = to == of(Primitive::boolean);
  if (const std::optional<std::int64_t> known = constant(value)) {
    if (Types::is_real(to)) return real(to, to_real(format_of(types, type(value)), types.bits(to), *known));
    return to_bool ? boolean(*known != 0) : integer(to, *known);
  }
  if (const auto* number = as<expr::Real>(value)) {
    if (Types::is_real(to)) return real(to, number->value);
    return to_bool ? boolean(number->value != 0)
                   : integer(to, to_integer(format_of(types, to), number->value));
  }
  if (as<expr::Zero>(value) != nullptr) return zero(to);
  return add(to, expr::Unary{UnaryOp::convert, value});
}

ExprId Builder::convert(TypeId to, ExprId value, bool cast) {
  const Types& types = program_.types;
  if (type(value) == to) return value;
  if (const auto* option = types.as<type::Option>(to)) {
    if (typed<type::Option>(value) == nullptr)
      return add(to, expr::Unary{UnaryOp::some, convert(option->payload, value)});
    return select(test(UnaryOp::is_set, value), convert(to, payload(value)), zero(to));
  }
  if (const auto* native = types.as<type::Native>(to); native != nullptr || is_native(value)) {
    const bool is_record = types.as<type::Record>(to) != nullptr;
    const ExprId converted =
        add(to, expr::Unary{cast && !is_record ? UnaryOp::convert : UnaryOp::coerce, value});
    return is_record ? hold(converted) : converted;
  }
  if (types.as<type::Record>(to) != nullptr) return add(to, expr::View{value});
  if (Types::is_scalar(to)) return convert_scalar(to, value);
  if (as<expr::Zero>(value) != nullptr || constant(value) == 0) return zero(to);
  if (const auto* pointer = types.as<type::Pointer>(to);
      pointer != nullptr && pointer->target == intern(type::Native{}))
    return value;
  return add(to, expr::Unary{UnaryOp::convert, value});
}

ExprId Builder::within(ExprId tag, DataId data) {
  const ExprId first = integer(type(tag), program_[data].tag);
  if (program_[data].tag == program_[data].last_tag) return binary(BinaryOp::equal, tag, first);
  return binary(BinaryOp::logical_and, binary(BinaryOp::greater_equal, tag, first),
                binary(BinaryOp::less_equal, tag, integer(type(tag), program_[data].last_tag)));
}

// A C name or field of unknown type stays as it is: it may be an array, a function or a type.
ExprId Builder::hold(ExprId value) {
  const TypeId unknown = intern(type::Native{});
  const auto* variable = as<expr::Local>(value);
  const auto* pointer = typed<type::Pointer>(value);
  const bool is_opaque = type(value) == unknown || (pointer != nullptr && pointer->target == unknown);
  const bool is_computed = as<expr::Binary>(value) != nullptr || as<expr::Unary>(value) != nullptr;
  if (constant(value) || as<expr::Real>(value) != nullptr || as<expr::Text>(value) != nullptr ||
      as<expr::Zero>(value) != nullptr || (variable != nullptr && program_[variable->variable].temporary) ||
      (is_opaque && !runs_c(value) && !is_computed)) {
    return value;
  }
  const ExprId copy = local(temporary(is_opaque ? unknown : type(value)));
  assign(copy, value);
  return copy;
}

ExprId Builder::once(ExprId value) {
  return runs_c(value) || weights_[value.index] > max_repeated ? hold(value) : value;
}

VarId Builder::variable(std::string name, TypeId type, Span span, bool temporary) {
  return program_.variables.add({std::move(name), type, code_, span, temporary});
}

VarId Builder::declare(std::string name, TypeId type, Span span, bool temporary) {
  return open_.back().locals.emplace_back(variable(std::move(name), type, span, temporary));
}

bool Builder::falls_through(const Stmt::Node& node) const {
  const auto ends = [&](StmtId body) { return !dead_ends_.contains(body); };
  if (const auto* branch = std::get_if<stmt::If>(&node)) return ends(branch->then) || ends(branch->otherwise);
  if (const auto* par = std::get_if<stmt::Par>(&node))
    return std::all_of(par->branches.begin(), par->branches.end(), ends);
  if (const auto* await = std::get_if<stmt::Await>(&node))
    return !std::holds_alternative<trigger::Forever>(await->trigger);
  if (const auto* pause = std::get_if<stmt::PauseIf>(&node)) return ends(pause->body);
  return !std::holds_alternative<stmt::Escape>(node) && !std::holds_alternative<stmt::Loop>(node) &&
         !std::holds_alternative<stmt::Throw>(node);
}

void Builder::emit(Stmt::Node node, Span span) {
  OpenBlock& open = open_.back();
  open.reachable = open.reachable && falls_through(node);
  open.has_attachments = open.has_attachments || std::holds_alternative<stmt::Fork>(node) ||
                         std::holds_alternative<stmt::Finalize>(node) ||
                         std::holds_alternative<stmt::OpenPool>(node) ||
                         std::holds_alternative<stmt::Interrupt>(node);
  open.body.push_back(statement(span, std::move(node)));
}

void Builder::source_statement(Span span, const Body& body) {
  const std::size_t first = current().body.size();
  body();
  if (first < current().body.size() && !program_[current().body[first]].begins)
    program_.stmts[current().body[first]].begins = span;
}

void Builder::check(FaultKind kind, ExprId condition, Span span, std::string message) {
  if (constant(condition) == 1) return;
  open_.back().body.push_back(statement(span, stmt::Check{kind, condition, std::move(message)}));
}

void Builder::escape(LabelId label) {
  escaped_.insert(label);
  emit(stmt::Escape{label});
}

void Builder::when(ExprId condition, const Body& then, const Body& otherwise) {
  emit(stmt::If{condition, block(then), otherwise ? block(otherwise) : StmtId{}});
}

Builder::OpenBlock Builder::capture(const Body& body) {
  const Span outer = span_;
  open_.emplace_back();
  body();
  OpenBlock captured = std::move(open_.back());
  open_.pop_back();
  span_ = outer;
  return captured;
}

void Builder::append(OpenBlock captured) {
  OpenBlock& open = open_.back();
  open.locals.insert(open.locals.end(), captured.locals.begin(), captured.locals.end());
  open.body.insert(open.body.end(), captured.body.begin(), captured.body.end());
}

ExprId Builder::defer(OpenBlock captured, ExprId value) {
  // The temporaries that hold the value outlast the steps. The others start afresh with each evaluation.
  const std::function<void(ExprId)> keep_temporaries = [&](ExprId part) {
    const auto* variable = as<expr::Local>(part);
    if (variable != nullptr && std::erase(captured.locals, variable->variable) > 0) adopt(variable->variable);
    for_each_operand(program_[part], keep_temporaries);
  };
  keep_temporaries(value);
  const bool acts = std::ranges::any_of(
      captured.body, [&](StmtId step) { return !std::holds_alternative<stmt::Check>(program_[step].node); });
  const ExprId operand = add(type(value), program_[value].node);
  runs_c_[operand.index] = runs_c(operand) || acts;
  open_.back().body.push_back(program_.operand_steps[operand] = seal(std::move(captured), {}));
  return operand;
}

StmtId Builder::seal(OpenBlock block, LabelId label) {
  if (!escaped_.contains(label)) label = {};
  const StmtId id = statement(span_, stmt::Block{label, std::move(block.locals), std::move(block.body)});
  if (!block.reachable && !label) dead_ends_.insert(id);
  return id;
}

StmtId Builder::block(const Body& body, LabelId label) { return seal(capture(body), label); }

void Builder::scope(const Body& body, LabelId label) {
  OpenBlock inner = capture(body);
  OpenBlock& open = open_.back();
  open.reachable = open.reachable && (inner.reachable || escaped_.contains(label));
  if (inner.locals.empty() && !inner.has_attachments && !escaped_.contains(label)) {
    open.body.insert(open.body.end(), inner.body.begin(), inner.body.end());
  } else {
    open.body.push_back(seal(std::move(inner), label));
  }
}

}  // namespace ceu::lowering
