#include "codegen/plan/nesting.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace ceu::codegen {
namespace {

// What runs in one C call before it returns: the trails that a broadcast wakes, a code's start, or
// finalizers.
struct Burst {
  enum class Kind { broadcast, start, finalizers } kind;
  std::uint32_t index = 0;  // Of the channel or the code.
  friend auto operator<=>(const Burst&, const Burst&) = default;
};

struct Link {
  Burst inner;
  bool is_level;  // It can enter a function that is already on the stack.
  StmtId cause;
};

// Which burst can nest directly in which.
class Bursts {
 public:
  explicit Bursts(const Plan& plan) : plan_(plan), program_(plan.program), visited_(plan.flow.size()) {
    for (const StmtId id : plan.structure.statements()) {
      const auto* finalize = as<stmt::Finalize>(program_, id);
      if (finalize && plan.structure.has(id, broadcasting_finalizer)) finalizers_.push_back(finalize->body);
      if (as<stmt::Catch>(program_, id)) catches_.push_back(id);
    }
    // A code is declared before those that call it, so each start is known by the time that a call needs it.
    std::vector<CodeId> codes = plan.structure.codes();
    std::ranges::sort(codes);
    for (const CodeId code : codes) {
      if (code != Program::root && plan.structure.is_reactive(code))
        explore({Burst::Kind::start, code.index});
    }
    explore({Burst::Kind::start, Program::root.index});
    explore({Burst::Kind::finalizers});
    for (const ChannelId channel : plan.channels.ids()) explore({Burst::Kind::broadcast, channel.index});
  }

  const std::map<Burst, std::vector<Link>>& all() const { return links_; }
  bool is_complete() const { return !visited_.is_exhausted(); }

 private:
  void explore(Burst burst) {
    burst_ = burst;
    links_[burst];
    visited_.reset();
    if (!is_complete()) return;
    switch (burst.kind) {
      case Burst::Kind::start: visit(Point::before(program_[CodeId{burst.index}].body)); break;
      case Burst::Kind::finalizers:
        for (const StmtId body : finalizers_) visit(Point::before(body));
        break;
      case Burst::Kind::broadcast: wake(ChannelId{burst.index}); break;
    }
    while (!pending_.empty()) {
      const Point point = pending_.back();
      pending_.pop_back();
      if (point.is_after()) leave(point.statement());
      if (!point.is_after() && !enter(point.statement())) continue;
      for (const Point next : plan_.flow.successors(point)) visit(next);
    }
    if (burst.kind == Burst::Kind::start && !has_returned_) halting_.insert(CodeId{burst.index});
    has_returned_ = false;
  }

  void visit(Point point) {
    if (visited_.insert(point)) pending_.push_back(point);
  }

  void wake(ChannelId id) {
    const Channel& channel = plan_.channels[id];
    if (channel.kind == Channel::Kind::kill) return visit(Point::after(program_[channel.code].body));
    if (channel.kind == Channel::Kind::caught) return reach_catches();
    for (const StmtId listener : channel.listeners) {
      if (as<stmt::Await>(program_, listener) || as<stmt::Thread>(program_, listener))
        visit(Point::after(listener));
    }
  }

  void reach_catches() {
    for (const StmtId handler : catches_) visit(Point::after(as<stmt::Catch>(program_, handler)->body));
  }

  void link(Burst inner, bool is_level, StmtId cause) { links_[burst_].push_back({inner, is_level, cause}); }

  void broadcast(ChannelId channel, StmtId cause) {
    if (channel) link({Burst::Kind::broadcast, channel.index}, true, cause);
  }

  // Says whether the trail goes on past the statement.
  bool enter(StmtId id) {
    if (as<stmt::Await>(program_, id) || as<stmt::Thread>(program_, id)) return false;
    const CodeId callee = as<stmt::OpenPool>(program_, id) ? CodeId{} : callee_of(program_, id);
    if (as<stmt::Throw>(program_, id) || (callee && plan_.structure.has(callee, throws))) {
      if (burst_.kind == Burst::Kind::broadcast) reach_catches();
      if (as<stmt::Throw>(program_, id) && plan_.structure[id].code != Program::root)
        broadcast(plan_.channels.of(Channel::Kind::caught), id);
    }
    if (callee && plan_.structure.is_reactive(callee)) {
      const bool spawns = as<stmt::Spawn>(program_, id) != nullptr;
      link({Burst::Kind::start, callee.index}, spawns && plan_.structure[id].code != Program::root, id);
      return spawns || !halting_.contains(callee);
    }
    if (const StmtId aborted = plan_.trails[id].aborted_block) {
      visit(Point::after(aborted));
      return true;
    }
    const bool sends = as<stmt::Emit>(program_, id) || as<stmt::EmitInput>(program_, id) ||
                       as<stmt::EmitTime>(program_, id) || as<stmt::Kill>(program_, id);
    if (sends) broadcast(plan_.channels.of(id), id);
    return true;
  }

