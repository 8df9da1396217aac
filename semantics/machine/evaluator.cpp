#include "semantics/machine/evaluator.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "semantics/core/arithmetic.hpp"
#include "semantics/core/print.hpp"
#include "semantics/support/error.hpp"
#include "semantics/support/match.hpp"

namespace ceu::machine {

using namespace core;

namespace {

Value truth(bool holds) { return {holds ? 1 : 0}; }
Value count(std::uint64_t size) { return {static_cast<std::int64_t>(size)}; }

DataId root_of(const Program& program, DataId data) {
  return program[data].parent ? root_of(program, program[data].parent) : data;
}

// To tell the user what stopped the machine.
std::string first_native(const Program& program, ExprId id) {
  if (const auto* name = std::get_if<expr::NativeName>(&program[id].node)) return "_" + name->name;
  if (std::holds_alternative<expr::NativeText>(program[id].node)) return "{...}";
  std::string found;
  for_each_operand(program[id], [&](ExprId operand) {
    if (found.empty()) found = first_native(program, operand);
  });
  return found;
}

// A check has passed on one value of a native name, and the operation has got another.
[[noreturn]] void changed_since_check() {
  throw Unsupported{"a native value that changes between its check and its use"};
}

std::int64_t checked(BinaryOp op, IntegerFormat format, std::int64_t left, std::int64_t right) {
  const bool divides = op == BinaryOp::divide || op == BinaryOp::remainder;
  const bool shifts = op == BinaryOp::shift_left || op == BinaryOp::shift_right;
  if ((divides && right == 0) || (shifts && (right < 0 || right >= format.bits))) changed_since_check();
  return compute(op, format, left, right);
}

// The type in which the machine computes with values whose C type it does not know.
const TypeId widest = Types::of(Primitive::s64);

}  // namespace

Value real_value(double real) { return {std::bit_cast<std::int64_t>(real)}; }

double real_of(const Value& value) { return std::bit_cast<double>(value.word); }

Layout::Layout(const Program& program)
    : sizes(program.codes.size()), instances(program.codes.size()), is_atomic(program.stmts.size()) {
  for (const Stmt& statement : program.stmts) {
    if (const auto* atomic = std::get_if<stmt::Atomic>(&statement.node)) is_atomic[atomic->body.index] = true;
  }
  for (const TypeId type : program.types.ids()) {
    if (const auto* instance = program.types.as<type::Instance>(type)) instances[instance->code.index] = type;
  }
  slots.reserve(program.variables.size());
  for (const Variable& variable : program.variables) slots.push_back(sizes[variable.owner.index]++);
}

FramePosition enclosing(const Configuration& configuration, FramePosition position) {
  if (position.index > 0) return {position.trail, position.index - 1};
  const Trail& trail = configuration.trails[position.trail];
  return {trail.parent, trail.parent_frame};
}

void Evaluator::unsupported(ExprId id) const {
  const std::string name = first_native(program_, id);
  throw Unsupported{name.empty() ? fmt::format("the C value `{}`", to_string(program_, id))
                                 : fmt::format("the native `{}`", name)};
}

CellId Evaluator::variable(VarId id) const {
  const CellId owner = program_[id].owner == Program::root ? Configuration::root : activation_;
  return store_[owner].parts[layout_.slots[id.index]];
}

CellId Evaluator::enclosing_activation(CodeId code) const {
  CellId activation = activation_;
  while (store_[activation].live &&
         program_.types.as<type::Instance>(store_[activation].type)->code != code) {
    activation = store_[activation].reference.cell;
  }
  return activation;
}

// A pointer or alias may have been converted to another type, which only C's layout gives a meaning.
CellId Evaluator::referent(ExprId reference, TypeId type) {
  const Types& types = program_.types;
  if (types.as<type::Native>(program_[reference].type) != nullptr) unsupported(reference);
  const Reference target = value(reference).reference;
  if (target.text) throw Unsupported{"the bytes of a string literal"};
  if (!store_.is_live(target)) throw InternalError("a dead reference was followed without a check");
  const TypeId actual = store_[target.cell].type;
  if (actual == type || type == Types::of(Primitive::none)) return target.cell;
  bool compatible = Types::is_scalar(actual) ? Types::is_integer(actual) && Types::is_integer(type) &&
                                                   types.bits(actual) == types.bits(type) &&
                                                   Types::is_signed(actual) == Types::is_signed(type)
                                             : types[actual].node.index() == types[type].node.index();
  if (const auto* record = types.as<type::Record>(type); record != nullptr && compatible) {
    const DataId held = types.as<type::Record>(actual)->data;
    compatible = root_of(program_, held) == root_of(program_, record->data) &&
                 program_[record->data].fields.size() <= program_[held].fields.size();
  }
  if (!compatible)
    throw Unsupported{
        fmt::format("a `{}` seen as a `{}`", to_string(program_, actual), to_string(program_, type))};
  return target.cell;
}

CellId Evaluator::place(ExprId id) {
  const Expr& node = program_[id];
  if (const auto* local = std::get_if<expr::Local>(&node.node)) return variable(local->variable);
  if (const auto* field = std::get_if<expr::Field>(&node.node))
    return store_[place(field->record)].parts[field->index];
  if (const auto* view = std::get_if<expr::View>(&node.node)) return place(view->record);
  if (const auto* tag = std::get_if<expr::Tag>(&node.node)) return place(tag->record);
  if (const auto* payload = std::get_if<expr::Payload>(&node.node))
    return store_[place(payload->option)].parts[0];
  if (const auto* through = std::get_if<expr::Referent>(&node.node))
    return referent(through->reference, node.type);
  if (const auto* member = std::get_if<expr::Member>(&node.node)) {
    return store_[value(member->instance).reference.cell].parts[layout_.slots[member->variable.index]];
  }
  const auto* element = std::get_if<expr::Element>(&node.node);
  if (element == nullptr || program_.types.as<type::Vector>(program_[element->vector].type) == nullptr)
    unsupported(id);
  const CellId vector = place(element->vector);
  const auto index = static_cast<std::size_t>(number(element->index));
  if (index >= store_[vector].elements().size()) changed_since_check();
  return store_[vector].elements()[index];
}

Reference Evaluator::address(ExprId operand, TypeId type) {
  if (program_.types.as<type::Alias>(type) != nullptr) return {place(operand)};
  const auto* element = std::get_if<expr::Element>(&program_[operand].node);
  if (element != nullptr && program_.types.as<type::Vector>(program_[element->vector].type) != nullptr) {
    const CellId vector = place(element->vector);
    const auto index = static_cast<std::size_t>(number(element->index));
    if (index >= store_[vector].elements().size()) return {vector, {}, static_cast<std::uint32_t>(index + 1)};
  }
  return store_.pointer_to(place(operand));
}

// Absent if there is no limit.
std::optional<std::uint64_t> Evaluator::capacity(CellId container) const {
  const auto* vector = program_.types.as<type::Vector>(store_[container].type);
  const Extent& extent =
      vector != nullptr ? vector->extent : program_.types.as<type::Pool>(store_[container].type)->extent;
  if (extent.kind == Extent::Kind::native)
    throw Unsupported{fmt::format("the native dimension `{}`", extent.text)};
  return extent.kind == Extent::Kind::unbounded ? std::nullopt
                                                : std::optional<std::uint64_t>(store_[container].word);
}

bool Evaluator::has_ended(const Reference& pointer) const {
  if (!pointer.cell || store_.is_live(pointer)) return false;
  if (pointer.past == 0 || !store_[pointer.cell].live) return true;
  if (!capacity(pointer.cell)) throw Unsupported{"a pointer past the end of a vector that may have moved"};
  return false;
}

bool Evaluator::has_room(CellId pool) const {
  const auto found = configuration_.pools.find(pool);
  return found != configuration_.pools.end() && found->second.open &&
         found->second.instances.size() < capacity(pool).value_or(UINT64_MAX);
}

FramePosition Evaluator::catcher(ExprId exception) {
  const DataId hierarchy = root_of(program_, program_.types.as<type::Record>(program_[exception].type)->data);
  const std::int64_t tag = is_place(program_[exception]) ? store_[place(exception)].word : number(exception);
  FramePosition at{trail_, static_cast<std::uint32_t>(configuration_.trails[trail_].frames.size() - 1)};
  for (; at.trail; at = enclosing(configuration_, at)) {
    const Frame& frame = configuration_.trails[at.trail].frames[at.index];
    if (frame.kind == Frame::Kind::finalizer || frame.kind == Frame::Kind::routine) break;
    if (frame.kind != Frame::Kind::catcher) continue;
    const DataId caught = std::get<stmt::Catch>(program_[frame.statement].node).data;
    if (root_of(program_, caught) == hierarchy && tag >= program_[caught].tag &&
        tag <= program_[caught].last_tag)
      return at;
  }
  return {};
}

std::string Evaluator::text(const Reference& pointer) const {
  if (pointer.text)
    return std::get<expr::Text>(program_[pointer.text].node).bytes.c_str();  // NOLINT: it ends at a NUL.
  const CellId vector = store_.is_live(pointer) ? store_[pointer.cell].parent : CellId{};
  const auto* shape = vector ? program_.types.as<type::Vector>(store_[vector].type) : nullptr;
  if (shape != nullptr && !shape->ring && Types::is_integer(shape->element) &&
      program_.types.bits(shape->element) == 8) {
    const std::span<const CellId> elements = store_[vector].elements();
    std::string bytes;
    for (auto at = std::find(elements.begin(), elements.end(), pointer.cell); at != elements.end(); ++at) {
      if (store_[*at].word == 0) return bytes;
      bytes += static_cast<char>(store_[*at].word);
    }
  }
  throw Unsupported{"a C string that is neither a literal nor a vector of bytes with a NUL"};
}

run::Datum Evaluator::datum(const Value& value, TypeId type) const {
  const Types& types = program_.types;
  if (type == Types::of(Primitive::boolean)) return value.word != 0;
  if (Types::is_real(type)) return real_of(value);
  if (Types::is_integer(type)) {
    return Types::is_signed(type) || value.word >= 0 ? run::Datum(value.word)
                                                     : run::Datum(static_cast<std::uint64_t>(value.word));
  }
  if (const auto* option = types.as<type::Option>(type))
    return value.word != 0 ? datum(value.parts[0], option->payload) : run::Datum();
  if (const auto* alias = types.as<type::Alias>(type))
    return datum(store_.read(value.reference.cell, alias->target), alias->target);
  if (types.as<type::Pointer>(type) != nullptr)
    return value.reference == Reference{} ? run::Datum() : run::Datum("<pointer>");
  const auto* record = types.as<type::Record>(type);
  const auto* vector = types.as<type::Vector>(type);
  if (record == nullptr && vector == nullptr) return run::placeholder(program_, type);
  run::Composite whole = record != nullptr
                             ? run::empty_record(program_, record->data, static_cast<int>(value.word))
                             : run::Composite{};
  const std::size_t count = record != nullptr ? program_[record->data].fields.size() : value.parts.size();
  for (std::size_t i = 0; i < count; ++i) {
    const TypeId part = record != nullptr ? program_[record->data].fields[i].type : vector->element;
    // A field's alias is not followed, since it may lead back to its own record.
    whole.parts.push_back(types.as<type::Alias>(part) != nullptr ? run::placeholder(program_, part)
                                                                 : datum(value.parts[i], part));
  }
  return whole;
}

bool Evaluator::is_untyped(TypeId type) const {
  const auto* native = Types::is_scalar(type) ? nullptr : program_.types.as<type::Native>(type);
  return native != nullptr && native->name.empty();
}

bool Evaluator::write_arguments(ExprId call) {
  const std::vector<ExprId>& arguments = std::get<expr::NativeCall>(program_[call].node).arguments;
  bool wrote = false;
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    if (program_.types.as<type::Pointer>(program_[arguments[i]].type) == nullptr ||
        !first_native(program_, arguments[i]).empty())
      continue;
    const Reference pointer = value(arguments[i]).reference;
    if (!pointer.cell || !store_.is_live(pointer)) continue;
    for (const CellId cell : store_.numbers_from(pointer.cell)) {
      const std::optional<Value> written = natives_.written(call, i, store_[cell].type);
      if (!written) break;
      store_.write(cell, store_[cell].type, *written);
      wrote = true;
    }
  }
  return wrote;
}

