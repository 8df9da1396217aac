#include "codegen/c/broadcasts.hpp"

#include <algorithm>

#include "codegen/c/clearing.hpp"
#include "codegen/c/expressions.hpp"
#include "codegen/c/routine.hpp"
#include "codegen/c/scopes.hpp"

namespace ceu::codegen {
namespace {

using Addressing = EffectAnalysis::Addressing;
using Kind = Channel::Kind;
// By code, the statements that a channel's walk visits: its listeners, and the calls and pools that hold one.
using Stops = std::map<CodeId, std::vector<StmtId>>;

const Stops& stops_of(Unit& unit, ChannelId id) {
  const auto [entry, added] = unit.stops.try_emplace(id);
  Stops& stops = entry->second;
  if (!added) return stops;

  const Plan& plan = unit.plan;
  const Channel& channel = plan.channels[id];
  const bool one_frame = plan.effects.addressing(id) == Addressing::frame;
  std::vector<StmtId> pending = channel.listeners;
  std::set<StmtId> seen(pending.begin(), pending.end());
  while (!pending.empty()) {
    const StmtId stop = pending.back();
    pending.pop_back();
    const CodeId code = plan.structure[stop].code;
    if (one_frame && code != channel.code) continue;
    stops[code].push_back(stop);
    if (one_frame || stops[code].size() > 1) continue;
    for (const StmtId user : plan.structure.users(code)) {
      if (plan.structure.has(user, holds_frame) && seen.insert(user).second) pending.push_back(user);
    }
  }
  for (auto& [code, statements] : stops) {
    std::ranges::sort(statements, {}, [&](StmtId stop) { return std::pair(plan.trails[stop].own, stop); });
  }
  return stops;
}

class Walk {
 public:
  enum Pass { mark, wake };

  Walk(Unit& unit, ChannelId id, Pass pass)
      : unit_(unit),
        plan_(unit.plan),
        program_(unit.program),
        id_(id),
        channel_(plan_.channels[id]),
        effects_(plan_.effects.of(id)),
        marking_(plan_.trails.marking(id)),
        pass_(pass) {}

  void start(Writer& out, const Message& message) const {
    const CodeId code = plan_.effects.addressing(id_) == Addressing::frame ? channel_.code : Program::root;
    if (stops_of(unit_, id_).contains(code)) {
      out.line("{};", call(code, Unit::self_argument(code), message, "CEU_REACHES_AWAITS"));
    }
  }

 private:
  // Whether this pass decides who wakes.
  bool selects() const { return pass_ == mark || marking_ == Marking::none; }
  bool takes_key() const { return selects() && plan_.effects.addressing(id_) == Addressing::key; }
  bool takes_step() const { return selects() && channel_.kind == Kind::timer; }
  bool takes_reach() const { return pass_ == mark && channel_.pauses; }
  // Whether the walk may end the frame's body, or make an exception leave it.
  bool leaves(CodeId code) const {
    return pass_ == wake && code != Program::root &&
           (effects_.aborts_anything || effects_.returned.contains(code));
  }
  // Whether a woken trail may end a frame that the walk is inside, or an instance that it has yet to visit.
  bool needs_guards() const { return pass_ == wake && effects_.ends_frames_indirectly; }

  std::string call(CodeId code, const std::string& frame, const Message& message,
                   const std::string& reach) const {
    const std::string name = walk_name(pass_ == mark ? "mark" : "wake", channel_, unit_.names.of(code));
    unit_.function(name, [*this, code](Function& function) { define(function, code); });
    return fmt::format(
        "{}({})", name,
        comma_separated({bare(frame), takes_key() ? bare(message.key) : "", takes_step() ? message.step : "",
                         takes_reach() ? reach : "", message.arguments}));
  }

  std::string descend(StmtId stop, const std::string& frame) const {
    return call(callee_of(program_, stop), frame, {"ceu_key", "ceu_args", "ceu_step"}, reach_at(stop));
  }

