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
constexpr std::string_view as_declared =
    "native functions are as declared: a `pure` one writes nothing, and a `pure` or `nohold` one keeps no "
    "pointer, nor returns one as a number";
constexpr std::string_view keeps_only_addresses =
    "inline C keeps the address of a variable only where `&` stands before it";
constexpr std::string_view macros_keep_nothing =
    "a native macro keeps no address of an argument that it is given by value";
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

// Whether a format of `printf` has the conversion `%n`, which writes through its argument.
bool has_count_conversion(std::string_view format) {
  for (std::size_t at = format.find('%'); at != std::string_view::npos; at = format.find('%', at + 1)) {
    at = format.find_first_not_of("0123456789$*.+-# 'IhlLqjzZt", at + 1);
    if (at == std::string_view::npos) return false;
    if (format[at] == 'n') return true;
  }
  return false;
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
  const bool is_element = std::holds_alternative<expr::NativeElement>(whole.node);
  const bool dereferences = is_element || std::holds_alternative<expr::Referent>(whole.node);
  // A value with references, tags or lengths may be one that the program stored there.
  if (dereferences && !core::Types::is_scalar(whole.type) &&
      program_.types.as<core::type::Native>(whole.type) == nullptr)
    return read(places(id), whole.type);
  std::vector<core::ExprId> operands;
  core::for_each_operand(whole, [&](core::ExprId operand) { operands.push_back(operand); });
  const auto* call = std::get_if<expr::NativeCall>(&whole.node);
  if (call != nullptr && std::holds_alternative<expr::NativeName>(program_[call->callee].node))
    std::erase(operands, call->callee);
  std::set<LocationId> given = pass(operands);
  if (is_element) assume_that(native_indices);
  if (dereferences) note_reads(given);
  if (call != nullptr) given = native_call(*call, std::move(given));
  Value result = from_native(given, whole.type);
  const auto* name = std::get_if<expr::NativeName>(&whole.node);
  // A name that is no constant may be a macro that runs C.
  if (name != nullptr && !name->constant) havoc_escaped();
  if (name != nullptr && name->constant && program_.types.as<core::type::Native>(whole.type) != nullptr) {
    // A number for the name, so that each conversion of it gives the same.
    result.term = native_constants_.try_emplace(name->name, terms_.constant(native_constants_.size() + 1))
                      .first->second;
  }
  return result;
}

// Does what the call may do. Gives the locations that its result may point to.
std::set<LocationId> Evaluator::native_call(const expr::NativeCall& call, std::set<LocationId> given) {
  if (only_prints(call)) {
    const auto is_number = [&](core::ExprId argument) {
      return core::Types::is_scalar(program_[argument].type) || constant_text(argument) != nullptr;
    };
    if (!std::ranges::all_of(call.arguments, is_number)) note_reads(given);
    return {};
  }
  for (std::string_view assumption : {ends_normally, stays_within, as_declared}) assume_that(assumption);
  if (call.holds) escape_all(given);
  std::set<LocationId> written = call.pure ? std::set<LocationId>{} : given;
  for (core::ExprId argument : call.may_be_macro ? call.arguments : std::vector<core::ExprId>{}) {
    for (const Place& place : assignable(argument)) {
      assume_that(macros_keep_nothing);
      if (place.location) {
        written.insert(place.location);
      } else {
        write_untyped(place, {});
      }
    }
  }
  if (call.pure) note_reads(given);
  if (!call.pure || !written.empty()) havoc_reachable(written);
  return given;
}

// The machine knows `printf`, which only reads if its format is a literal without `%n`.
bool Evaluator::only_prints(const expr::NativeCall& call) const {
  const auto* callee = std::get_if<expr::NativeName>(&program_[call.callee].node);
  if (callee == nullptr || callee->name != "printf" || call.arguments.empty()) return false;
  const std::string* format = constant_text(call.arguments.front());
  return format != nullptr && !has_count_conversion(*format);
}

// The places that C can assign to, if the operand's text is spliced into it. A conversion may have no text.
Places Evaluator::assignable(core::ExprId operand) {
  const core::Expr::Node& node = program_[operand].node;
  const auto* cast = std::get_if<expr::Unary>(&node);
  if (cast != nullptr && (cast->op == core::UnaryOp::convert || cast->op == core::UnaryOp::coerce))
    return assignable(cast->operand);
  const bool is_part =
      std::holds_alternative<expr::NativeField>(node) || std::holds_alternative<expr::NativeElement>(node);
  return is_place(operand) || is_part ? places(operand) : Places{};
}

Value Evaluator::from_native(const std::set<LocationId>& carried, core::TypeId type) {
  Value result = from_environment(type);
  attribute_to_native(result.term);
  if (program_.types.as<core::type::Native>(type) != nullptr) {
    result.carried = carried;
  } else if (!core::Types::is_scalar(type)) {
    escape_all(carried);
  }
  return result;
}