// The value of an expression whose type only C knows, as a scalar.
Value Evaluator::native(ExprId id, TypeId type) {
  Value result = natives_.value(id, type);
  const auto* call = std::get_if<expr::NativeCall>(&program_[id].node);
  if (call != nullptr && !call->pure) write_arguments(id);
  return result;
}

Value Evaluator::native_operation(const expr::Binary& node) {
  for (const ExprId side : {node.left, node.right}) {
    if (!is_untyped(program_[side].type) &&
        (!Types::is_scalar(program_[side].type) || Types::is_real(program_[side].type)))
      unsupported(program_.types.as<type::Native>(program_[node.left].type) != nullptr ? node.left
                                                                                       : node.right);
  }
  const std::int64_t left = number(node.left);
  return {checked(node.op, format_of(program_.types, widest), left, number(node.right))};
}

Value Evaluator::convert(ExprId operand, TypeId to) {
  const Types& types = program_.types;
  TypeId from = program_[operand].type;
  if (is_untyped(from) && Types::is_scalar(to) && !native_name(program_, operand).empty())
    return native(operand, to);
  if (is_untyped(from) && (Types::is_scalar(to) || types.as<type::Pointer>(to) != nullptr)) from = widest;
  Value given = value(operand);
  if (is_untyped(to) && Types::is_integer(from)) return given;
  if (types.as<type::Native>(from) != nullptr || types.as<type::Native>(to) != nullptr) {
    throw Unsupported{fmt::format("a value of the native type `{}`",
                                  to_string(program_, Types::is_scalar(to) ? from : to))};
  }
  if (!Types::is_scalar(from) && !Types::is_scalar(to)) return given;
  if (to == Types::of(Primitive::boolean)) {
    return truth(Types::is_real(from) ? real_of(given) != 0
                                      : given.word != 0 || given.reference != Reference{});
  }
  if (!Types::is_scalar(from) || !Types::is_scalar(to)) {
    if (given.word != 0 || given.reference != Reference{}) throw Unsupported{"an address as a number"};
    return {};
  }
  if (Types::is_real(to)) {
    return real_value(Types::is_real(from) ? round_to(types.bits(to), real_of(given))
                                           : to_real(format_of(types, from), types.bits(to), given.word));
  }
  return {Types::is_real(from) ? to_integer(format_of(types, to), real_of(given))
                               : format_of(types, to).wrap(given.word)};
}

