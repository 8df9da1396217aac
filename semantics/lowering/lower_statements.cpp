#include <fmt/format.h>

#include <utility>

#include "semantics/lowering/lowerer.hpp"
#include "semantics/syntax/parse.hpp"

namespace ceu::lowering {

using namespace core;
using syntax::Aliasing;
using Kind = syntax::Trigger::Kind;
namespace surface_stmt = syntax::stmt;

void Lowerer::statements(syntax::BlockId id) {
  const std::vector<StmtId>& list = tree_[id].statements;
  announcing_ends(has_lasting_referents(id), [&] {
    for (std::size_t i = 0; i < list.size(); ++i) {
      next_statement_ = i + 1 < list.size() ? list[i + 1] : StmtId{};
      statement(list[i]);
    }
  });
}

void Lowerer::statement(StmtId id) {
  build_.at(tree_[id].span);
  build_.source_statement(tree_[id].span,
                          [&] { std::visit([&](const auto& node) { lower(node, id); }, tree_[id].node); });
}

// The body of what runs apart from the trail around it.
core::StmtId Lowerer::detached_body(syntax::BlockId id, bool may_throw, const Builder::Body& prologue) {
  const Activation outer = std::exchange(
      activation_, {activation_.leave, false, may_throw && activation_.may_throw, activation_.in_interrupt});
  const core::StmtId lowered = build_.block([&] {
    prologue();
    statements(id);
  });
  activation_ = outer;
  return lowered;
}

void Lowerer::declare(EntityId id) {
  const typing::Entity& entity = model_[id];
  const VarId variable = variables_[id] =
      build_.declare(entity.name.text, storage_type(id), entity.name.span);
  const auto* vector = program_.types.as<type::Vector>(program_[variable].type);
  const auto* pool = program_.types.as<type::Pool>(program_[variable].type);
  if ((vector != nullptr && vector->extent.kind == Extent::Kind::run_time) ||
      (pool != nullptr && pool->extent.kind == Extent::Kind::run_time)) {
    const ExprId capacity = build_.once(expression(entity.dimension));
    const std::uint64_t most = (std::uint64_t{1} << (program_.types.target().pointer_bits - 1)) - 1;
    build_.check(Fault::out_of_bounds, below(capacity, build_.size(most), true), span_of(entity.dimension),
                 "the dimension is negative, or too large");
    build_.emit(
        stmt::SetCapacity{build_.local(variable), build_.convert(of(Primitive::usize), capacity, true)});
  }
  open_pools({variable});
}

// A constructor in the next statement builds the value in place; otherwise a record gets its defaults here.
void Lowerer::lower(const surface_stmt::Declare& node, StmtId) {
  const EntityId id = model_.declared.at(node.declaration);
  const StmtId next = next_statement_;
  declare(id);
  const auto* initializer = tree_.as<surface_stmt::Evaluate>(next);
  const Syntax target =
      initializer != nullptr && !tree_[next].targets.empty() ? tree_[next].targets[0] : Syntax{};
  if (target && span_of(target) == model_[id].name.span && model_[id].aliasing == Aliasing::none) {
    const auto* parts = tree_.as<syntax::expr::Concatenation>(initializer->value);
    if (parts == nullptr || tree_.is<syntax::expr::List>(parts->parts[0])) fresh_ = id;
  }
  if (!fresh_) apply_defaults(build_.local(variables_[id]), {});
}

void Lowerer::lower(const surface_stmt::DeclareExternal& node, StmtId id) {
  if (node.body) define(model_.defined.at(id));
}

void Lowerer::lower(const surface_stmt::DeclareCode& node, StmtId id) {
  if (node.body) define(model_.defined.at(id));
}

void Lowerer::lower(const surface_stmt::NativeBlock& node, StmtId id) {
  program_.native_blocks.push_back({node.before, node.text, tree_[id].span});
}

bool Lowerer::lower_assertion(Syntax id) {
  constexpr std::array names{"_assert", "_ceu_assert", "_ceu_dbg_assert", "_ceu_callback_assert_msg"};
  const auto* call = tree_.as<syntax::expr::NativeCall>(id);
  const auto* callee = call != nullptr ? tree_.as<syntax::expr::NativeName>(call->callee) : nullptr;
  if (callee == nullptr || std::ranges::count(names, callee->name) == 0 || call->arguments.empty() ||
      model_.data_of(model_[call->arguments[0]].type)) {
    return false;
  }
  const auto* message = tree_.as<syntax::expr::String>(call->arguments.back());
  const ExprId holds =
      build_.once(build_.convert(of(Primitive::boolean), expression(call->arguments[0]), true));
  build_.check(
      Fault::assertion, holds, span_of(id),
      message != nullptr ? message->bytes : fmt::format("`{}` is false", text_of(call->arguments[0])));
  return true;
}

void Lowerer::lower(const surface_stmt::Evaluate& node, StmtId id) {
  if (!tree_[id].targets.empty()) {
    assignment(tree_[id].targets[0], node.value);
  } else if (tree_.is<syntax::expr::LuaText>(node.value)) {
    lua(node.value, {});
  } else if (tree_.is<syntax::expr::Invocation>(node.value)) {
    call(node.value);
  } else if (!lower_assertion(node.value) && !lower_assumption(node.value)) {
    const bool is_c =
        tree_.is<syntax::expr::NativeText>(node.value) || tree_.is<syntax::expr::NativeCall>(node.value);
    const ExprId left = is_c ? native_call(node.value, false) : expression(node.value);
    if (left) build_.emit(stmt::Evaluate{left}, tree_[id].span);
  }
}

void Lowerer::lower(const surface_stmt::Do& node, StmtId id) {
  exits_[id].leave = build_.label("do");
  build_.scope(
      [&] {
        statements(node.body);
        if (tree_[id].targets.empty()) return;
        const typing::ExprInfo& target = model_[tree_[id].targets[0]];
        if (target.aliasing == Aliasing::optional || model_.is<type::Option>(target.type)) return;
        no_escape(tree_[id].span, "the block reaches its end without an `escape`");
      },
      exits_[id].leave);
}

void Lowerer::lower(const surface_stmt::Escape& node, StmtId id) {
  const StmtId left = model_.jumps.at(id);
  if (node.value && left) {
    assignment(tree_[left].targets[0], node.value);
  } else if (node.value) {
    const ExprId result = build_.local(program_[build_.code()].result);
    build_.assign(result, source(build_.type(result), node.value));
  }
  build_.at(tree_[id].span);
  build_.escape(left ? exits_.at(left).leave : activation_.leave);
}

void Lowerer::arms(const surface_stmt::If& node, std::size_t first) {
  const ExprId condition = expression(node.arms[first].condition);
  const bool has_more = first + 1 < node.arms.size() || node.otherwise;
  build_.at(span_of(node.arms[first].condition));
  build_.when(
      condition, [&] { statements(node.arms[first].body); },
      has_more ? Builder::Body([&] {
        const bool is_arm = first + 1 < node.arms.size();
        is_arm
            ? build_.source_statement(span_of(node.arms[first + 1].condition), [&] { arms(node, first + 1); })
            : statements(node.otherwise);
      })
               : Builder::Body());
}

void Lowerer::lower(const surface_stmt::If& node, StmtId) { arms(node, 0); }

// `par/or`: a trail that ends has run its own finalizers by the time that it aborts the others.
void Lowerer::first_to_end(const std::vector<Builder::Body>& trails) {
  const LabelId rejoin = build_.label("rejoin");
  build_.scope(
      [&] {
        stmt::Par par;
        for (const Builder::Body& trail : trails) {
          par.branches.push_back(build_.block([&] {
            build_.scope(trail);
            if (build_.current().reachable) build_.escape(rejoin);
          }));
        }
        build_.emit(std::move(par));
      },
      rejoin);
}

void Lowerer::lower(const surface_stmt::Par& node, StmtId) {
  if (node.rejoin == surface_stmt::Par::Rejoin::any) {
    std::vector<Builder::Body> trails;
    trails.reserve(node.branches.size());
    for (const syntax::BlockId branch : node.branches)
      trails.emplace_back([this, branch] { statements(branch); });
    return first_to_end(trails);
  }
  stmt::Par par;
  for (const syntax::BlockId branch : node.branches) par.branches.push_back(body(branch));
  build_.emit(std::move(par));
  if (node.rejoin == surface_stmt::Par::Rejoin::never && build_.current().reachable)
    build_.emit(stmt::Await{trigger::Forever{}});
}

void Lowerer::lower(const surface_stmt::SpawnBlock& node, StmtId) {
  build_.emit(stmt::Fork{body(node.body)});
}

void Lowerer::lower(const surface_stmt::Watching& node, StmtId id) {
  std::vector<Builder::Body> trails;
  trails.reserve(node.triggers.size() + 1);
  for (const syntax::Trigger& trigger : node.triggers) {
    trails.emplace_back([&] {
      await(trigger, &trigger == node.triggers.data() ? tree_[id].targets : std::vector<Syntax>());
    });
  }
  trails.emplace_back([&] { statements(node.body); });
  first_to_end(trails);
}

Trigger Lowerer::event_trigger(const syntax::Trigger& trigger) {
  if (trigger.kind == Kind::external) return trigger::Input{externals_.at(trigger.external)};
  return trigger::Event{expression(trigger.expr)};
}

// An instance that has already ended is not waited for, and gives no result.
void Lowerer::await_end(Syntax instance, const std::vector<Syntax>& targets) {
  const ExprId alias = reference(instance);
  const VarId returned = program_[model_.as<type::Instance>(model_[instance].type)->code].result;
  std::vector<VarId> results;
  if (!targets.empty())
    results.push_back(build_.temporary(build_.intern(type::Option{program_[returned].type})));
  build_.when(build_.test(UnaryOp::is_live, alias),
              [&] { build_.emit(stmt::Await{trigger::End{alias}, results}); });
  if (targets.empty()) return;
  // An unset option has a zero payload, so an option of an option flattens to its payload.
  const ExprId result = build_.local(results[0]);
  store(targets[0], program_.types.as<type::Option>(program_[returned].type) != nullptr
                        ? build_.payload(result)
                        : result);
}

void Lowerer::await(const syntax::Trigger& trigger, const std::vector<Syntax>& targets) {
  stmt::Await node{trigger::Forever{}};
  std::vector<TypeId> payload;
  switch (trigger.kind) {
    case Kind::code: {
      const ExprId result = call(trigger.expr);
      if (!targets.empty()) store(targets[0], result);
      return;
    }
    case Kind::location:
      build_.at(trigger.span);
      if (model_.is<type::Instance>(model_[trigger.expr].type)) return await_end(trigger.expr, targets);
      if (model_[trigger.expr].aliasing == Aliasing::optional) return await_referent(trigger.expr);
      node.trigger = event_trigger(trigger);
      payload = model_.as<type::Event>(model_[trigger.expr].type)->payload;
      break;
    case Kind::external:
      node.trigger = event_trigger(trigger);
      payload = program_[externals_.at(trigger.external)].payload;
      break;
    case Kind::time:
      node.trigger = trigger::Timer{duration(trigger)};
      payload = {residual_type_};
      break;
    case Kind::pause:
    case Kind::resume: node.trigger = trigger::Transition{trigger.kind == Kind::pause}; break;
    case Kind::forever: break;
  }
  for (std::size_t i = 0; i < targets.size(); ++i)
    node.results.push_back(build_.temporary(payload[i], "received"));
  build_.at(trigger.span);
  build_.emit(node);
  for (std::size_t i = 0; i < targets.size(); ++i) {
    const ExprId received = build_.local(node.results[i]);
    trigger.kind == Kind::time ? store_residual(targets[i], received) : store(targets[i], received);
  }
}

void Lowerer::lower(const surface_stmt::Await& node, StmtId id) {
  if (!node.until) return await(node.trigger, tree_[id].targets);
  const LabelId satisfied = build_.label("until");
  const auto attempt = [&] {
    await(node.trigger, tree_[id].targets);
    build_.when(expression(node.until), [&] { build_.escape(satisfied); });
  };
  build_.scope([&] { forever(attempt); }, satisfied);
}

void Lowerer::take_turn() {
  if (activation_.takes_turns) build_.emit(stmt::Await{trigger::Turn{}});
}

void Lowerer::emit_external(const surface_stmt::Emit& node, const std::vector<Syntax>& targets) {
  const typing::ExternalSymbol& symbol = model_.externals.at(node.trigger.external);
  const ExternalId external = externals_.at(node.trigger.external);
  const Span span = build_.span();
  const VarId result = targets.empty() ? VarId{} : build_.temporary(of(Primitive::integer), "result");
  releasing_aliases([&] {
    std::vector<ExprId> values = arguments(symbol.values, node.arguments);
    const std::vector<VarId> observers = linker_ ? linker_->observers_of(external) : std::vector<VarId>();
    for (ExprId& value : values) value = observers.empty() ? value : build_.hold(value);
    build_.at(span);
    if (symbol.is_input) {
      build_.emit(stmt::EmitInput{external, values});
    } else if (symbol.body) {
      build_.emit(stmt::Call{{symbol.body, values}, result});
    } else {
      for (std::size_t i = 0; i < values.size(); ++i) hand_over(values[i], node.arguments[i]);
      build_.emit(stmt::EmitOutput{external, values, result});
    }
    for (const VarId event : observers) build_.emit(stmt::Emit{build_.local(event), values});
  });
  if (result) store(targets[0], build_.local(result));
  if (symbol.is_input) take_turn();
}

void Lowerer::lower(const surface_stmt::Emit& node, StmtId id) {
  if (node.trigger.kind == Kind::external) return emit_external(node, tree_[id].targets);
  if (node.trigger.kind == Kind::time) {
    build_.emit(stmt::EmitTime{duration(node.trigger)});
    return take_turn();
  }
  const std::vector<TypeId>& payload = model_.as<type::Event>(model_[node.trigger.expr].type)->payload;
  pin(node.trigger.expr);
  std::vector<ExprId> values =
      in_order(node.arguments, [&](std::size_t i) { return source(payload[i], node.arguments[i]); });
  const ExprId event = expression(node.trigger.expr);
  build_.at(tree_[id].span);
  build_.emit(stmt::Emit{event, std::move(values)});
}

void Lowerer::lower(const surface_stmt::Spawn& node, StmtId id) {
  const CodeId code = model_[node.invocation].code;
  const Syntax target = tree_[id].targets.empty() ? Syntax{} : tree_[id].targets[0];
  const bool tells_of_room = target && !model_.is<type::Instance>(model_[target].type);
  const std::vector<Syntax>& exports = tree_.as<syntax::expr::Invocation>(node.invocation)->exports;
  std::vector<Syntax> bound = tree_.exports_of(id);
  if (target && !tells_of_room) bound.push_back(target);
  const VarId instance =
      bound.empty()
          ? VarId{}
          : build_.temporary(build_.alias_to(build_.intern(type::Instance{code}), true), "instance");
  ExprId had_room;
  releasing_aliases([&] {
    Prepared prepared = prepare(node.invocation);
    for (const auto& [known, tag] : prepared.selectors) {
      if (known)
        prepared.invocation.arguments.push_back(
            tag ? tag : build_.integer(of(Primitive::integer), program_[known].tag));
    }
    if (model_[code].is_family) spawned_families_.push_back(code);
    // The arguments are evaluated even if the pool is full.
    for (ExprId& argument : prepared.invocation.arguments)
      argument = node.pool && has_effects(node.pool) ? build_.hold(argument) : build_.once(argument);
    const ExprId pool = node.pool
                            ? expression(node.pool)
                            : build_.local(build_.temporary(
                                  build_.intern(type::Pool{code, {Extent::Kind::fixed, 1}}), "spawned"));
    build_.at(tree_[id].span);
    if (!node.pool) {
      build_.emit(stmt::OpenPool{build_.as<expr::Local>(pool)->variable});
    } else if (std::ranges::any_of(bound,
                                   [&](Syntax alias) { return model_[alias].aliasing == Aliasing::plain; })) {
      build_.check(Fault::pool_full, build_.test(UnaryOp::has_room, pool), tree_[id].span,
                   fmt::format("`{}` is full, and only `var&?` can be left unset", text_of(node.pool)));
    }
    if (tells_of_room) had_room = build_.hold(build_.test(UnaryOp::has_room, pool));
    build_.emit(stmt::Spawn{std::move(prepared.invocation), pool, instance});
  });
  if (instance) take_exports(exports, instance);
  if (target) store(target, tells_of_room ? had_room : build_.local(instance));
}

void Lowerer::lower(const surface_stmt::Kill& node, StmtId id) {
  const Code& code = program_[model_.as<type::Instance>(model_[node.instance].type)->code];
  const ExprId result = node.result ? build_.once(source(program_[code.result].type, node.result)) : ExprId{};
  const ExprId alias = reference(node.instance);
  build_.at(tree_[id].span);
  build_.when(build_.test(UnaryOp::is_live, alias), [&] { build_.emit(stmt::Kill{alias, result}); });
}

void Lowerer::lower(const surface_stmt::Finalize& node, StmtId id) {
  if (node.action) statement(node.action);
  build_.at(tree_[id].span);
  for (const bool pausing : {true, false}) {
    const syntax::BlockId handler = pausing ? node.on_pause : node.on_resume;
    const auto on_transition = [&] {
      build_.emit(stmt::Await{trigger::Transition{pausing}});
      nested(handler);
    };
    if (handler) build_.emit(stmt::Fork{build_.block([&] { forever(on_transition); })});
  }
  if (!tree_[node.body].statements.empty()) build_.emit(stmt::Finalize{body(node.body)});
}

void Lowerer::lower(const surface_stmt::PauseIf& node, StmtId) {
  build_.emit(stmt::PauseIf{event_trigger(node.trigger), body(node.body)});
}

// Waits until the lock is free, takes it, and frees it however the body ends.
void Lowerer::lower(const surface_stmt::Lock& node, StmtId) {
  build_.scope([&] {
    const ExprId place = expression(node.lock);
    const bool is_variable = build_.as<expr::Local>(place) != nullptr;
    const ExprId alias =
        is_variable ? ExprId{} : build_.hold(build_.address(build_.alias_to(build_.type(place)), place));
    const auto field = [&](std::uint32_t index) {
      return build_.field(is_variable ? place : follow(alias, node.lock), index);
    };
    const auto is_locked = [&] { return field(0); };
    const auto ok_unlocked = [&] { return field(1); };
    const LabelId free = build_.label("unlocked");
    const auto attempt = [&] {
      build_.when(build_.negation(is_locked()), [&] { build_.escape(free); });
      build_.emit(stmt::Await{trigger::Event{ok_unlocked()}});
    };
    build_.scope([&] { forever(attempt); }, free);
    build_.assign(is_locked(), build_.boolean(true));
    build_.emit(stmt::Finalize{build_.block([&] {
      build_.assign(is_locked(), build_.boolean(false));
      build_.emit(stmt::Emit{ok_unlocked()});
    })});
    nested(node.body);
  });
}

void Lowerer::throw_record(ExprId exception, Span span) {
  build_.check(
      Fault::uncaught_exception, build_.test(UnaryOp::is_caught, exception), span,
      fmt::format("nothing catches this `{}`", program_[build_.typed<type::Record>(exception)->data].name));
  build_.emit(stmt::Throw{exception});
}

void Lowerer::lower(const surface_stmt::Throw& node, StmtId id) {
  throw_record(expression(node.exception), tree_[id].span);
}

// The first variable listed gets the first chance, so its `Catch` is the innermost.
void Lowerer::catch_into(const surface_stmt::Catch& node, std::size_t count, LabelId done) {
  if (count == 0) return statements(node.body);
  const Syntax variable = node.variables[count - 1];
  const VarId caught = build_.temporary(model_[variable].type, "caught");
  const DataId data = model_.data_of(model_.without_option(model_[variable].type));
  build_.emit(stmt::Catch{data, caught, build_.block([&] { catch_into(node, count - 1, done); })});
  build_.when(build_.test(UnaryOp::is_set, build_.local(caught)), [&] {
    store(variable, build_.local(caught));
    if (count < node.variables.size()) build_.escape(done);
  });
}

void Lowerer::lower(const surface_stmt::Catch& node, StmtId) {
  const LabelId done = build_.label("caught");
  build_.scope([&] { catch_into(node, node.variables.size(), done); }, done);
}

void Lowerer::lower(const surface_stmt::Async& node, StmtId id) {
  if (node.kind == surface_stmt::Async::Kind::interrupt) {
    std::vector<ExprId> values;
    values.reserve(node.arguments.size());
    unlinked([&] {
      for (const Syntax argument : node.arguments) values.push_back(expression(argument));
    });
    std::string vector = syntax::print(tree_, node.arguments.front());
    std::erase_if(vector, [](char c) { return static_cast<unsigned char>(c) <= ' '; });
    const core::StmtId routine = detached_body(node.body, false, [&] {
      activation_.in_interrupt = true;
      if (links_) linker_->enter_interrupt(vector, span_of(node.arguments.front()));
    });
    build_.emit(stmt::Interrupt{std::move(values), routine, vector});
  } else if (node.kind == surface_stmt::Async::Kind::thread) {
    const VarId started =
        tree_[id].targets.empty() ? VarId{} : build_.temporary(of(Primitive::boolean), "started");
    build_.emit(stmt::Thread{detached_body(node.body, false), started});
    if (started) store(tree_[id].targets[0], build_.local(started));
  } else {
    activation_.takes_turns = true;
    take_turn();
    nested(node.body);
    activation_.takes_turns = false;
  }
}

void Lowerer::lower(const surface_stmt::Atomic& node, StmtId) {
  build_.emit(stmt::Atomic{detached_body(node.body, true)});
}

void Lowerer::lower(const surface_stmt::LuaState& node, StmtId) {
  build_.emit(stmt::LuaState{body(node.body)});
}

}  // namespace ceu::lowering