  void define(Function& function, CodeId code) const {
    function.result = leaves(code) ? "bool" : "void";
    function.parameters = {unit_.self_parameter(code), takes_key() ? "const void* ceu_key" : "",
                           takes_step() ? "ceu_time ceu_step" : "", takes_reach() ? "unsigned ceu_reach" : "",
                           "void* ceu_args"};
    Writer& out = function.body;
    const bool guarded = needs_guards() && code != Program::root;
    const std::vector<StmtId>& stops = stops_of(unit_, id_).at(code);
    if (leaves(code)) out.line("bool ceu_left = 0;");
    for (const StmtId stop : stops) {
      if (takes_reach() && as<stmt::PauseIf>(program_, stop))
        out.line("unsigned ceu_reach_{} = 0;", stop.index);
    }
    if (guarded) {
      unit_.features.add(Feature::guards);
      out.line("ceu_guard ceu_here;");
      out.line("ceu_enter(&ceu_here, ceu_self);");
    }

    // A trail that ran may be at another stop of the same slot, so each slot is looked at once.
    for (auto first = stops.begin(); first != stops.end();) {
      const int slot = plan_.trails[*first].own;
      const auto last =
          std::find_if(first, stops.end(), [&](StmtId stop) { return plan_.trails[stop].own != slot; });
      write_slot(out, Unit::slot(code, slot), {first, last});
      first = last;
      if (last == stops.end()) break;
      if (leaves(code)) out.line("if (ceu_left) goto {};", out.use("ceu_done"));
      if (guarded) out.line("if (ceu_here.at == NULL) goto {};", out.use("ceu_done"));
    }
    out.label("ceu_done");
    if (guarded) out.line("ceu_leave(&ceu_here);");
    if (leaves(code)) out.line("return ceu_left;");
  }

  // If the trail is sure to be at one of some stops, the others cannot be reached, and the last needs no
  // test.
  void write_slot(Writer& out, const std::string& slot, std::vector<StmtId> stops) const {
    const auto is_sure = [&](StmtId stop) {
      const Standing& standing = plan_.standings[stop];
      return standing.always_listens || (standing.stays_open && !plan_.effects.is_used_in_boot(id_));
    };
    const bool sure = std::ranges::any_of(stops, is_sure);
    if (sure) std::erase_if(stops, std::not_fn(is_sure));
    const bool alone = stops.size() == 1;
    if (!alone) out.open("switch ({})", slot);
    for (const StmtId stop : stops) write_stop(out, stop, alone, sure && stop == stops.back());
    if (!alone) out.close();
  }

  void write_stop(Writer& out, StmtId stop, bool alone, bool is_default) const {
    const bool is_pause = as<stmt::PauseIf>(program_, stop) != nullptr;
    if (is_pause && pass_ == wake) return;
    const int state = plan_.trails[stop].state + (callee_of(program_, stop) || selects() ? 0 : 1);
    std::string condition = condition_of(stop);
    if (alone && !is_default) {
      const std::string slot = unit_.slot(stop);
      const std::string test = is_pause ? fmt::format("({0} == {1} || {0} == {2})", slot, state, state + 1)
                                        : fmt::format("{} == {}", slot, state);
      condition = condition.empty() ? bare(test) : test + " && " + condition;
    } else if (!alone && is_default) {
      out.open("default:");
    } else if (!alone) {
      out.open("case {}:{}", state, is_pause ? fmt::format(" case {}:", state + 1) : "");
    }
    // A visit may declare variables.
    const bool has_braces = !condition.empty() || (alone && callee_of(program_, stop));
    if (has_braces) out.open("{}", condition.empty() ? "" : "if (" + condition + ")");
    write_visit(out, stop);
    if (has_braces) out.close();
    if (alone) return;
    out.line("break;");
    out.close();
  }