Value Evaluator::evaluate(const expr::Unary& node, TypeId type) {
  switch (node.op) {
    case UnaryOp::negate:
    case UnaryOp::complement: {
      if (is_untyped(program_[node.operand].type)) type = widest;
      if (!Types::is_scalar(type)) unsupported(node.operand);
      if (Types::is_real(type)) return real_value(-real_of(value(node.operand)));
      const bool negates = node.op == UnaryOp::negate;
      return {compute(negates ? BinaryOp::subtract : BinaryOp::bit_xor, format_of(program_.types, type),
                      negates ? 0 : -1, number(node.operand))};
    }
    case UnaryOp::logical_not: return truth(number(node.operand) == 0);
    case UnaryOp::convert:
    case UnaryOp::coerce: return convert(node.operand, type);
    case UnaryOp::address_of: return {0, address(node.operand, type)};
    case UnaryOp::some: return {1, {}, {value(node.operand)}};
    case UnaryOp::is_set: return {number(node.operand)};
    case UnaryOp::is_live: return truth(store_.is_live(value(node.operand).reference));
    case UnaryOp::has_ended: return truth(has_ended(value(node.operand).reference));
    case UnaryOp::length: return count(store_[place(node.operand)].elements().size());
    case UnaryOp::capacity: {
      const CellId vector = place(node.operand);
      return count(capacity(vector).value_or(store_[vector].elements().size()));
    }
    case UnaryOp::text_length: return count(text(value(node.operand).reference).size() + 1);
    case UnaryOp::has_room: return truth(has_room(place(node.operand)));
    case UnaryOp::is_caught: return truth(static_cast<bool>(catcher(node.operand).trail));
  }
  return {};
}

