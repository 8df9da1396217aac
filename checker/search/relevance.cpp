#include "checker/search/relevance.hpp"

#include "semantics/core/arithmetic.hpp"
#include "semantics/core/flow.hpp"
#include "semantics/support/match.hpp"

namespace ceu::verify {
namespace {

namespace expr = core::expr;
namespace stmt = core::stmt;
using core::ExprId;
using core::OneOf;
using core::Types;
using smt::Int;

Int magnitude(Int value) { return value < 0 ? -value : value; }

template <class Node>
const Node* node_as(const core::Program& program, ExprId id) {
  return std::get_if<Node>(&program[id].node);
}

}  // namespace

Relevance::Relevance(const core::Program& program) : program_(program) {
  // A `PauseIf` receives a bool without running a statement.
  payloads_.insert(Types::of(core::Primitive::boolean));
  for (const core::Expr& expression : program.exprs) {
    const auto* unary = std::get_if<expr::Unary>(&expression.node);
    if (unary == nullptr || unary->op != core::UnaryOp::address_of) continue;
    if (const std::optional<Key> declared = declared_key(unary->operand)) address_taken_.insert(*declared);
  }
}

bool Relevance::add(const std::set<core::StmtId>& statements) {
  const std::size_t known = statements_.size();
  statements_.insert(statements.begin(), statements.end());
  if (statements_.size() == known) return false;
  for (std::size_t size = SIZE_MAX;
       std::exchange(size, relevant_.size() + payloads_.size()) != relevant_.size() + payloads_.size();) {
    for (core::StmtId statement : statements_) visit(program_[statement]);
  }
  return true;
}

std::optional<Int> Relevance::saturation(const Key& key, std::int64_t shrinks) const {
  if (exact_lengths_.contains(key)) return std::nullopt;
  const auto threshold = thresholds_.find(key);
  return threshold == thresholds_.end() ? -1 : threshold->second * (shrinks + 1);
}

// Classes of storage.

core::TypeId Relevance::leaf(core::TypeId type) const {
  if (const auto* vector = program_.types.as<core::type::Vector>(type)) return leaf(vector->element);
  if (const auto* array = program_.types.as<core::type::Array>(type)) return leaf(array->element);
  const auto* option = program_.types.as<core::type::Option>(type);
  return option != nullptr ? leaf(option->payload) : type;
}

// Absent for what is reached through a reference.
std::optional<Relevance::Key> Relevance::declared_key(ExprId place) const {
  if (const auto* local = node_as<expr::Local>(program_, place)) return local->variable;
  if (const auto* member = node_as<expr::Member>(program_, place)) return member->variable;
  if (const auto* element = node_as<expr::Element>(program_, place)) return declared_key(element->vector);
  if (const auto* payload = node_as<expr::Payload>(program_, place)) return declared_key(payload->option);
  const auto* field = node_as<expr::Field>(program_, place);
  if (field == nullptr) return std::nullopt;
  const core::DataId data = program_.types.as<core::type::Record>(program_[field->record].type)->data;
  return program_[data].fields[field->index].name;
}

Relevance::Key Relevance::merged(const Key& declared, core::TypeId type) const {
  return address_taken_.contains(declared) ? leaf(type) : declared;
}

Relevance::Key Relevance::key(ExprId place) const {
  const std::optional<Key> declared = declared_key(place);
  return declared ? merged(*declared, program_[place].type) : leaf(program_[place].type);
}

// Lengths.

std::optional<Int> Relevance::constant(ExprId id) const {
  const auto* integer = node_as<expr::Integer>(program_, id);
  if (integer == nullptr) return std::nullopt;
  return Types::is_signed(program_[id].type) ? Int{integer->value}
                                             : Int{static_cast<std::uint64_t>(integer->value)};
}

// Only in a type that cannot wrap before the size of a container counts as unbounded.
std::optional<Relevance::Length> Relevance::length(ExprId id) const {
  const core::TypeId type = program_[id].type;
  if (!Types::is_integer(type) ||
      program_.types.bits(type) < std::min(program_.types.target().pointer_bits, 32))
    return std::nullopt;
  if (const auto* unary = node_as<expr::Unary>(program_, id)) {
    if (unary->op == core::UnaryOp::length) return Length{unary->operand};
    return unary->op == core::UnaryOp::convert ? length(unary->operand) : std::nullopt;
  }
  const auto* sum = node_as<expr::Binary>(program_, id);
  if (sum == nullptr || (sum->op != core::BinaryOp::add && sum->op != core::BinaryOp::subtract))
    return std::nullopt;
  const std::optional<Length> left = length(sum->left);
  const std::optional<Int> right = constant(sum->right);
  if (!left || !right) return std::nullopt;
  return Length{left->vector, left->offset + magnitude(*right)};
}

bool Relevance::is_same_place(ExprId a, ExprId b) const {
  if (a == b) return true;
  if (program_[a].node.index() != program_[b].node.index()) return false;
  if (const auto* local = node_as<expr::Local>(program_, a))
    return local->variable == node_as<expr::Local>(program_, b)->variable;
  if (const auto* referent = node_as<expr::Referent>(program_, a))
    return is_same_place(referent->reference, node_as<expr::Referent>(program_, b)->reference);
  const auto* field = node_as<expr::Field>(program_, a);
  const auto* other = node_as<expr::Field>(program_, b);
  return field != nullptr && field->index == other->index && is_same_place(field->record, other->record);
}

void Relevance::raise_threshold(ExprId vector, Int threshold) {
  locate(vector);
  Int& greatest = thresholds_[key(vector)];
  greatest = std::max(greatest, threshold);
}

// A length that is compared with a constant, or with itself, gives one answer once it is large enough.
bool Relevance::depend_on_saturated(const expr::Binary& comparison) {
  const std::optional<Length> left = length(comparison.left);
  const std::optional<Length> right = length(comparison.right);
  if (left && right) {
    if (!is_same_place(left->vector, right->vector)) return false;
    raise_threshold(left->vector, left->offset + right->offset);
    return true;
  }
  const std::optional<Length> own = left ? left : right;
  const std::optional<Int> other = constant(left ? comparison.right : comparison.left);
  if (own && other) raise_threshold(own->vector, own->offset + magnitude(*other));
  return own && other;
}

// A whole value is read, with the length of each vector in it.
void Relevance::depend_on_lengths(const Key& key, core::TypeId type) {
  exact_lengths_.insert(key);
  const auto* record = program_.types.as<core::type::Record>(leaf(type));
  if (record == nullptr) return;
  for (const core::Data::Field& field : program_[record->data].fields) {
    if (!exact_lengths_.contains(this->key(field))) depend_on_lengths(this->key(field), field.type);
  }
}

// Dependences.

// What decides which storage the place is.
void Relevance::locate(ExprId place) {
  const core::Expr& whole = program_[place];
  if (const auto* element = std::get_if<expr::Element>(&whole.node)) {
    locate(element->vector);
    // An element with tags, flags or references counts as soon as it is touched.
    if (!Types::is_scalar(whole.type)) relevant_.insert(key(place));
    if (matters(key(place))) depend(element->index);
  } else if (const auto* field = std::get_if<expr::Field>(&whole.node)) {
    locate(field->record);
  } else if (const auto* view = std::get_if<expr::View>(&whole.node)) {
    locate(view->record);
  } else if (const auto* payload = std::get_if<expr::Payload>(&whole.node)) {
    locate(payload->option);
  } else {
    core::for_each_operand(whole, [&](ExprId operand) { depend(operand); });
  }
}

// By default an expression depends on all of its operands.
void Relevance::depend(ExprId id) {
  const core::Expr& whole = program_[id];
  const auto on_operands = [&] { core::for_each_operand(whole, [&](ExprId operand) { depend(operand); }); };
  match(
      whole.node,
      [&](const OneOf<expr::Local, expr::Member, expr::Field, expr::View, expr::Element, expr::Payload,
                      expr::Referent> auto&) {
        relevant_.insert(key(id));
        if (!Types::is_scalar(whole.type)) depend_on_lengths(key(id), whole.type);
        locate(id);
      },
      [&](const expr::Tag& node) { locate(node.record); },
      [&](const expr::Unary& node) {
        if (node.op == core::UnaryOp::length || node.op == core::UnaryOp::capacity) {
          exact_lengths_.insert(key(node.operand));
          return locate(node.operand);
        }
        if (node.op != core::UnaryOp::address_of) return on_operands();
        locate(node.operand);
        // The address of an element depends on the index, whether or not the contents matter.
        const auto* element = node_as<expr::Element>(program_, node.operand);
        if (element != nullptr) depend(element->index);
        takes_element_address_ |= node_as<expr::Local>(program_, node.operand) == nullptr;
      },
      [&](const expr::Binary& node) {
        if (core::is_comparison(node.op) && depend_on_saturated(node)) return;
        if (node.op != core::BinaryOp::fits && node.op != core::BinaryOp::unjammed) return on_operands();
        // An unbounded vector has room at any length, and one that no reference leads into is never jammed.
        locate(node.left);
        if (node.op == core::BinaryOp::fits || !length(node.right)) depend(node.right);
      },
      [&](const auto&) { on_operands(); });
}

void Relevance::flow(ExprId value, const Key& into) {
  if (matters(into) || !Types::is_scalar(program_[value].type)) depend(value);
}

void Relevance::invoke(const core::Invocation& invocation, core::VarId result) {
  const core::Code& code = program_[invocation.code];
  if (invocation.outer) depend(invocation.outer);
  for (std::size_t i = 0; i < code.parameters.size(); ++i)
    flow(invocation.arguments[i], key(code.parameters[i]));
  if (!result || (!matters(key(result)) && Types::is_scalar(program_[result].type))) return;
  relevant_.insert(key(code.result));
  depend_on_lengths(key(code.result), program_[code.result].type);
}

void Relevance::receive(const stmt::Await& await) {
  for (core::VarId result : await.results) {
    if (matters(key(result))) payloads_.insert(program_[result].type);
  }
  if (await.results.empty() || !std::holds_alternative<core::trigger::End>(await.trigger)) return;
  for (const core::Code& code : program_.codes) {
    if (!code.result || leaf(program_[code.result].type) != leaf(program_[await.results.front()].type))
      continue;
    relevant_.insert(key(code.result));
    depend_on_lengths(key(code.result), program_[code.result].type);
  }
}

void Relevance::visit(const core::Stmt& statement) {
  const auto on_operands = [&] {
    core::for_each_operand(statement, [&](ExprId operand) { depend(operand); });
  };
  const auto send = [&](const std::vector<ExprId>& arguments) {
    for (ExprId argument : arguments) {
      if (payloads_.contains(program_[argument].type) || !Types::is_scalar(program_[argument].type))
        depend(argument);
    }
  };
  match(
      statement.node,
      [&](const OneOf<stmt::Block, stmt::Escape, stmt::If, stmt::Loop, stmt::Check, stmt::SetCapacity,
                      stmt::Par, stmt::Fork, stmt::Finalize, stmt::EmitTime, stmt::PauseIf, stmt::OpenPool,
                      stmt::Kill, stmt::Catch, stmt::Throw, stmt::Atomic, stmt::Choose, stmt::Assume> auto&) {
        on_operands();
      },
      // A run that counts has no native statement or output that writes the program's memory.
      [](const OneOf<stmt::EmitOutput, stmt::Evaluate> auto&) {},
      [&](const OneOf<stmt::Lua, stmt::LuaState, stmt::Thread, stmt::Interrupt> auto&) { complete_ = false; },
      [&](const stmt::Assign& node) {
        const auto* tag = node_as<expr::Tag>(program_, node.place);
        locate(tag != nullptr ? tag->record : node.place);
        tag != nullptr ? depend(node.value) : flow(node.value, key(node.place));
      },
      [&](const stmt::Append& node) {
        locate(node.vector);
        flow(node.source, key(node.vector));
      },
      [&](const stmt::Shrink& node) {
        const std::optional<Length> own = length(node.length);
        locate(node.vector);
        own&& is_same_place(own->vector, node.vector) ? raise_threshold(node.vector, own->offset)
                                                      : depend(node.length);
      },
      [&](const stmt::Await& node) {
        on_operands();
        receive(node);
      },
      [&](const stmt::Emit& node) {
        locate(node.event);
        send(node.arguments);
      },
      [&](const stmt::EmitInput& node) { send(node.arguments); },
      [&](const stmt::Call& node) { invoke(node.invocation, node.result); },
      [&](const stmt::Spawn& node) {
        locate(node.pool);
        invoke(node.invocation, {});
      },
      [&](const stmt::ForEach& node) {
        locate(node.pool);
        iterated_.insert(program_.types.as<core::type::Pool>(program_[node.pool].type)->code);
      });
}

}  // namespace ceu::verify
