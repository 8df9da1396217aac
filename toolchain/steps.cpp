#include "toolchain/steps.hpp"

#include <algorithm>

#include "semantics/support/match.hpp"

namespace ceu::toolchain {

using codegen::as;
using codegen::Channel;
using codegen::ChannelId;

namespace {

// Each stored count stays below this, so that no sum of them overflows.
constexpr std::uint64_t max_steps = std::uint64_t{1} << 40;

std::uint64_t times(std::uint64_t count, std::uint64_t steps) {
  return steps != 0 && count > max_steps / steps ? max_steps : count * steps;
}

void raise(std::optional<std::uint64_t>& most, std::optional<std::uint64_t> steps, std::uint64_t before) {
  if (steps) most = std::max(most.value_or(0), before + *steps);
}

}  // namespace

void StepCounter::Run::join(const Run& other, Steps before) {
  raise(halts, other.halts, before);
  for (const auto& [block, steps] : other.escapes) escapes[block] = std::max(escapes[block], before + steps);
}

template <class Key, class Value, class Compute>
const Value& StepCounter::once(std::map<Key, std::optional<Value>>& known, Key key, StmtId cause,
                               Compute compute) {
  const auto [entry, is_new] = known.try_emplace(key);
  const Span span = cause ? program_[cause].span : program_[core::Program::root].span;
  if (is_new) entry->second = compute();
  if (!entry->second) throw NoBound{"this may lead to itself within one reaction", span};
  Steps steps = 0;
  if constexpr (std::is_same_v<Value, Run>) {
    steps = std::max(entry->second->halts, entry->second->ends).value_or(0);
    for (const auto& escape : entry->second->escapes) steps = std::max(steps, escape.second);
  } else {
    steps = *entry->second;
  }
  if (steps >= max_steps) throw NoBound{"the bound would be above a million million steps", span};
  return *entry->second;
}

const StepCounter::Run& StepCounter::run(StmtId id) {
  return once(runs_, id, id, [&] { return run_anew(id); });
}

StepCounter::Run StepCounter::run_anew(StmtId id) {
  namespace stmt = core::stmt;
  const auto ending = [](Steps steps) { return Run{.ends = steps}; };
  // One step starts the body, and one follows its end.
  const auto around = [&](StmtId body) {
    Run whole;
    whole.join(run(body), 1);
    raise(whole.ends, run(body).ends, 2);
    return whole;
  };
  const auto emit = [&] { return ending(1 + broadcast(plan_.channels.of(id), id)); };
  const auto one_step = [&] { return ending(1); };
  return match(
      program_[id].node, [&](const stmt::Block& block) { return run_block(id, block); },
      [&](const stmt::Escape& escape) { return Run{.escapes = {{plan_.structure.target(escape), 1}}}; },
      [&](const stmt::If& test) {
        Run either{.ends = test.otherwise ? std::nullopt : std::optional<Steps>(1)};
        core::for_each_body(program_[id], [&](StmtId body) {
          either.join(run(body), 1);
          raise(either.ends, run(body).ends, 1);
        });
        return either;
      },
      [&](const stmt::Loop& loop) {
        Run repeated = run_repeatedly(loop.body, [&] { return limits_.iterations(id); });
        repeated.ends.reset();
        // If it can neither halt nor escape, it goes round until a fault.
        if (!repeated.halts && repeated.escapes.empty())
          repeated.halts = run_repeatedly(loop.body, [&] { return limits_.iterations(id) + 1; }).ends;
        return repeated;
      },
      [&](const stmt::ForEach& each) {
        return run_repeatedly(each.body, [&] {
          if (plan_.structure.has(each.body, codegen::broadcasts))
            throw NoBound{"this iterator may meet instances that are spawned meanwhile", program_[id].span};
          return instances(as<core::type::Pool>(program_, program_[each.pool].type)->code);
        });
      },
      [&](const stmt::Par& par) { return run_branches(par.branches, true); },
      [&](const stmt::Fork& fork) { return run_branches({fork.body}, false); },
      [&](const stmt::Await&) { return Run{.halts = 1}; },
      [&](const stmt::Thread&) { return Run{.halts = 1}; }, [&](const stmt::Emit&) { return emit(); },
      [&](const stmt::EmitInput&) { return emit(); },
      [&](const stmt::EmitTime&) {
        if (plan_.channels.of(id))
          throw NoBound{"one emit of time may reach any number of deadlines", program_[id].span};
        return ending(2);
      },
      [&](const stmt::PauseIf& pause) { return around(pause.body); },
      [&](const stmt::Catch& handler) { return around(handler.body); },
      [&](const stmt::Atomic& atomic) { return around(atomic.body); },
      [&](const stmt::LuaState& state) { return around(state.body); },
      [&](const stmt::Call& call) { return around(program_[call.invocation.code].body); },
      [&](const stmt::Spawn& spawn) {
        const Run& start = run(program_[spawn.invocation.code].body);
        std::optional<Steps> most = start.halts;
        if (start.ends) raise(most, start.ends, finishing(spawn.invocation.code, id));
        return ending(2 + most.value_or(0));
      },
      [&](const stmt::Kill& kill) {
        const core::CodeId code = codegen::instance_code(program_, kill.instance);
        return ending(1 + (plan_.channels.of(id) ? clearing(program_[code].body) + finishing(code, id) : 0));
      },
      [&](const stmt::Throw&) {
        Steps most = 0;
        for (const StmtId other : plan_.structure.statements()) {
          if (as<stmt::Catch>(program_, other)) most = std::max(most, clearing(other) + after(other));
        }
        return Run{.halts = 1 + most};
      },
      [&](const stmt::Check&) { return one_step(); }, [&](const stmt::Assign&) { return one_step(); },
      [&](const stmt::SetCapacity&) { return one_step(); }, [&](const stmt::Append&) { return one_step(); },
      [&](const stmt::Shrink&) { return one_step(); }, [&](const stmt::Finalize&) { return one_step(); },
      [&](const stmt::EmitOutput&) { return one_step(); }, [&](const stmt::OpenPool&) { return one_step(); },
      [&](const stmt::Evaluate&) { return one_step(); }, [&](const stmt::Lua&) { return one_step(); },
      [&](const stmt::Interrupt&) { return one_step(); }, [&](const stmt::Choose&) { return one_step(); },
      [&](const stmt::Assume&) { return one_step(); });
}

StepCounter::Run StepCounter::run_block(StmtId id, const core::stmt::Block& block) {
  // As the body of another statement, it starts in that one's step.
  const StmtId parent = plan_.structure[id].parent;
  Run whole{.ends = parent && as<core::stmt::Block>(program_, parent) ? 1 : 0};
  for (auto part = block.body.begin(); part != block.body.end() && whole.ends; ++part) {
    const Steps before = *std::exchange(whole.ends, std::nullopt);
    whole.join(run(*part), before);
    raise(whole.ends, run(*part).ends, before);
  }
  if (whole.ends) *whole.ends += leaving(id);
  if (const auto escape = whole.escapes.extract(id)) raise(whole.ends, escape.mapped(), clearing(id));
  return whole;
}

// One step starts each branch, and one follows its end.
StepCounter::Run StepCounter::run_branches(const std::vector<StmtId>& branches, bool joins) {
  Run whole;
  Steps before = 0;
  bool all_end = true;
  for (const StmtId body : branches) {
    const Run& branch = run(body);
    whole.join({.escapes = branch.escapes}, ++before);
    if (!branch.halts && !branch.ends) return whole;
    before += std::max(branch.halts.value_or(0), branch.ends ? *branch.ends + 1 : 0);
    all_end = all_end && branch.ends;
  }
  if (joins) whole.halts = before;
  if (!joins || all_end) whole.ends = before + (joins ? 1 : 0);
  return whole;
}

// It ends after the whole iterations.
StepCounter::Run StepCounter::run_repeatedly(StmtId body, const std::function<Steps()>& iterations) {
  const Run& iteration = run(body);
  Run whole{.ends = 1 + (iteration.ends ? times(iterations(), *iteration.ends + 1) : 0)};
  whole.join(iteration, *whole.ends);
  return whole;
}

// From the statement's start until its trail has halted or ended, wherever that is.
StepCounter::Steps StepCounter::until_halt(StmtId id) {
  const Run& own = run(id);
  Steps most = std::max(own.halts.value_or(0), own.ends ? *own.ends + after(id) : 0);
  for (const auto& [block, steps] : own.escapes)
    most = std::max(most, steps + clearing(block) + after(block));
  return most;
}

// The same from its end.
StepCounter::Steps StepCounter::after(StmtId id) {
  return once(afters_, id, id, [&] {
    const StmtId parent = plan_.structure[id].parent;
    const auto* block = parent ? as<core::stmt::Block>(program_, parent) : nullptr;
    if (block == nullptr) return after_body(id);
    if (!successors_.contains(id)) {
      for (std::size_t i = 0; i < block->body.size(); ++i)
        successors_[block->body[i]] = i + 1 < block->body.size() ? block->body[i + 1] : StmtId{};
    }
    return successors_.at(id) ? until_halt(successors_.at(id)) : leaving(parent) + after(parent);
  });
}

StepCounter::Steps StepCounter::after_body(StmtId body) {
  namespace stmt = core::stmt;
  const StmtId owner = plan_.structure[body].parent;
  if (!owner) {
    const core::CodeId code = plan_.structure[body].code;
    Steps most = 1;
    for (const StmtId user : plan_.structure.users(code))
      most = std::max(most, as<stmt::Call>(program_, user) ? 1 + after(user) : finishing(code, user));
    return most;
  }
  if (as<stmt::Loop>(program_, owner) || as<stmt::ForEach>(program_, owner)) return until_halt(owner);
  if (as<stmt::If>(program_, owner)) return after(owner);
  if (as<stmt::Par>(program_, owner)) return plan_.structure[owner].can_end ? 2 + after(owner) : 1;
  const bool goes_on = !as<stmt::Fork>(program_, owner) && !as<stmt::Finalize>(program_, owner);
  return goes_on ? 1 + after(owner) : 1;
}

// To abort all that can be active in the statement at once, with its finalizers.
StepCounter::Steps StepCounter::clearing(StmtId id) {
  namespace stmt = core::stmt;
  return once(clearings_, id, id, [&]() -> Steps {
    if (const auto* finalize = as<stmt::Finalize>(program_, id)) {
      const Run& body = run(finalize->body);
      return 2 + std::max(body.halts, body.ends).value_or(0);
    }
    if (const auto* open = as<stmt::OpenPool>(program_, id))
      return times(limits_.capacity(open->pool),
                   2 + clearing(program_[codegen::callee_of(program_, id)].body));
    if (const auto* call = as<stmt::Call>(program_, id))
      return plan_.structure.has(id, codegen::holds_frame)
                 ? 1 + clearing(program_[call->invocation.code].body)
                 : 0;
    Steps together = 0;
    std::optional<Steps> one;
    core::for_each_body(program_[id], [&](StmtId part) {
      if (as<stmt::Par>(program_, id) || as<stmt::Fork>(program_, id)) {
        together += 1 + clearing(part);
      } else if (as<stmt::Fork>(program_, part) || as<stmt::Finalize>(program_, part) ||
                 as<stmt::OpenPool>(program_, part)) {
        together += clearing(part);
      } else if (!as<stmt::Thread>(program_, id) && !as<stmt::Interrupt>(program_, id)) {
        raise(one, clearing(part), 0);
      }
    });
    const bool has_frame = together > 0 || one || as<stmt::Block>(program_, id);
    return together + one.value_or(0) + (has_frame && !as<stmt::If>(program_, id) ? 1 : 0);
  });
}

// As a block reaches its end, when only what is attached to it is left.
StepCounter::Steps StepCounter::leaving(StmtId block) {
  namespace stmt = core::stmt;
  std::optional<Steps> attached;
  for (const StmtId part : as<stmt::Block>(program_, block)->body) {
    if (as<stmt::Fork>(program_, part) || as<stmt::Finalize>(program_, part) ||
        as<stmt::OpenPool>(program_, part) || as<stmt::Interrupt>(program_, part))
      attached = attached.value_or(0) + clearing(part);
  }
  return attached ? 2 + *attached : 1;
}

// The machine broadcasts an instance's end even if nothing awaits it.
StepCounter::Steps StepCounter::finishing(core::CodeId code, StmtId cause) {
  return 1 + broadcast(plan_.channels.of(Channel::Kind::end, code), cause);
}

StepCounter::Steps StepCounter::instances(core::CodeId code) {
  if (code == core::Program::root) return 1;
  return once(instances_, code, program_[code].body, [&] {
    Steps sum = 0;
    for (const StmtId user : plan_.structure.users(code)) {
      const auto* open = as<core::stmt::OpenPool>(program_, user);
      if (open != nullptr || as<core::stmt::Call>(program_, user))
        sum +=
            times(open != nullptr ? limits_.capacity(open->pool) : 1, instances(plan_.structure[user].code));
    }
    return sum;
  });
}

// Of the awaits that share a slot, only one can be active.
std::vector<ReactionBound::Trail> StepCounter::woken_by(ChannelId channel) {
  const bool stays_in_frame = plan_.effects.addressing(channel) == codegen::EffectAnalysis::Addressing::frame;
  std::map<std::pair<core::CodeId, int>, ReactionBound::Trail> by_slot;
  for (const StmtId listener : plan_.channels[channel].listeners) {
    if (!as<core::stmt::Await>(program_, listener) && !as<core::stmt::Thread>(program_, listener)) continue;
    const core::CodeId code = plan_.structure[listener].code;
    const Steps steps = times(stays_in_frame ? 1 : instances(code), 1 + after(listener));
    ReactionBound::Trail& longest = by_slot[{code, plan_.trails[listener].own}];
    if (steps > longest.steps) longest = {program_[listener].span, steps};
  }
  std::vector<ReactionBound::Trail> trails;
  for (const auto& entry : by_slot) {
    if (entry.second.steps > 0) trails.push_back(entry.second);
  }
  return trails;
}

// With the step that takes it off the agenda.
StepCounter::Steps StepCounter::broadcast(ChannelId channel, StmtId cause) {
  if (!channel) return 1;
  return once(broadcasts_, channel, cause, [&] {
    Steps sum = 1;
    for (const ReactionBound::Trail& trail : woken_by(channel)) sum += trail.steps;
    return sum;
  });
}

StepCounter::Steps StepCounter::boot() { return 2 + until_halt(program_[core::Program::root].body); }

}  // namespace ceu::toolchain