Value Evaluator::evaluate(const expr::Binary& node) {
  if (node.op == BinaryOp::logical_and) return truth(number(node.left) != 0 && number(node.right) != 0);
  if (node.op == BinaryOp::logical_or) return truth(number(node.left) != 0 || number(node.right) != 0);
  if (node.op == BinaryOp::fits || node.op == BinaryOp::unjammed) {
    const CellId vector = place(node.left);
    const auto amount = static_cast<std::uint64_t>(number(node.right));
    if (node.op == BinaryOp::unjammed) return truth(!store_.is_jammed(vector, amount));
    return truth(amount <= capacity(vector).value_or(UINT64_MAX) - store_[vector].elements().size());
  }
  const TypeId type = program_[node.left].type;
  for (const ExprId side : {node.left, node.right}) {
    if (!Types::is_scalar(program_[side].type) &&
        program_.types.as<type::Native>(program_[side].type) != nullptr)
      return native_operation(node);
  }
  const Value left = value(node.left);
  const Value right = value(node.right);
  if (!Types::is_scalar(type)) {
    const auto position = [](const Reference& pointer) {
      return Reference{pointer.cell, {}, pointer.past, pointer.text};
    };
    if (left.reference.text && right.reference.text && left.reference.text != right.reference.text)
      throw Unsupported{"a comparison of the addresses of two string literals"};
    if (store_.may_share_address(left.reference, right.reference))
      throw Unsupported{"a comparison of two addresses that only C's layout tells apart"};
    return truth((position(left.reference) == position(right.reference)) == (node.op == BinaryOp::equal));
  }
  if (!Types::is_real(type))
    return {checked(node.op, format_of(program_.types, type), left.word, right.word)};
  const double result = compute(node.op, program_.types.bits(type), real_of(left), real_of(right));
  return is_comparison(node.op) ? truth(result != 0) : real_value(result);
}

