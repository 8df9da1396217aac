#include <algorithm>

#include <utility>
#include "semantics/core/time.hpp"
#include "semantics/syntax/lexer.hpp"
#include "semantics/syntax/parse.hpp"
#include "semantics/typing/checker.hpp"

namespace ceu::typing {

using namespace syntax;
using core::Primitive;
namespace type = core::type;

namespace {

// The variable that a location is a part of.
EntityId whole_of(const Tree& tree, const Model& model, ExprId id) {
  if (const auto* field = tree.as<expr::Field>(id)) return whole_of(tree, model, field->base);
  return tree.is<expr::Identifier>(id) ? model[id].entity : EntityId{};
}

}  // namespace

void Checker::block(BlockId id) {
  if (!id) return;
  in_scope([&] {
    for (const StmtId inner : tree_[id].statements) statement(inner);
  });
}

void Checker::statement(StmtId id) {
  std::visit([&](const auto& node) { check(node, id); }, tree_[id].node);
}

void Checker::check(const stmt::Nothing& node, StmtId) {
  if (!dialect_.official_restrictions) return;
  for (const Name& name : node.externals) find_external(name.text, name.span);
}

void Checker::check(const stmt::Evaluate& node, StmtId id) {
  if (!tree_[id].targets.empty()) {
    const ExprId location = sole_target(id);
    const bool binds = tree_.operand_of(UnaryOp::alias, node.value) || tree_.is<expr::Blank>(node.value);
    Slot slot = location ? target(location, binds) : Slot{};
    if (slot.aliasing == Aliasing::plain && model_.is<type::Option>(slot.type) &&
        tree_.is<expr::Blank>(node.value)) {
      slot.aliasing = Aliasing::none;  // It unsets the option that the alias names.
    }
    source(slot, node.value);
  } else if (const auto* lua = tree_.as<expr::LuaText>(node.value)) {
    spliced(lua->text, true);
  } else {
    expression(node.value);
  }
}

void Checker::check(const stmt::Do& node, StmtId id) {
  const ExprId location = sole_target(id);
  if (!node.label.text.empty() && node.label.text != "_") find_entity({node.label.text}, node.label.span);
  if (!tree_[id].targets.empty()) results_[id] = location ? target(location, true) : Slot{};
  const EntityId assigned = whole_of(tree_, model_, location);
  const auto body = [&] {
    if (assigned) awaiting_value_[assigned] = span_of(location);
    within({Exit::Kind::block, id, node.label.text, tree_[id].span}, node.body);
    awaiting_value_.erase(assigned);
  };
  if (node.visible) return behind(barrier_for(*node.visible, tree_[id].span, true), body);
  body();
}

const Checker::Exit* Checker::find_exit(StmtId id, std::string_view keyword,
                                        const std::function<bool(const Exit&)>& matches) {
  for (auto exit = exits_.rbegin(); exit != exits_.rend(); ++exit) {
    if (exit->kind == Exit::Kind::wall) {
      report(Kind::no_target, tree_[id].span, "`{}` cannot leave {}", keyword, exit->label)
          .note(exit->span, "it starts here");
      return nullptr;
    }
    if (matches(*exit)) {
      model_.jumps[id] = exit->statement;
      return &*exit;
    }
    if (exit->kind == Exit::Kind::code) break;
  }
  report(Kind::no_target, tree_[id].span, "no enclosing {} matches this `{}`",
         keyword == "escape" ? "`do`" : "loop", keyword);
  return nullptr;
}

void Checker::check(const stmt::Escape& node, StmtId id) {
  const Exit* exit = find_exit(
      id, "escape", [&](const Exit& e) { return e.kind != Exit::Kind::loop && e.label == node.label.text; });
  if (exit == nullptr) return;
  std::optional<Slot> result;
  if (exit->kind == Exit::Kind::block) {
    if (results_.contains(exit->statement)) result = results_[exit->statement];
  } else if (model_[code_].never) {
    report(Kind::no_target, tree_[id].span, "`{}` never ends, so there is nothing to escape from",
           model_[code_].name.text)
        .note(exit->span, "its result is `NEVER`");
    return;
  } else if (model_[code_].result != type_of(Primitive::none)) {
    result = {model_[code_].result, Aliasing::none, {}, exit->span};
  }
  const Span place{exit->span.begin, std::min(exit->span.end, exit->span.begin + 2)};
  if (result.has_value() != static_cast<bool>(node.value)) {
    Diagnostic& error = report(Kind::type_mismatch, tree_[id].span, "this `escape` {}",
                               result ? "needs a value" : "leaves a block that takes no value")
                            .note(place, "it leaves this");
    if (!result && exit->kind == Exit::Kind::block)
      error.suggest("to pass through that block, write it `do/_`");
  } else if (result) {
    if (result->aliasing == Aliasing::plain && !tree_.operand_of(UnaryOp::alias, node.value))
      result->aliasing = Aliasing::none;
    result->location = {};
    source(*result, node.value);
  }
}

void Checker::check(const stmt::Break& node, StmtId id) {
  find_exit(id, node.continues ? "continue" : "break", [&](const Exit& exit) {
    return exit.kind == Exit::Kind::loop && (node.label.text.empty() || node.label.text == exit.label);
  });
}

void Checker::check(const stmt::If& node, StmtId) {
  for (const auto& arm : node.arms) {
    condition(arm.condition);
    block(arm.body);
  }
  block(node.otherwise);
}

// `_`, and in the reference dialect a new name, is declared by the loop.
EntityId Checker::control_variable(ExprId control, TypeId implicit_type, Aliasing implicit_aliasing) {
  const auto* name = tree_.as<expr::Identifier>(control);
  const auto* known = name != nullptr ? entities_.find(name->name) : nullptr;
  if (name != nullptr &&
      (!dialect_.implicit_control || (known != nullptr && barrier_hiding(known->meaning) == nullptr))) {
    if (known == nullptr) {
      missing_.insert(name->name);
      report(Kind::undeclared, span_of(control), "`{}` is not declared", name->name)
          .suggest("declare it before the loop; " + dialects_that_accept(&Dialect::implicit_control));
    }
    return target(control, true).type ? model_[control].entity : EntityId{};
  }
  const EntityId id = model_.entities.add({.name = {name != nullptr ? name->name : "_", span_of(control)},
                                           .type = implicit_type,
                                           .aliasing = implicit_aliasing,
                                           .role = Entity::Role::control,
                                           .owner = code_,
                                           .depth = depth_,
                                           .used = true});
  if (name != nullptr) bring_into_scope(id);
  model_.exprs[control.index] = {implicit_type, true, implicit_aliasing, 0, id};
  return id;
}

void Checker::numeric_loop(const stmt::Loop& node) {
  const std::vector<ExprId> numbers{node.range.start, node.range.finish, node.range.step};
  TypeId implicit = type_of(Primitive::integer);
  for (const ExprId number : numbers) {
    if (!number) continue;
    expect(number, is_number(model_, value(number)), "a number");
    const TypeId given = model_[number].type;
    if (dialect_.implicit_control && core::Types::is_scalar(given) && !assignable(model_, implicit, given))
      implicit = given;
  }
  if (const ExprId step = node.range.step; step && model_[step].value && *model_[step].value <= 0) {
    report(Kind::out_of_range, span_of(step), "a step must be positive")
        .suggest("to count down, turn the arrow: `[low <- high]`");
  }
  const EntityId control = control_variable(node.control, implicit, Aliasing::none);
  if (!control) return;
  expect(node.control,
         is_number(model_, model_[control].type) && model_[control].aliasing != Aliasing::optional,
         "a numeric variable");
  for (const ExprId number : numbers) {
    if (number && model_[node.control].type) copy(slot_for(control), model_[number].type, span_of(number));
  }
}

CodeId Checker::pool_operand(ExprId id) {
  const auto* pool = model_.as<type::Pool>(expression(id).type);
  expect(id, pool != nullptr, "a pool");
  return pool != nullptr ? pool->code : CodeId{};
}

void Checker::pool_loop(const stmt::Loop& node) {
  const CodeId code = pool_operand(node.pool);
  const TypeId instance = code ? model_.types.intern(type::Instance{code}) : TypeId{};
  if (code && !node.exports.empty()) bind_exports(code, node.exports, span_of(node.pool));
  if (control_variable(node.control, instance, Aliasing::optional) && code) {
    expect(node.control, model_[node.control].type == instance,
           fmt::format("an alias to `{}`", show(instance)));
  }
}

void Checker::check(const stmt::Loop& node, StmtId id) {
  if (node.limit) {
    whole_number(node.limit);
    if (model_[node.limit].type && !model_[node.limit].is_constant) {
      report(Kind::not_constant, span_of(node.limit), "a loop's limit must be a constant")
          .suggest("a native symbol is a constant if it is declared `native/const`");
    }
  }
  in_scope([&] {
    if (node.control) node.pool ? pool_loop(node) : numeric_loop(node);
    const EntityId control = node.control ? model_[node.control].entity : EntityId{};
    const bool locked = control && controlled_.try_emplace(control, span_of(node.control)).second;
    const auto* name = tree_.as<expr::Identifier>(node.control);
    within({Exit::Kind::loop, id, name != nullptr ? name->name : ""}, node.body);
    if (locked) controlled_.erase(control);
  });
}

void Checker::time(const Trigger& trigger) {
  if (trigger.expr) return whole_number(trigger.expr);
  // An interrupt routine hands its time to the environment, whose API has only an `s32` for it.
  const std::uint64_t longest = in_interrupt_ ? core::longest_short_time : core::longest_time;
  if (trigger.microseconds == 0 || trigger.microseconds > longest) {
    report(Kind::out_of_range, trigger.span, "a time {}is between 1us and {}",
           in_interrupt_ ? "in an interrupt routine " : "", format_time(longest));
  }
}

Checker::Payload Checker::result_of(CodeId code, Span span, bool has_targets) {
  if (!code) return std::nullopt;
  if (model_[code].never && has_targets) {
    report(Kind::type_mismatch, span, "`{}` never ends, so it gives no value", model_[code].name.text)
        .note(model_[code].name.span, "its result is `NEVER`");
    return std::nullopt;
  }
  return model_[code].result == type_of(Primitive::none) ? std::vector<TypeId>()
                                                         : std::vector{model_[code].result};
}

CodeId Checker::instance_operand(ExprId id, std::string_view keyword) {
  const ExprInfo& info = model_[id];
  const auto* instance = model_.as<type::Instance>(info.type);
  if (instance != nullptr && info.aliasing == Aliasing::optional) return instance->code;
  if (!info.type) return {};
  Diagnostic& error =
      report(Kind::wrong_entity, span_of(id), "`{}` takes {}an option alias to an instance, not {}", keyword,
             keyword == "kill" ? "" : "an event or ", instance != nullptr ? "a plain alias" : describe(id));
  if (info.entity) error.note(model_[info.entity].name.span, "it is declared here");
  return {};
}

Checker::Payload Checker::awaited(const Trigger& trigger, bool has_targets) {
  switch (trigger.kind) {
    case Trigger::Kind::external: {
      const ExternalSymbol* external = find_external(trigger.external, trigger.span);
      if (external == nullptr) return std::nullopt;
      if (!external->is_input) {
        report(Kind::wrong_entity, trigger.span, "`{}` is an output, and can only be emitted",
               trigger.external)
            .note(external->name.span, "it is declared here");
        return std::nullopt;
      }
      std::vector<TypeId> payload;
      payload.reserve(external->values.size());
      for (const EntityId carried : external->values) payload.push_back(model_[carried].type);
      return payload;
    }
    case Trigger::Kind::location: {
      const ExprInfo& info = expression(trigger.expr);
      // In 0.20, the end of what any option alias names can be awaited.
      if (!dialect_.instances && info.aliasing == Aliasing::optional) return std::vector<TypeId>();
      if (const auto* event = model_.as<type::Event>(info.type)) return event->payload;
      Payload result = result_of(instance_operand(trigger.expr, "await"), trigger.span, has_targets);
      if (result && !result->empty() && result->front()) {
        result->front() = model_.types.intern(type::Option{model_.without_option(result->front())});
      }
      return result;
    }
    case Trigger::Kind::code: return result_of(invoke(trigger.expr, true), trigger.span, has_targets);
    case Trigger::Kind::time: time(trigger); return std::vector{type_of(Primitive::integer)};
    case Trigger::Kind::forever:
    case Trigger::Kind::pause:
    case Trigger::Kind::resume: break;
  }
  return std::vector<TypeId>();
}

void Checker::check(const stmt::Await& node, StmtId id) {
  receive(id, awaited(node.trigger, !tree_[id].targets.empty()), node.trigger.span);
  if (node.until) condition(node.until);
}

void Checker::check(const stmt::Every& node, StmtId id) {
  const Trigger& trigger = node.trigger;
  Payload payload = awaited(trigger, !tree_[id].targets.empty());
  if (payload &&
      (trigger.kind == Trigger::Kind::code || trigger.kind == Trigger::Kind::forever ||
       (trigger.kind == Trigger::Kind::location && (!model_.is<type::Event>(model_[trigger.expr].type) ||
                                                    model_[trigger.expr].aliasing == Aliasing::optional)))) {
    report(Kind::wrong_entity, trigger.span, "`every` takes an event or a time")
        .suggest("use `await` in a `loop`");
    payload.reset();
  }
  receive(id, payload, trigger.span);
  within({Exit::Kind::loop, id}, node.body);
}

// Only the first trigger gives a value.
void Checker::check(const stmt::Watching& node, StmtId id) {
  const std::unordered_map<EntityId, int> outer = watched_;
  for (const Trigger& trigger : node.triggers) {
    const bool is_first = &trigger == node.triggers.data();
    const Payload payload = awaited(trigger, is_first && !tree_[id].targets.empty());
    if (is_first) receive(id, payload, trigger.span, true);
    if (payload && tree_.is<expr::Identifier>(trigger.expr) &&
        model_.is<type::Instance>(model_[trigger.expr].type) &&
        model_[trigger.expr].aliasing == Aliasing::optional) {
      watched_.try_emplace(model_[trigger.expr].entity, depth_ + 1);
    }
  }
  block(node.body);
  watched_ = outer;
}

void Checker::check(const stmt::Emit& node, StmtId id) {
  const Trigger& trigger = node.trigger;
  Payload result = std::vector<TypeId>();
  if (trigger.kind == Trigger::Kind::time) {
    time(trigger);
  } else if (trigger.kind == Trigger::Kind::external) {
    const ExternalSymbol* external = find_external(trigger.external, trigger.span);
    if (external == nullptr) return;
    arguments(slots_for(external->values), node.arguments, tree_[id].span, external->name);
    if (!external->is_input) result = {type_of(Primitive::integer)};
    if (external->body && !output_depths_.contains(trigger.external)) {
      report(Kind::undeclared, trigger.span, "the body of `{}` is out of scope here", trigger.external)
          .note(model_[external->body].name.span, "it is declared in this block");
    }
  } else if (trigger.kind == Trigger::Kind::location) {
    const ExprInfo& info = expression(trigger.expr);
    const auto* event = model_.as<type::Event>(info.type);
    expect(trigger.expr, event != nullptr, "an event");
    if (event == nullptr || !is_unwrapped(trigger.expr)) return;
    const Name name{print(tree_, trigger.expr), info.entity ? model_[info.entity].name.span : Span{}};
    std::vector<Slot> slots;
    slots.reserve(event->payload.size());
    for (const TypeId carried : event->payload) slots.push_back({carried, Aliasing::none, {}, name.span});
    arguments(slots, node.arguments, tree_[id].span, name);
  } else {
    report(Kind::wrong_entity, trigger.span, "`emit` takes an event or a time");
  }
  receive(id, result, trigger.span);
}

void Checker::check(const stmt::Spawn& node, StmtId id) {
  const CodeId code = invoke(node.invocation, true);
  const CodeId pooled = node.pool ? pool_operand(node.pool) : code;
  if (code && pooled && code != pooled) {
    report(Kind::type_mismatch, span_of(node.pool), "this pool holds `{}`, not `{}`",
           model_[pooled].name.text, model_[code].name.text);
  }
  const auto* name = tree_.as<expr::Identifier>(sole_target(id));
  const auto* assigned = name != nullptr ? entities_.find(name->name) : nullptr;
  const bool takes_bool = assigned != nullptr &&
                          model_[assigned->meaning].type == type_of(Primitive::boolean) &&
                          model_[assigned->meaning].aliasing == Aliasing::none;
  if (!dialect_.instances || (dialect_.exported_aliases && node.pool && takes_bool)) {
    // What is assigned says whether the pool had room.
    receive(id, node.pool ? std::vector{type_of(Primitive::boolean)} : std::vector<TypeId>(), tree_[id].span);
    return;
  }
  const ExprId location = sole_target(id);
  if (location && target(location, true).type && code) {
    expect(location, model_[location].type == model_.types.intern(type::Instance{code}),
           fmt::format("an alias to `{}`", model_[code].name.text));
  }
}

void Checker::check(const stmt::Kill& node, StmtId) {
  expression(node.instance);
  const CodeId id = instance_operand(node.instance, "kill");
  if (!id) return;
  const CodeSymbol& code = model_[id];
  if (code.never) {
    report(Kind::wrong_entity, span_of(node.instance), "`{}` never ends, so it cannot be killed",
           code.name.text)
        .note(code.name.span, "its result is `NEVER`");
  } else if (node.result) {
    source({code.result, Aliasing::none, {}, code.name.span}, node.result);
  }
}

void Checker::check(const stmt::Par& node, StmtId) {
  for (const BlockId branch : node.branches) block(branch);
}

void Checker::check(const stmt::SpawnBlock& node, StmtId id) {
  if (!node.visible) return block(node.body);
  behind(barrier_for(*node.visible, tree_[id].span, true), [&] { block(node.body); });
}

void Checker::check(const stmt::Finalize& node, StmtId) {
  if (node.action) statement(node.action);
  for (const ExprId resource : node.resources.value_or(std::vector<ExprId>())) expression(resource);
  for (const BlockId body : {node.body, node.on_pause, node.on_resume})
    within({Exit::Kind::wall, {}, "a finalizer", node.keyword}, body);
}

void Checker::check(const stmt::PauseIf& node, StmtId) {
  const Payload payload = awaited(node.trigger, false);
  if (payload &&
      (node.trigger.kind == Trigger::Kind::code || *payload != std::vector{type_of(Primitive::boolean)})) {
    report(Kind::type_mismatch, node.trigger.span, "`pause/if` takes an event that carries one `bool`");
  }
  block(node.body);
}

void Checker::check(const stmt::Lock& node, StmtId) {
  expect(node.lock,
         model_.is_subtype(model_.data_of(value(node.lock)), model_.lock) && model_[node.lock].is_location,
         "a `Lock`");
  block(node.body);
}

void Checker::check(const stmt::Throw& node, StmtId) {
  expect(node.exception, static_cast<bool>(model_.data_of(value(node.exception))),
         "a `data` such as `Exception`");
}

void Checker::check(const stmt::Catch& node, StmtId) {
  for (const ExprId variable : node.variables) {
    const TypeId held = target(variable, false).type;
    if (held)
      expect(variable, model_.is<type::Option>(held) && model_.data_of(model_.without_option(held)),
             "an option such as `Exception?`");
  }
  block(node.body);
}

void Checker::check(const stmt::Async& node, StmtId id) {
  using Async = stmt::Async::Kind;
  for (const ExprId argument : node.arguments) whole_number(argument);
  receive(id, node.kind == Async::thread ? std::vector{type_of(Primitive::boolean)} : std::vector<TypeId>(),
          tree_[id].span);
  const Barrier barrier = barrier_for(node.visible, tree_[id].span, node.kind == Async::interrupt);
  const char* name = node.kind == Async::block    ? "an `async`"
                     : node.kind == Async::thread ? "a thread"
                                                  : "an interrupt routine";
  const bool outer = std::exchange(in_interrupt_, node.kind == Async::interrupt);
  behind(barrier, [&] { within({Exit::Kind::wall, {}, name, barrier.span}, node.body); });
  in_interrupt_ = outer;
}

void Checker::check(const stmt::Atomic& node, StmtId) { block(node.body); }

void Checker::check(const stmt::LuaState& node, StmtId) {
  if (node.dimension) whole_number(node.dimension);
  block(node.body);
}

}  // namespace ceu::typing