  void leave(StmtId id) {
    if (!as<stmt::Block>(program_, id)) return;
    if (plan_.structure.has(id, broadcasting_finalizer)) link({Burst::Kind::finalizers}, false, id);
    const CodeId code = plan_.structure[id].code;
    if (id != program_[code].body) return;
    has_returned_ = true;
    broadcast(plan_.channels.of(Channel::Kind::end, code), id);
    if (burst_.kind != Burst::Kind::broadcast) return;
    for (const StmtId user : plan_.structure.users(code)) {
      if (as<stmt::Call>(program_, user)) visit(Point::after(user));
    }
  }

  const Plan& plan_;
  const Program& program_;
  std::vector<StmtId> finalizers_;
  std::vector<StmtId> catches_;
  std::map<Burst, std::vector<Link>> links_;
  std::set<CodeId> halting_;  // Those whose start always ends in an await.
  Burst burst_{};
  Visited visited_;
  std::vector<Point> pending_;
  bool has_returned_ = false;
};

// The most levels on any chain of links. Absent if the links have a cycle.
class LongestChain {
 public:
  LongestChain(const Plan& plan, const Bursts& bursts, bool through_emits)
      : plan_(plan), bursts_(bursts), through_emits_(through_emits) {
    for (const auto& entry : bursts.all()) longest_ = std::max(longest_, from(entry.first));
  }

  std::optional<std::uint64_t> levels() const { return cycle_ ? std::nullopt : std::optional(longest_); }
  StmtId cycle() const { return cycle_; }

 private:
  std::uint64_t from(Burst burst) {
    if (const auto [known, is_new] = lengths_.try_emplace(burst); !is_new) return known->second.value_or(0);
    std::uint64_t length = 0;
    for (const Link& link : bursts_.all().at(burst)) {
      if (!through_emits_ && as<stmt::Emit>(plan_.program, link.cause)) continue;
      const auto inner = lengths_.find(link.inner);
      if (inner != lengths_.end() && !inner->second && !cycle_) cycle_ = link.cause;
      length = std::max(length, from(link.inner) + (link.is_level ? 1 : 0));
    }
    return lengths_[burst].emplace(length);
  }

  const Plan& plan_;
  const Bursts& bursts_;
  bool through_emits_;
  std::map<Burst, std::optional<std::uint64_t>> lengths_;  // Absent while the burst is on the chain.
  std::uint64_t longest_ = 0;
  StmtId cycle_;
};

// A call or a pool by which a code's frame holds another of the same code. A broadcast then walks as deep as
// they nest.
StmtId find_self_holder(const Plan& plan, CodeId code, std::map<CodeId, bool>& is_done) {
  is_done[code] = false;
  for (const StmtId id : plan.structure.statements(code)) {
    const CodeId held = callee_of(plan.program, id);
    if (!held || !plan.structure.has(id, holds_frame)) continue;
    if (is_done.contains(held) && !is_done[held]) return id;
    if (const StmtId found = is_done.contains(held) ? StmtId{} : find_self_holder(plan, held, is_done))
      return found;
  }
  is_done[code] = true;
  return {};
}

}  // namespace

Nesting find_nesting(const Plan& plan, std::optional<std::uint64_t> emit_depth) {
  const Program& program = plan.program;
  std::map<CodeId, bool> is_done;
  if (const StmtId holder = find_self_holder(plan, Program::root, is_done)) {
    return {.reason = fmt::format("`{}` holds instances of itself", program[callee_of(program, holder)].name),
            .span = program[holder].span};
  }
  const Bursts bursts(plan);
  if (!bursts.is_complete())
    return {.reason = "the program has too many emits to follow", .span = program[Program::root].span};
  const LongestChain whole(plan, bursts, true);
  const LongestChain between_emits(plan, bursts, false);
  std::optional<std::uint64_t> levels = whole.levels();
  if (emit_depth && between_emits.levels()) {
    const std::uint64_t by_emits = *emit_depth + (*emit_depth + 1) * *between_emits.levels();
    levels = std::min(levels.value_or(by_emits), by_emits);
  }
  if (levels) return {levels};
  const StmtId culprit = between_emits.levels() ? whole.cycle() : between_emits.cycle();
  return {.reason = as<stmt::Block>(program, culprit)
                        ? "what the end of this wakes may lead to such an end again"
                        : "this may run again before it has returned",
          .span = program[culprit].span};
}

}  // namespace ceu::codegen
