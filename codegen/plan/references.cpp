#include "codegen/plan/references.hpp"

#include <algorithm>

#include "semantics/support/match.hpp"

namespace ceu::codegen {

References::References(const Program& program, const Options& options, const Structure& structure,
                       const Channels& channels, const EffectAnalysis& effects)
    : program_(program),
      options_(options),
      channels_(channels),
      effects_(effects),
      needs_(program.types.ids().size()),
      computed_(needs_.size()),
      pinned_(program.variables.size()),
      aliased_(program.variables.size()),
      global_(program.variables.size()) {
  find_globals();
  for (const StmtId id : structure.statements()) scan(id);

  const std::vector<TypeId> types = program.types.ids();
  const bool events_in_vectors = std::ranges::any_of(types, [&](TypeId type) {
    const auto* vector = as<type::Vector>(program, type);
    return vector && contains_event(vector->element);
  });
  events_may_end_ = events_in_vectors;
  for (const VarId variable : program.variables.ids()) {
    events_may_end_ |= is_pinned(variable) && !is_global(variable) && contains_event(program[variable].type);
  }
  for (const StmtId id : structure.statements()) {
    const bool tracked = subject(id) == Subject::tracked;
    tracks_events_ |= tracked && event_of(program, id);
    any_ |= tracked || as<stmt::ForEach>(program, id);
  }
  tracks_elements_ = element_aliases_ || (tracks_events_ && events_in_vectors);

  for (const TypeId type : types) {
    compute_needs(type);
    const auto* vector = as<type::Vector>(program, type);
    moves_vectors_ |= vector && !is_static(vector->extent) && compute_needs(vector->element).copy;
    if (!is_tracked(type)) continue;
    any_ = true;
    tracks_variables_ |= !as<type::Instance>(program, as<type::Alias>(program, type)->target);
  }
}

void References::find_globals() {
  StmtId scope = program_[Program::root].body;
  while (const auto* block = scope ? as<stmt::Block>(program_, scope) : nullptr) {
    for (const VarId local : block->locals) global_[local.index] = !program_[local].temporary;
    // A last inner block ends with the program too, if only checks follow it.
    const auto last = std::find_if(block->body.rbegin(), block->body.rend(),
                                   [&](StmtId id) { return !as<stmt::Check>(program_, id); });
    // But its variables end before the finalizers of this one run.
    const bool attaches = std::ranges::any_of(block->body, [&](StmtId id) {
      return as<stmt::Finalize>(program_, id) || as<stmt::OpenPool>(program_, id) ||
             as<stmt::Fork>(program_, id);
    });
    scope = last == block->body.rend() || attaches ? StmtId{} : *last;
  }
}

void References::scan(StmtId id) {
  const auto splice = [&](const core::Spliced& text) {
    for (const auto& part : text) {
      if (const auto* place = std::get_if<ExprId>(&part)) take_address(*place, {});
    }
  };
  for_each_expression(program_, id, [&](ExprId expression) {
    const auto* unary = as<expr::Unary>(program_, expression);
    if (unary && unary->op == core::UnaryOp::address_of)
      take_address(unary->operand, program_[expression].type);
    if (const auto* text = as<expr::NativeText>(program_, expression)) splice(text->text);
    // A part of a native value may be an array, which decays to its address.
    if (as<expr::NativeField>(program_, expression) || as<type::Array>(program_, program_[expression].type)) {
      take_address(expression, {});
    }
    if (const auto* call = as<expr::NativeCall>(program_, expression)) {
      for (const ExprId argument : call->arguments) {
        if (as<type::Vector>(program_, program_[argument].type)) take_address(argument, {});
      }
    }
  });
  if (const auto* lua = as<stmt::Lua>(program_, id)) splice(lua->text);
  if (const auto* handler = as<stmt::Catch>(program_, id)) pinned_[handler->into.index] = true;
  if (uses_event_address(id)) take_address(event_of(program_, id), {});
}

// `reference` is the type of the pointer or alias that is made, if one is.
void References::take_address(ExprId place, TypeId reference) {
  const ExprId base = base_of(program_, place);
  const VarId variable = variable_of(program_, base);
  if (variable) pinned_[variable.index] = true;
  if (as<type::Vector>(program_, program_[place].type)) addressed_vectors_.insert(program_[place].type);

  if (!reference || !as<type::Alias>(program_, reference)) return;
  if (variable) aliased_[variable.index] = true;
  // What native code or a pointer leads to never ends as far as the program can tell.
  const auto* referent = as<expr::Referent>(program_, base);
  const bool through_alias = referent && as<type::Alias>(program_, program_[referent->reference].type);
  if (variable || (through_alias && base != place) ||
      (referent && !as<type::Native>(program_, program_[place].type))) {
    aliased_families_.insert(family(program_[place].type));
  }
  for (ExprId part = place; part; part = holder_of(program_, part)) {
    const auto* element = as<expr::Element>(program_, part);
    element_aliases_ |= element && as<type::Vector>(program_, program_[element->vector].type);
  }
}

// Aliases can be converted only within a family.
TypeId References::family(TypeId target) const {
  const bool convertible = as<type::Record>(program_, target) || as<type::Vector>(program_, target) ||
                           as<type::Array>(program_, target) || as<type::Pool>(program_, target);
  return convertible ? TypeId{} : target;
}

bool References::is_tracked(TypeId type) const {
  const auto* alias = as<type::Alias>(program_, type);
  if (!alias) return false;
  if (as<type::Instance>(program_, alias->target)) return alias->optional;
  if (!alias->optional && (!element_aliases_ || as<type::Pool>(program_, alias->target))) return false;
  return aliased_families_.contains(family(alias->target));
}

bool References::has_header(TypeId vector) const {
  return tracks_elements_ || addressed_vectors_.contains(vector) ||
         !is_static(as<type::Vector>(program_, vector)->extent);
}

bool References::is_watched(VarId variable) const {
  if (is_global(variable)) return false;
  return (tracks_variables_ && aliased_[variable.index]) ||
         (tracks_events_ && is_pinned(variable) && needs(program_[variable].type).has_event);
}

std::uint64_t References::proved_bound(VarId variable) const {
  const auto found = options_.proved_bounds.find(variable);
  if (found == options_.proved_bounds.end()) return 0;
  const auto* vector = as<type::Vector>(program_, program_[variable].type);
  const auto* pool = as<type::Pool>(program_, program_[variable].type);
  if (!vector && !pool) return 0;
  const bool unbounded = (vector ? vector->extent : pool->extent).kind == core::Extent::Kind::unbounded;
  return unbounded ? std::max<std::uint64_t>(found->second, 1) : 0;
}

bool References::uses_event_address(StmtId id) const {
  const ChannelId channel = channels_.of(id);
  return channel && event_of(program_, id) && effects_.addressing(channel) == EffectAnalysis::Addressing::key;
}

// Whether the place is the same whenever the statement's activation evaluates it, and outlives that.
bool References::is_fixed_place(ExprId place) const {
  while (const auto* field = as<expr::Field>(program_, place)) place = field->record;
  const auto* member = as<expr::Member>(program_, place);
  return member ? as<expr::Self>(program_, member->instance) != nullptr
                : as<expr::Local>(program_, place) != nullptr;
}

References::Subject References::subject(StmtId listener) const {
  if (trigger_as<trigger::End>(program_, listener)) return Subject::tracked;
  const auto* on = trigger_as<trigger::Event>(program_, listener);
  if (!on || !uses_event_address(listener) || is_fixed_place(on->event)) return Subject::none;
  return events_may_end_ ? Subject::tracked : Subject::pointer;
}

bool References::contains_event(TypeId type) const {
  if (const auto* option = as<type::Option>(program_, type)) return contains_event(option->payload);
  if (const auto* record = as<type::Record>(program_, type)) {
    return std::ranges::any_of(program_[record->data].fields,
                               [&](const core::Data::Field& field) { return contains_event(field.type); });
  }
  return as<type::Event>(program_, type) != nullptr;
}

const Needs& References::compute_needs(TypeId id) {
  if (computed_[id.index]) return needs_[id.index];
  computed_[id.index] = true;
  Needs result = match(
      program_[id].node, [](const type::Scalar&) { return Needs{}; },
      [](const type::Native&) { return Needs{}; }, [](const type::Pointer&) { return Needs{}; },
      [](const type::Array&) { return Needs{}; }, [](const type::Event&) { return Needs{}; },
      [](const type::Pool&) { return Needs{}; }, [](const type::Instance&) { return Needs{}; },
      [&](const type::Alias&) { return Needs{.copy = is_tracked(id), .drop = is_tracked(id)}; },
      [&](const type::Option& option) { return compute_needs(option.payload); },
      [&](const type::Vector& vector) {
        const bool on_heap = !is_static(vector.extent);
        const Needs element = on_heap ? Needs{} : compute_needs(vector.element);
        return Needs{.init = has_header(id),
                     .copy = has_header(id) || element.copy,
                     .drop = on_heap || tracks_elements_ || element.drop};
      },
      [&](const type::Record& record) {
        const core::Data& data = program_[record.data];
        Needs all = {.init = data.tag != 0, .copy = data.last_tag > data.tag};
        for (const core::Data::Field& field : data.fields) {
          const Needs part = compute_needs(field.type);
          all = {.init = all.init || part.init, .copy = all.copy || part.copy, .drop = all.drop || part.drop};
        }
        return all;
      });
  result.has_event = contains_event(id);
  return needs_[id.index] = result;
}

}  // namespace ceu::codegen