  void write_visit(Writer& out, StmtId stop) const {
    if (as<stmt::PauseIf>(program_, stop)) {
      write_toggle(out, stop);
    } else if (as<stmt::Call>(program_, stop)) {
      write_call(out, stop);
    } else if (const auto* open = as<stmt::OpenPool>(program_, stop)) {
      write_pool(out, stop, open->pool);
    } else if (pass_ == mark) {
      out.line("{} = {};", unit_.slot(stop), plan_.trails[stop].state + 1);
      if (plan_.trails.has_owner(stop)) out.line("{} = ceu_args;", unit_.kept(stop, Role::owner));
    } else {
      if (channel_.kind == Kind::caught) out.line("((ceu_lookup*)ceu_args)->target = NULL;");
      write_resume(out, stop);
    }
  }

  // The pauses between a stop and the nearest one on this channel must not be paused.
  std::vector<std::string> unpaused(StmtId stop) const {
    std::vector<std::string> conditions;
    for (StmtId pause = plan_.structure[stop].pause; pause && plan_.channels.of(pause) != id_;
         pause = plan_.structure[pause].pause) {
      conditions.push_back(fmt::format("{} == {}", unit_.slot(pause), plan_.trails[pause].state));
    }
    return conditions;
  }

  // Which kinds of awaits the broadcast reaches there, if those conditions hold.
  std::string reach_at(StmtId stop) const {
    StmtId pause = plan_.structure[stop].pause;
    while (pause && plan_.channels.of(pause) != id_) pause = plan_.structure[pause].pause;
    return pause ? fmt::format("ceu_reach_{}", pause.index) : "ceu_reach";
  }

  std::string is_subject(StmtId stop) const {
    switch (plan_.references.subject(stop)) {
      case References::Subject::pointer: return unit_.kept(stop, Role::subject) + " == ceu_key";
      case References::Subject::tracked: return unit_.kept(stop, Role::subject) + ".at == ceu_key";
      case References::Subject::none: break;
    }
    return bare(address(Expressions(unit_, stop).place(event_of(program_, stop)))) + " == ceu_key";
  }

  std::string condition_of(StmtId stop) const {
    std::vector<std::string> all = pass_ == mark ? unpaused(stop) : std::vector<std::string>{};
    if (!selects()) {
      if (marking_ == Marking::owner && plan_.trails.has_owner(stop)) {
        all.push_back(unit_.kept(stop, Role::owner) + " == ceu_args");
      }
    } else if (const auto* transition = trigger_as<trigger::Transition>(program_, stop)) {
      all.push_back(
          fmt::format("({} & CEU_REACHES_{})", reach_at(stop), transition->pausing ? "PAUSE" : "RESUME"));
    } else if (as<stmt::Await>(program_, stop)) {
      if (takes_reach()) all.push_back(fmt::format("({} & CEU_REACHES_AWAITS)", reach_at(stop)));
      if (takes_key()) all.push_back(is_subject(stop));
      if (takes_step())
        all.push_back(fmt::format("ceu_tick(&{}, ceu_step, ceu_args)", unit_.kept(stop, Role::timer)));
    } else if (as<stmt::Thread>(program_, stop)) {
      all.push_back(fmt::format("{}->collected", unit_.kept(stop, Role::thread)));
    } else if (as<stmt::Catch>(program_, stop)) {
      all.push_back("((ceu_lookup*)ceu_args)->target == &" + scope_node(unit_, stop));
    }
    std::string text;
    for (const std::string& part : all) text += (text.empty() ? "" : " && ") + part;
    return text;
  }

  void write_toggle(Writer& out, StmtId stop) const {
    out.line("ceu_reach_{} = ceu_toggle(&{}, {}, {}, {}, ceu_args);", stop.index, unit_.slot(stop),
             plan_.trails[stop].state, reach_at(stop), takes_key() ? is_subject(stop) : "1");
  }

  void write_resume(Writer& out, StmtId stop) const {
    const Slots& slots = plan_.trails[stop];
    const CodeId code = plan_.structure[stop].code;
    const bool returns_whether_left = leaves(code) && slots.function == program_[code].body;
    out.line("{}{};", returns_whether_left ? "ceu_left = " : "",
             run_call(unit_, slots.function, Unit::self_argument(code), slots.entry, "ceu_args"));
  }

  void write_call(Writer& out, StmtId stop) const {
    const std::string inner = descend(stop, address(callee_frame(unit_, stop)));
    if (!leaves(callee_of(program_, stop))) return out.line("{};", inner);
    out.open("if ({})", inner);
    write_resume(out, stop);
    out.close();
  }

