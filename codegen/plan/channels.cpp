#include "codegen/plan/channels.hpp"

#include <fmt/core.h>

#include "semantics/support/match.hpp"

namespace ceu::codegen {

using Kind = Channel::Kind;

Channels::Channels(const Program& program, const Structure& structure)
    : program_(program),
      structure_(structure),
      by_statement_(program.stmts.size()),
      address_taken_(program.variables.size()) {
  std::vector<StmtId> transitions;
  for (const StmtId id : structure.statements()) {
    if (trigger_as<trigger::Transition>(program, id)) transitions.push_back(id);
    for_each_expression(program, id, [&](ExprId expression) {
      const auto* unary = as<expr::Unary>(program, expression);
      if (!unary || unary->op != core::UnaryOp::address_of) return;
      if (const VarId variable = variable_of(program, unary->operand)) address_taken_[variable.index] = true;
    });
  }

  for (const StmtId id : structure.statements()) {
    const ChannelId channel = by_statement_[id.index] = channel_of(id);
    if (!channel) continue;
    if (trigger_of(program, id) || as<stmt::Thread>(program, id) || as<stmt::Catch>(program, id)) {
      table_[channel].listeners.push_back(id);
    }
    table_[channel].pauses |= as<stmt::PauseIf>(program, id) != nullptr;
  }

  for (const ChannelId id : ids()) {
    Channel& channel = table_[id];
    if (channel.pauses)
      channel.listeners.insert(channel.listeners.end(), transitions.begin(), transitions.end());
    if (channel.kind != Kind::kill) continue;
    for (const StmtId user : structure.users(channel.code)) {
      if (as<stmt::OpenPool>(program, user)) channel.listeners.push_back(user);
    }
  }
  for (ChannelId& channel : by_statement_) {
    if (channel && table_[channel].listeners.empty()) channel = {};
  }
}

ChannelId Channels::find(const Key& key) const {
  const auto found = by_key_.find(key);
  return found == by_key_.end() || table_[found->second].listeners.empty() ? ChannelId{} : found->second;
}

ChannelId Channels::intern(const Key& key, const std::string& name, CodeId code) {
  const auto [entry, added] = by_key_.try_emplace(key);
  if (added) entry->second = table_.add({.kind = key.first, .name = name, .code = code});
  return entry->second;
}

ChannelId Channels::event_channel(ExprId event) {
  const VarId variable = variable_of(program_, event);
  if (!variable || address_taken_[variable.index]) {
    const std::uint64_t type = program_[event].type.index;
    return intern({Kind::event, type << 32}, fmt::format("event_{}", type));
  }
  const ChannelId id = intern({Kind::event, variable.index}, fmt::format("event_v{}", variable.index),
                              program_[variable].owner);
  table_[id].used_from_other_frame |= as<expr::Member>(program_, event) != nullptr;
  return id;
}

ChannelId Channels::channel_of(StmtId id) {
  const auto single = [&](Kind kind, const std::string& name) { return intern({kind, CodeId::none}, name); };
  const auto input = [&](core::ExternalId external) {
    return intern({Kind::input, external.index}, "input_" + program_[external].name);
  };
  const auto of_instance = [&](Kind kind, std::string_view name, ExprId instance) {
    const CodeId code = instance_code(program_, instance);
    return intern({kind, code.index}, fmt::format("{}_{}", name, code.index), code);
  };

  if (const core::Trigger* awaited = trigger_of(program_, id)) {
    return match(
        *awaited, [&](const trigger::Input& on) { return input(on.input); },
        [&](const trigger::Event& on) { return event_channel(on.event); },
        [&](const trigger::Timer&) { return single(Kind::timer, "timers"); },
        [&](const trigger::End& on) { return of_instance(Kind::end, "end", on.instance); },
        [&](const trigger::Turn&) { return single(Kind::turn, "asyncs"); },
        [&](const trigger::Transition&) { return ChannelId{}; },
        [&](const trigger::Forever&) { return ChannelId{}; });
  }
  if (const auto* emit = as<stmt::Emit>(program_, id)) return event_channel(emit->event);
  if (const auto* emit = as<stmt::EmitInput>(program_, id)) {
    return structure_.in_interrupt(id) ? ChannelId{} : input(emit->input);
  }
  if (as<stmt::EmitTime>(program_, id))
    return structure_.in_interrupt(id) ? ChannelId{} : single(Kind::timer, "timers");
  if (const auto* kill = as<stmt::Kill>(program_, id)) return of_instance(Kind::kill, "kill", kill->instance);
  if (as<stmt::Thread>(program_, id)) return single(Kind::thread, "threads");
  if (as<stmt::Catch>(program_, id) && structure_.has(id, holds_frame) && structure_.has(id, throws)) {
    return single(Kind::caught, "catch");
  }
  return {};
}

}  // namespace ceu::codegen
