#include "codegen/plan/trails.hpp"

#include <algorithm>

namespace ceu::codegen {

Trails::Trails(const Program& program, const Structure& structure, const Channels& channels,
               const EffectAnalysis& effects, const References& references, const Homes& homes)
    : program_(program),
      structure_(structure),
      channels_(channels),
      effects_(effects),
      references_(references),
      homes_(homes),
      slots_(program.stmts.size()),
      greatest_entries_(program.stmts.size()),
      branch_locals_(program.stmts.size()) {
  for (const StmtId id : structure.statements()) {
    const StmtId block = slots_[id.index].aborted_block = block_aborted_by(id);
    for (StmtId inner = id; block && inner != block; inner = structure[inner].parent)
      slots_[inner.index].is_left_by_emit = true;
  }
  for (const CodeId code : structure.codes()) {
    if (structure.is_reactive(code)) allocate(program[code].body, 0, program[code].body);
  }
  for (const ChannelId channel : channels.ids()) markings_.push_back(choose_marking(channel));
  for (const CodeId code : structure.codes()) number_states(code);
  for (const VarId variable : program.variables.ids()) {
    if (is_branch_local(variable))
      branch_locals_[(*this)[homes[variable].user].function.index].push_back(variable);
  }
}

StmtId Trails::block_aborted_by(StmtId emit) const {
  const ChannelId channel = channels_.of(emit);
  if (!as<stmt::Emit>(program_, emit) || !channel || channels_[channel].listeners.size() != 1 ||
      !structure_.is_reactive(emit) || effects_.addressing(channel) == EffectAnalysis::Addressing::key)
    return {};
  const StmtId listener = channels_[channel].listeners.front();
  const auto* await = as<stmt::Await>(program_, listener);
  const Position& position = structure_[listener];
  if (!await || !await->results.empty() || position.code != channels_[channel].code ||
      position.code != structure_[emit].code || position.pause || releases(listener))
    return {};
  const std::vector<StmtId>& trail = as<stmt::Block>(program_, position.parent)->body;
  const auto* escape =
      trail.size() == 2 && trail.front() == listener ? as<stmt::Escape>(program_, trail.back()) : nullptr;
  const StmtId block = escape ? structure_.target(*escape) : StmtId{};
  StmtId around = emit;
  while (around && around != block) around = structure_[around].parent;
  return around;
}

bool Trails::is_branch_local(VarId variable) const {
  const Home& home = homes_[variable];
  return home.kind == Home::Kind::stack && home.block &&
         (*this)[home.block].function != (*this)[home.user].function;
}

bool Trails::has_owner(StmtId await) const {
  if (trigger_as<trigger::Transition>(program_, await)) return true;
  const ChannelId channel = channels_.of(await);
  return channel && as<stmt::Await>(program_, await) && marking(channel) == Marking::owner;
}

bool Trails::is_ended_externally(StmtId block) const {
  const Position& position = structure_[block];
  if (!position.parent) return static_cast<bool>(channels_.of(Channel::Kind::kill, position.code));
  return as<stmt::Catch>(program_, position.parent) && structure_.has(block, throws);
}

bool Trails::releases(StmtId id) const {
  if (const auto* block = as<stmt::Block>(program_, id)) {
    return structure_.suspends(id) &&
           std::ranges::any_of(block->locals, [&](VarId local) { return homes_.needs_ending(local); });
  }
  if (as<stmt::ForEach>(program_, id) || as<stmt::LuaState>(program_, id)) return structure_.suspends(id);
  if (as<stmt::Call>(program_, id)) return structure_.has(id, holds_frame);
  return as<stmt::Finalize>(program_, id) || as<stmt::OpenPool>(program_, id) ||
         as<stmt::Thread>(program_, id) || as<stmt::Interrupt>(program_, id) ||
         references_.subject(id) == References::Subject::tracked;
}

bool Trails::has_state(StmtId id) const {
  if (as<stmt::Catch>(program_, id)) return static_cast<bool>(channels_.of(id));
  return releases(id) || (trigger_of(program_, id) && !trigger_as<trigger::Forever>(program_, id));
}

void Trails::allocate(StmtId id, int first, StmtId function) {
  Slots& slots = slots_[id.index];
  slots.first = first;
  slots.function = function;
  slots.abort_risk = effects_.abort_risk(id);
  slots.releases = releases(id);

  // A trail that may be aborted sets the statement's first slot to `running`, and looks afterwards whether
  // the slot was cleared. A call needs no such slot: its own state serves.
  const bool is_call = as<stmt::Call>(program_, id) && slots.releases;
  int next = slots.abort_risk.trail && !is_call ? first + 1 : first;
  if (has_state(id)) slots.own = next++;
  slots.end = slots.attached_end = next;

  if (const auto* block = as<stmt::Block>(program_, id)) {
    slots.attached_end = allocate_block(id, *block);
  } else if (const auto* par = as<stmt::Par>(program_, id)) {
    bool may_be_aborted = false;
    for (const StmtId branch : par->branches) {
      // A branch that may die before its start is `running` until then.
      slots.end = std::max(allocate_branch(branch, slots.end, structure_[id].can_end),
                           slots.end + (may_be_aborted ? 1 : 0));
      may_be_aborted |= (*this)[branch].may_be_aborted;
    }
  } else if (const auto* fork = as<stmt::Fork>(program_, id)) {
    slots.end = allocate_branch(fork->body, next, false);
  } else {
    core::for_each_body(program_[id], [&](StmtId body) {
      if (!structure_.is_reactive(body)) return;
      allocate(body, next, function);
      slots.end = std::max(slots.end, (*this)[body].end);
    });
  }

  slots.may_be_aborted = slots.abort_risk.trail;
  slots.has_releases = slots.releases;
  core::for_each_body(program_[id], [&](StmtId body) {
    slots.may_be_aborted |= (*this)[body].may_be_aborted;
    slots.has_releases |= (*this)[body].has_releases;
  });
}

int Trails::allocate_block(StmtId id, const stmt::Block& block) {
  Slots& slots = slots_[id.index];
  int next = slots.end;
  for (const StmtId part : block.body) {
    allocate(part, next, slots.function);
    const bool forks = as<stmt::Fork>(program_, part) != nullptr;
    if (forks || as<stmt::Finalize>(program_, part) || as<stmt::OpenPool>(program_, part) ||
        as<stmt::Interrupt>(program_, part)) {
      next = (*this)[part].end;
    }
    // The rest of the block is `running` while a fork that may abort it starts.
    slots.end = std::max(slots.end, (*this)[part].end + (forks && (*this)[part].may_be_aborted ? 1 : 0));
  }
  return next;
}

int Trails::allocate_branch(StmtId body, int first, bool joins) {
  const Position& position = structure_[body];
  const bool detached = !joins && position.escape_depth == position.depth && structure_.has(body, halts) &&
                        !structure_.has(body, throws) && !(*this)[body].is_left_by_emit;
  allocate(body, first, detached ? body : (*this)[position.parent].function);
  slots_[body.index].detached = detached;
  return (*this)[body].end;
}

Marking Trails::choose_marking(ChannelId id) const {
  const Channel& channel = channels_[id];
  const Effects& effects = effects_.of(id);
  if (channel.kind == Channel::Kind::kill || channel.kind == Channel::Kind::caught) return Marking::none;
  if (channel.pauses) return Marking::owner;

  const CodeId start =
      effects_.addressing(id) == EffectAnalysis::Addressing::frame ? channel.code : Program::root;
  const bool one_slot = std::ranges::all_of(channel.listeners, [&](StmtId listener) {
    return structure_[listener].code == start &&
           (*this)[listener].own == (*this)[channel.listeners.front()].own;
  });
  const bool paused = std::ranges::any_of(channel.listeners, [&](StmtId listener) {
    return structure_[listener].pause ||
           (structure_[listener].code != Program::root && effects_.pauses_frames());
  });
  // An instance's address means nothing once it has ended, which is before its awaiters run.
  const bool marks_anyway = paused || channel.kind == Channel::Kind::end;
  if (one_slot && !marks_anyway) return Marking::none;
  if (effects.nests) return Marking::owner;
  const auto later = [&](StmtId woken, StmtId armed) { return (*this)[armed].own > (*this)[woken].own; };
  // An event that a vector holds may move, or another may take its place.
  const bool may_move = channel.kind == Channel::Kind::event && !channel.code;
  return marks_anyway || may_move || effects.rearms_indirectly || effects_.rearms_directly(id, later)
             ? Marking::state
             : Marking::none;
}

void Trails::number_states(CodeId code) {
  const StmtId body = program_[code].body;
  if (is_ended_externally(body)) greatest_entries_[body.index] = kill_entry;
  std::vector<int> greatest(slot_count(code), running);
  for (const StmtId id : structure_.statements(code)) {
    Slots& slots = slots_[id.index];
    if (slots.own < 0) continue;
    slots.state = ++greatest[slots.own];
    const ChannelId channel = channels_.of(id);
    const bool marked = has_owner(id) || (channel && marking(channel) != Marking::none);
    if (marked || as<stmt::OpenPool>(program_, id)) ++greatest[slots.own];
    greatest_state_ = std::max(greatest_state_, greatest[slots.own]);
    if (as<stmt::Await>(program_, id) || as<stmt::Thread>(program_, id) || as<stmt::Call>(program_, id) ||
        as<stmt::Catch>(program_, id)) {
      slots.entry = ++greatest_entries_[slots.function.index];
    }
  }
}

}  // namespace ceu::codegen