  void write_instance(Writer& out, StmtId stop, const InstanceLocation& instance) const {
    const CodeId code = instance.code;
    const bool kills = channel_.kind == Kind::kill && code == channel_.code;
    const bool descends = stops_of(unit_, id_).contains(code);
    if (kills) {
      out.open("if (((ceu_lookup*)ceu_args)->target == {})", bare(instance.frame));
      out.line("((ceu_lookup*)ceu_args)->target = NULL;");
      out.open("if ({})", run_call(unit_, program_[code].body, instance.frame, kill_entry, "NULL"));
      write_finish(unit_, out, instance, "((ceu_lookup*)ceu_args)->has_result");
      out.close();
      if (descends) out.otherwise();
    }
    if (descends && leaves(code)) {
      out.open("if ({})", descend(stop, instance.frame));
      write_finish(unit_, out, instance, "1");
      out.close();
    } else if (descends) {
      out.line("{};", descend(stop, instance.frame));
    }
    if (kills) out.close();
  }

  void write_pool(Writer& out, StmtId stop, VarId variable) const {
    const CodeId code = callee_of(program_, stop);
    const std::string pool = Expressions(unit_, stop).variable(variable);
    if (unit_.frames.pool(variable).kind == PoolStorage::Kind::single) {
      return write_instance(out, stop, {.code = code, .frame = address(pool), .slot = unit_.slot(stop)});
    }

    const std::string all = member(pool, "all");
    if (needs_guards()) {
      // A guard that is on a node steps back when the node goes, and is unset when the pool does.
      unit_.features.add(Feature::guards);
      const bool searches = channel_.kind == Kind::kill || channel_.kind == Kind::caught;
      out.line("ceu_guard ceu_cursor;");
      out.line("ceu_enter(&ceu_cursor, &{});", all);
      out.open("while ({}ceu_cursor.at != NULL && ceu_pool_step(&{}, &ceu_cursor.at))",
               searches ? "((ceu_lookup*)ceu_args)->target != NULL && " : "", pool);
      out.line("ceu_link* ceu_at = (ceu_link*)ceu_cursor.at;");
    } else {
      out.open("for (ceu_link *ceu_at = {0}.next, *ceu_next; ceu_at != &{0}; ceu_at = ceu_next)", all);
      out.line("ceu_next = ceu_at->next;");
    }
    write_instance(out, stop,
                   {.code = code, .frame = frame_of_link(unit_, code, "ceu_at"), .pool = address(pool)});
    out.close();
    if (needs_guards()) out.line("ceu_leave(&ceu_cursor);");
  }

  Unit& unit_;
  const Plan& plan_;
  const Program& program_;
  ChannelId id_;
  const Channel& channel_;
  const Effects& effects_;
  Marking marking_;
  Pass pass_;
};

}  // namespace

std::string walk_name(std::string_view pass, const Channel& channel, std::string_view code) {
  return fmt::format("ceu_{}_{}_in_{}", pass, channel.name, code);
}

void write_marking(Unit& unit, Writer& out, ChannelId channel, const Message& message) {
  if (unit.plan.trails.marking(channel) != Marking::none) Walk(unit, channel, Walk::mark).start(out, message);
}

void write_waking(Unit& unit, Writer& out, ChannelId channel, const Message& message) {
  Walk(unit, channel, Walk::wake).start(out, message);
}

void write_broadcast(Unit& unit, Writer& out, ChannelId channel, const Message& message) {
  // A broadcast that may nest is known by the address of its payload, so it needs one.
  if (message.arguments == "NULL" && unit.plan.trails.marking(channel) == Marking::owner) {
    out.open();
    out.line("char ceu_identity = 0;");
    write_broadcast(unit, out, channel, {message.key, "&ceu_identity", message.step});
    out.close();
    return;
  }
  write_marking(unit, out, channel, message);
  write_waking(unit, out, channel, message);
}

}  // namespace ceu::codegen
