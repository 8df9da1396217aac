#include <cctype>

#include "checker/encode/evaluator.hpp"

namespace ceu::encode {
namespace {

namespace expr = core::expr;

constexpr std::string_view ends_normally =
    "native code returns, meets no fault of its own and does not call back into the program";
constexpr std::string_view stays_within =
    "native code writes only to what it is given, leaves aliases, tags and capacities alone, and resizes no "
    "vector that is referred into";
constexpr std::string_view keeps_its_word =
    "native functions are as declared: a `pure` one writes nothing, and a `nohold` one keeps no pointer";
constexpr std::string_view keeps_only_addresses =
    "inline C keeps the address of a variable only where `&` stands before it";
constexpr std::string_view valid_pointers =
    "a pointer that comes from native code or from the environment is null, or valid while it is used";

constexpr std::string_view native_indices =
    "an index into a pointer, or into a native array, is within bounds";

bool takes_address(std::string_view before) {
  while (!before.empty() &&
         (before.back() == '(' || std::isspace(static_cast<unsigned char>(before.back())) != 0)) {
    before.remove_suffix(1);
  }
  return before.ends_with('&');
}

// What a native field or element is a part of.
core::ExprId whole_of(const core::Expr& part) {
  if (const auto* field = std::get_if<expr::NativeField>(&part.node)) return field->record;
  const auto* element = std::get_if<expr::NativeElement>(&part.node);
  return element != nullptr ? element->array : core::ExprId{};
}

}  // namespace

// Whether it is C that gives the expression its meaning.
bool Evaluator::is_native(core::ExprId id) const {
  const auto has_native_type = [&](core::ExprId operand) {
    return program_.types.as<core::type::Native>(program_[operand].type) != nullptr;
  };
  const core::Expr::Node& node = program_[id].node;
  if (const auto* binary = std::get_if<expr::Binary>(&node))
    return has_native_type(binary->left) || has_native_type(binary->right);
  if (const auto* referent = std::get_if<expr::Referent>(&node)) return has_native_type(referent->reference);
  const auto* unary = std::get_if<expr::Unary>(&node);
  using core::UnaryOp;
  return unary != nullptr && has_native_type(unary->operand) && unary->op != UnaryOp::convert &&
         unary->op != UnaryOp::coerce && unary->op != UnaryOp::address_of && unary->op != UnaryOp::some &&
         unary->op != UnaryOp::text_length;
}

Value Evaluator::native(core::ExprId id) {
  const core::Expr& whole = program_[id];
  if (const auto* text = std::get_if<expr::NativeText>(&whole.node))
    return from_native(splice(text->text), whole.type);
  std::vector<core::ExprId> operands;
  core::for_each_operand(whole, [&](core::ExprId operand) { operands.push_back(operand); });
  const std::set<LocationId> given = pass(operands);
  if (std::holds_alternative<expr::NativeElement>(whole.node)) trust(native_indices);
  if (const auto* call = std::get_if<expr::NativeCall>(&whole.node)) {
    const auto* callee = std::get_if<expr::NativeName>(&program_[call->callee].node);
    // The machine knows `printf`, which only reads.
    if (callee != nullptr && callee->name == "printf") return from_native({}, whole.type);
    for (std::string_view assumption : {ends_normally, stays_within, keeps_its_word}) trust(assumption);
    if (call->holds) expose_all(given);
    if (!call->pure) scribble(given);
  }
  Value result = from_native(given, whole.type);
  const auto* name = std::get_if<expr::NativeName>(&whole.node);
  if (name != nullptr && name->constant && program_.types.as<core::type::Native>(whole.type) != nullptr) {
    // A number for the name, so that each conversion of it gives the same.
    result.term = native_constants_.try_emplace(name->name, terms_.constant(native_constants_.size() + 1))
                      .first->second;
  }
  return result;
}

Value Evaluator::from_native(const std::set<LocationId>& carried, core::TypeId type) {
  Value result = from_environment(type);
  attribute(result.term);
  if (program_.types.as<core::type::Native>(type) != nullptr) {
    result.carried = carried;
  } else if (!core::Types::is_scalar(type)) {
    expose_all(carried);
  }
  return result;
}

Value Evaluator::from_environment(core::TypeId type) {
  Value result = unknown(type);
  for_each_reference(result, [&](Term&) { trust(valid_pointers); });
  return result;
}

void Evaluator::collect(const Value& value, std::set<LocationId>& carried) {
  carried.insert(value.carried.begin(), value.carried.end());
  for (const Value& part : value.parts) collect(part, carried);
  if (!value.is_reference) return;
  for (Int code : terms_.outcomes(value.term)) {
    if (reference::target(code)) carried.insert(reference::target(code));
  }
}

std::set<LocationId> Evaluator::pass(const std::vector<core::ExprId>& operands) {
  std::set<LocationId> given;
  for (core::ExprId operand : operands) {
    collect(value(operand), given);
    // A copy of a vector shares its elements with the original.
    if (program_.types.as<core::type::Vector>(program_[operand].type) == nullptr || !is_place(operand))
      continue;
    for (const Place& vector : places(operand)) {
      if (vector.location) given.insert(storage_[vector.location].parts.front());
    }
  }
  return given;
}

// Gives all that the text mentions.
std::set<LocationId> Evaluator::splice(const core::Spliced& text) {
  for (std::string_view assumption : {ends_normally, stays_within, keeps_only_addresses}) trust(assumption);
  std::set<LocationId> mentioned;
  std::string_view before;
  for (const auto& piece : text) {
    const auto* operand = std::get_if<core::ExprId>(&piece);
    if (operand == nullptr) {
      before = std::get<std::string>(piece);
      continue;
    }
    const std::set<LocationId> given = pass({*operand});
    expose_all(given);
    mentioned.insert(given.begin(), given.end());
    if (!is_place(*operand)) continue;
    for (const Place& place : places(*operand)) {
      if (!place.location) continue;
      mentioned.insert(place.location);
      if (takes_address(before)) expose_all({place.location});
    }
  }
  scribble(mentioned);
  std::erase_if(mentioned, [&](LocationId location) { return storage_[location].kind != Kind::vector; });
  return mentioned;
}

// C may write anywhere in what the place is computed from.
Places Evaluator::native_place(core::ExprId id) {
  const core::Expr& whole = program_[id];
  if (const auto* select = std::get_if<expr::Select>(&whole.node);
      select != nullptr && is_place(select->then) && is_place(select->otherwise)) {
    const Term condition = term(select->condition);
    Places found;
    for (const auto& [side, when] :
         {std::pair(select->then, condition), std::pair(select->otherwise, terms_.negation(condition))}) {
      for (const Place& place : places(side))
        found.push_back({place.location, terms_.both(when, place.when), place.reach});
    }
    return found;
  }
  trust(stays_within);
  if (std::holds_alternative<expr::NativeElement>(whole.node)) trust(native_indices);
  const core::ExprId base = whole_of(program_[id]);
  if (base && is_place(base) && program_.types.as<core::type::Pointer>(program_[base].type) == nullptr) {
    for (const Place& place : places(base)) {
      if (place.location) expose_all({place.location});
    }
  }
  std::set<LocationId> carried;
  core::for_each_operand(whole, [&](core::ExprId operand) { collect(value(operand), carried); });
  expose_all(carried);
  if (std::holds_alternative<expr::NativeCall>(whole.node) ||
      std::holds_alternative<expr::NativeText>(whole.node)) {
    expose_all(value(id).carried);
  }
  return {Place{}};
}

// To write a native field or element is to write the variable that has it.
void Evaluator::write_inside_native(core::ExprId place) {
  const core::ExprId whole = whole_of(program_[place]);
  if (!whole) return;
  if (!is_place(whole) || is_native(whole)) return write_inside_native(whole);
  for (const Place& target : places(whole)) {
    if (target.location && storage_[target.location].kind == Kind::native) store(target, Terms::no);
  }
}

void Evaluator::expose_all(const std::set<LocationId>& locations) {
  for (LocationId location : locations) expose(location);
}

Term Evaluator::scribbled(const Place& place) {
  const graph::Location& location = storage_[place.location];
  const Term any = terms_.variable(location.range);
  attribute(any);
  return location.capacity ? terms_.min(any, get(place.at(location.capacity))) : any;
}

// Writes anything to all that can be reached from the locations.
void Evaluator::scribble(const std::set<LocationId>& given) {
  disturb();
  std::set<LocationId> reached;
  std::vector<LocationId> pending(given.begin(), given.end());
  while (!pending.empty()) {
    const LocationId next = pending.back();
    pending.pop_back();
    const graph::Location& location = storage_[next];
    if (location.kind == Kind::event || !reached.insert(next).second) continue;
    pending.insert(pending.end(), location.parts.begin(), location.parts.end());
    // A pointer to an element is a pointer to them all.
    if (location.parent && storage_[location.parent].kind == Kind::vector) {
      pending.insert(pending.end(), storage_[location.parent].parts.begin(),
                     storage_[location.parent].parts.end());
    }
    for (Int code : effects_[next].targets) {
      if (reference::target(code)) pending.push_back(reference::target(code));
    }
  }
  for (LocationId id : reached) {
    const graph::Location& location = storage_[id];
    const Place place{id, Terms::yes, outline_[location.scope].crowd ? Reach::blurred : Reach::exact};
    if (location.kind == Kind::number || location.kind == Kind::option || location.kind == Kind::vector) {
      const Term written = scribbled(place);
      put(place, written);
      if (location.kind == Kind::vector) grew(place, written);
    } else if (location.kind == Kind::native) {
      store(place, Terms::no);
    } else if (is_pointer(id)) {
      // It may now point to anything else that was given.
      for (LocationId other : reached) {
        if (!storage_.contains(other, id)) expose(other);
      }
      put({id, flip(), place.reach}, from_environment(location.type).term);
    }
  }
}

void Evaluator::emit_output(const core::stmt::EmitOutput& node) {
  const std::set<LocationId> given = pass(node.arguments);
  if (!given.empty())
    trust("the environment uses what an output points to only while it handles that output");
  scribble(given);
  if (node.result) write(variable(node.result), unknown(program_[node.result].type));
}

void Evaluator::choose_any(const core::stmt::Choose& node) {
  Value any = unknown(program_[node.result].type);
  if (node.low) {
    const Term low = term(node.low);
    const Term high = term(node.high);
    const Int least = terms_.range(low).low;
    any.term = terms_.variable({least, std::max(least, terms_.range(high).high)});
    any.term = terms_.min(terms_.max(any.term, low), high);
  }
  record_choice(any.term);
  write(variable(node.result), any);
}

void Evaluator::run_lua(const core::stmt::Lua& node) {
  trust("Lua code returns, and changes nothing in the program but through the pointers that it is given");
  for (const auto& piece : node.text) {
    const auto* operand = std::get_if<core::ExprId>(&piece);
    if (operand == nullptr) continue;
    std::set<LocationId> given;
    collect(value(*operand), given);
    expose_all(given);
  }
  disturb();
  for (core::VarId result : {node.result, node.error}) {
    if (result) write(variable(result), from_native({}, program_[result].type));
  }
}

}  // namespace ceu::encode