Value Evaluator::from_environment(core::TypeId type) {
  Value result = unknown(type);
  for_each_reference(result, [&](Term&) { assume_that(valid_pointers); });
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

// Havocs all that inline C mentions. Gives the vectors among them, which its value may point into.
std::set<LocationId> Evaluator::splice(const core::Spliced& text) {
  for (std::string_view assumption : {ends_normally, stays_within, keeps_only_addresses})
    assume_that(assumption);
  std::set<LocationId> mentioned;
  std::string_view before;
  for (const auto& piece : text) {
    const auto* operand = std::get_if<core::ExprId>(&piece);
    if (operand == nullptr) {
      before = std::get<std::string>(piece);
      continue;
    }
    const std::set<LocationId> given = pass({*operand});
    escape_all(given);
    mentioned.insert(given.begin(), given.end());
    for (const Place& place : assignable(*operand)) {
      const LocationId location = place.location ? place.location : reference::target(place.origin);
      if (!place.location) write_untyped(place, {});
      if (!location) continue;
      mentioned.insert(location);
      if (takes_address(before)) escape(location);
    }
  }
  havoc_reachable(mentioned);
  std::erase_if(mentioned, [&](LocationId location) { return storage_[location].kind != Kind::vector; });
  return mentioned;
}

// A place that C designates: untyped memory, after the addresses that it is computed from have escaped.
Places Evaluator::native_place(core::ExprId id) {
  const core::Expr& whole = program_[id];
  if (const auto* select = std::get_if<expr::Select>(&whole.node);
      select != nullptr && is_place(select->then) && is_place(select->otherwise)) {
    const Term condition = term(select->condition);
    Places found;
    for (const auto& [side, when] :
         {std::pair(select->then, condition), std::pair(select->otherwise, terms_.negation(condition))}) {
      for (Place place : places(side)) {
        place.when = terms_.both(when, place.when);
        found.push_back(place);
      }
    }
    return found;
  }
  assume_that(stays_within);
  if (std::holds_alternative<expr::NativeField>(whole.node) ||
      std::holds_alternative<expr::NativeElement>(whole.node))
    return part_of_native(id);
  escape_value(std::holds_alternative<expr::Referent>(whole.node)
                   ? value(std::get<expr::Referent>(whole.node).reference)
                   : value(id));
  // The text, or a macro, may stand for one of its operands.
  const auto* call = std::get_if<expr::NativeCall>(&whole.node);
  if (std::holds_alternative<expr::NativeText>(whole.node) || (call != nullptr && call->may_be_macro)) {
    core::for_each_operand(whole, [&](core::ExprId operand) {
      for (const Place& place : assignable(operand)) {
        if (place.location) escape(place.location);
      }
    });
  }
  return {Place{}};
}

// A native field or element lies inside the object that it is taken from, and lasts as long.
Places Evaluator::part_of_native(core::ExprId part) {
  const auto* element = std::get_if<expr::NativeElement>(&program_[part].node);
  const core::ExprId whole =
      element != nullptr ? element->array : std::get<expr::NativeField>(program_[part].node).record;
  const auto* pointer = program_.types.as<core::type::Pointer>(program_[whole].type);
  Places found = pointer != nullptr ? dereference(whole, pointer->target) : places(whole);
  for (Place& place : found) {
    // A temporary holds a value that was read from elsewhere, and may carry addresses.
    if (place.location && pointer == nullptr && program_[storage_[place.location].variable].temporary)
      escape_value(read(place, program_[whole].type));
    place = untyped(place);
  }
  if (element == nullptr) return found;
  assume_that(native_indices);
  value(element->index);
  // A native value that is indexed may be an array, or a pointer to anything that has escaped.
  if (pointer == nullptr) found.push_back({.when = nondet()});
  return found;
}

void Evaluator::escape_value(const Value& value) {
  std::set<LocationId> carried;
  collect(value, carried);
  escape_all(carried);
}

void Evaluator::escape_all(const std::set<LocationId>& locations) {
  for (LocationId location : locations) escape(location);
}

Term Evaluator::havocked(const Place& place) {
  const graph::Location& location = storage_[place.location];
  const Term any = terms_.variable(location.range);
  attribute_to_native(any);
  return location.capacity ? terms_.min(any, get(place.at(location.capacity))) : any;
}

// All that C can reach from the locations, through their parts and the references that they may hold.
std::set<LocationId> Evaluator::reachable(const std::set<LocationId>& given) const {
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
  return reached;
}

// C may read all that it can reach from the locations, and all that has escaped.
void Evaluator::note_reads(const std::set<LocationId>& given) {
  note_escaped_read();
  for (LocationId id : reachable(given))
    note_read({id, Terms::yes, outline_[storage_[id].scope].replica ? Reach::ambiguous : Reach::exact, true});
}

// C may write anything to all that it can reach from the locations, and to all that has escaped.
void Evaluator::havoc_reachable(const std::set<LocationId>& given) {
  havoc_escaped();
  const std::set<LocationId> reached = reachable(given);
  for (LocationId id : reached) {
    if (is_pointer(id)) {
      // It may now point to anything else that was given.
      for (LocationId other : reached) {
        if (!storage_.contains(other, id)) escape(other);
      }
    }
    havoc({id, Terms::yes, outline_[storage_[id].scope].replica ? Reach::ambiguous : Reach::exact});
  }
}

void Evaluator::emit_output(const core::stmt::EmitOutput& node) {
  const std::set<LocationId> given = pass(node.arguments);
  if (!given.empty())
    assume_that("the environment uses what an output points to only while it handles that output");
  havoc_reachable(given);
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
  assume_that(
      "Lua code returns, and changes nothing in the program but through the pointers that it is given");
  for (const auto& piece : node.text) {
    const auto* operand = std::get_if<core::ExprId>(&piece);
    if (operand == nullptr) continue;
    escape_value(value(*operand));
  }
  havoc_escaped();
  for (core::VarId result : {node.result, node.error}) {
    if (result) write(variable(result), from_native({}, program_[result].type));
  }
}

}  // namespace ceu::encode