Value Evaluator::value(ExprId id) {
  const TypeId type = program_[id].type;
  const auto read = [&] { return store_.read(place(id), type); };
  const auto from_moves = [&] {
    if (!is_untyped(type)) unsupported(id);
    return native(id, widest);
  };
  return match(
      program_[id].node, [](const expr::Integer& e) { return Value{e.value}; },
      [](const expr::Real& e) { return real_value(e.value); },
      [&](const expr::Text&) { return Value{0, {.text = id}}; },
      [&](const expr::Zero&) { return store_.zero(type); },
      [&](const expr::Local& e) { return store_.read(variable(e.variable), type); },
      [&](const expr::Member&) { return read(); }, [&](const expr::Field&) { return read(); },
      [&](const expr::View&) { return read(); }, [&](const expr::Element&) { return read(); },
      [&](const expr::Payload&) { return read(); }, [&](const expr::Referent&) { return read(); },
      [&](const expr::Tag& e) { return Value{store_[place(e.record)].word}; },
      [&](const expr::Self& e) { return Value{0, {enclosing_activation(e.code)}}; },
      [&](const expr::Unary& e) { return evaluate(e, type); },
      [&](const expr::Binary& e) { return evaluate(e); },
      [&](const expr::Wraps& e) {
        return truth(
            wraps(e.op, format_of(program_.types, program_[e.left].type), number(e.left), number(e.right)));
      },
      [&](const expr::Select& e) { return value(number(e.condition) != 0 ? e.then : e.otherwise); },
      [&](const expr::SizeOf&) { return from_moves(); },
      [&](const expr::NativeName&) { return from_moves(); },
      [&](const expr::NativeText&) { return from_moves(); },
      [&](const expr::NativeField&) { return from_moves(); },
      [&](const expr::NativeElement&) { return from_moves(); },
      [&](const expr::NativeCall&) { return from_moves(); });
}

std::vector<Value> Evaluator::values(const std::vector<ExprId>& ids) {
  std::vector<Value> results;
  results.reserve(ids.size());
  for (const ExprId id : ids) results.push_back(value(id));
  return results;
}

}  // namespace ceu::machine
