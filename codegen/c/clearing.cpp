#include "codegen/c/clearing.hpp"

#include "codegen/c/broadcasts.hpp"
#include "codegen/c/expressions.hpp"
#include "codegen/c/interrupts.hpp"
#include "codegen/c/routine.hpp"
#include "codegen/c/scopes.hpp"

namespace ceu::codegen {
namespace {

// Up to this many slots are zeroed one by one.
constexpr int short_range = 4;

// One of the two passes over a frame's slots.
class Pass {
 public:
  enum Kind { abort, clear };

  Pass(Unit& unit, Kind kind) : unit_(unit), plan_(unit.plan), program_(unit.program), kind_(kind) {}

  void call(Writer& out, CodeId code, const std::string& frame, int first, int end) const {
    const std::string name =
        unit_.function((kind_ == abort ? "ceu_abort_" : "ceu_clear_") + unit_.names.of(code),
                       [*this, code](Function& function) { define(function, code); });
    out.line("{}({});", name, comma_separated({bare(frame), std::to_string(first), std::to_string(end)}));
  }

 private:
  void define(Function& function, CodeId code) const {
    const std::string index = unit_.types.counter(plan_.trails.slot_count(code)).name;
    function.parameters = {unit_.self_parameter(code), index + " ceu_first", index + " ceu_slot"};
    std::map<int, std::vector<StmtId>> by_slot;
    for (const StmtId id : plan_.structure.statements(code)) {
      if (plan_.trails[id].releases) by_slot[plan_.trails[id].own].push_back(id);
    }

    Writer& out = function.body;
    out.open("while (ceu_slot-- > ceu_first)");
    if (!by_slot.empty()) out.open("switch (ceu_slot)");
    for (const auto& [slot, statements] : by_slot) {
      out.open("case {}:", slot);
      for (const StmtId id : statements) write_case(out, id);
      out.line("break;");
      out.close();
    }
    if (!by_slot.empty()) out.close();
    out.line("{} = 0;", member(Unit::self(code), "_trail[ceu_slot]"));
    out.close();
  }

  void write_case(Writer& out, StmtId id) const {
    const int state = plan_.trails[id].state;
    const ChannelId channel = plan_.channels.of(id);
    if (as<stmt::OpenPool>(program_, id) || (channel && plan_.trails.marking(channel) != Marking::none)) {
      out.open("if ({0} == {1} || {0} == {2})", unit_.slot(id), state, state + 1);
    } else {
      out.open("if ({} == {})", unit_.slot(id), state);
    }

    if (trigger_of(program_, id)) {
      out.line("ceu_unbind({});", bare(address(unit_.kept(id, Role::subject))));
    } else if (as<stmt::Thread>(program_, id)) {
      out.line("ceu_thread_abort({});", unit_.kept(id, Role::thread));
    } else {
      if (as<stmt::Call>(program_, id)) {
        write_call(out, id);
      } else if (const auto* open = as<stmt::OpenPool>(program_, id)) {
        write_pool(out, id, open->pool);
      } else if (kind_ == clear) {
        write_release(out, id);
      }
      // The slot keeps its state for the second pass.
      if (kind_ == abort) out.line("continue;");
    }
    out.close();
  }

  void write_release(Writer& out, StmtId id) const {
    if (const auto* block = as<stmt::Block>(program_, id)) {
      for (const VarId local : block->locals) {
        if (plan_.homes.needs_ending(local))
          Values(unit_).end(out, Expressions(unit_, id).storage(local), local);
      }
    } else if (const auto* finalize = as<stmt::Finalize>(program_, id)) {
      const bool may_broadcast = plan_.structure.has(id, broadcasting_finalizer);
      if (may_broadcast) out.line("{} = 0;", unit_.slot(id));
      out.line("{}({});", routine_function(unit_, finalize->body),
               Unit::self_argument(plan_.structure[id].code));
      if (may_broadcast) out.line("if ({}) return;", unit_.caller_is_dead());
    } else if (as<stmt::ForEach>(program_, id)) {
      out.line("ceu_unbind({});", bare(address(unit_.kept(id, Role::cursor))));
    } else if (as<stmt::LuaState>(program_, id)) {
      out.line("ceu_lua_close({});", member(scope_node(unit_, id), "lua"));
    } else {
      write_interrupt_switch(unit_, out, id, false);
    }
  }

  void write_frame(Writer& out, CodeId code, const std::string& frame) const {
    if (const int slots = plan_.trails.slot_count(code); slots > 0) call(out, code, frame, 0, slots);
    if (kind_ == clear && plan_.structure.has(code, broadcasting_finalizer))
      out.line("if ({}) return;", unit_.caller_is_dead());
  }

  void write_call(Writer& out, StmtId id) const {
    write_frame(out, callee_of(program_, id), address(callee_frame(unit_, id)));
    if (kind_ == clear) write_return(unit_, out, id);
  }

  void write_pool(Writer& out, StmtId id, VarId variable) const;

  Unit& unit_;
  const Plan& plan_;
  const Program& program_;
  Kind kind_;
};

void write_end_of_frame(Unit& unit, Writer& out, CodeId code, const std::string& frame) {
  const Values values(unit);
  for (const VarId variable : interface_of(unit.program[code])) {
    const std::string storage = member(pointee(frame), unit.frames.path(variable));
    values.drop(out, values.place_in(storage, variable), unit.program[variable].type);
  }
  if (!unit.watches_frames()) return;
  unit.features.add(Feature::guards);
  out.line("ceu_end({}, sizeof({}));", bare(frame), unit.types.frame_name(code));
}

void write_removal(Unit& unit, Writer& out, CodeId code, const std::string& pool, const std::string& frame) {
  out.line("ceu_pool_remove({}, CEU_LINK_OF({}, {}));", bare(pool), unit.frames.node(code).name, bare(frame));
}

void Pass::write_pool(Writer& out, StmtId id, VarId variable) const {
  const CodeId code = callee_of(program_, id);
  const std::string pool = Expressions(unit_, id).variable(variable);
  if (kind_ == abort) out.line("{} = {};", unit_.slot(id), plan_.trails[id].state + 1);
  if (unit_.frames.pool(variable).kind == PoolStorage::Kind::single) {
    write_frame(out, code, address(pool));
    if (kind_ == clear) write_end_of_frame(unit_, out, code, address(pool));
    return;
  }

  const std::string all = member(pool, "all");
  if (kind_ == abort) {
    out.line("{} = 0;", member(pool, "room"));
    out.open("for (ceu_link* ceu_at = {0}.next; ceu_at != &{0}; ceu_at = ceu_at->next)", all);
    write_frame(out, code, frame_of_link(unit_, code, "ceu_at"));
    out.close();
    return;
  }
  out.open("while ({0}.next != &{0})", all);
  out.line("{}* ceu_it = {};", unit_.types.frame_name(code), bare(frame_of_link(unit_, code, all + ".next")));
  write_frame(out, code, "ceu_it");
  write_end_of_frame(unit_, out, code, "ceu_it");
  write_removal(unit_, out, code, address(pool), "ceu_it");
  out.line("{} = 0;", member(pool, "room"));
  out.close();
  out.line("ceu_pool_close({});", bare(address(pool)));
}

void define_finish(Unit& unit, Function& function, CodeId code) {
  const Plan& plan = unit.plan;
  const Values values(unit);
  const VarId result = unit.program[code].result;
  const ChannelId end = plan.channels.of(Channel::Kind::end, code);
  const bool pooled = unit.frames.is_pooled(code);
  const bool passes_result = end && result;
  function.parameters = {unit.self_parameter(code), pooled ? "ceu_pool* ceu_from" : "",
                         passes_result ? "bool ceu_has_result" : ""};
  Writer& out = function.body;

  const ChannelId caught = plan.channels.of(Channel::Kind::caught);
  if (caught && plan.structure.has(code, throws)) {
    out.open("if (CEU_APP.thrown != NULL)");
    out.line("ceu_lookup ceu_search = {{CEU_APP.thrown, 0}};");
    out.line("CEU_APP.thrown = NULL;");
    write_broadcast(unit, out, caught, {.arguments = "&ceu_search"});
    out.line("return;");
    out.close();
  }

  // The awaiters get a pointer to a pointer to the result, which is null if there is none.
  if (end) out.line("void* ceu_outcome = NULL;");
  const TypeId type = result ? unit.program[result].type : TypeId{};
  if (passes_result) {
    out.line("{} ceu_result;", unit.types[type].name);
    values.prepare(out, "ceu_result", type);
    values.copy(out, "ceu_result", member(Unit::self(code), unit.frames.path(result)), type);
    out.line("if (ceu_has_result) ceu_outcome = &ceu_result;");
  }
  const Message message = {.key = "ceu_self", .arguments = "&ceu_outcome"};
  if (end) write_marking(unit, out, end, message);
  write_end_of_frame(unit, out, code, "ceu_self");
  if (pooled) {
    out.open("if (ceu_from != NULL)");
    write_removal(unit, out, code, "ceu_from", "ceu_self");
    out.close();
  }
  if (end) write_waking(unit, out, end, message);
  if (passes_result) values.drop(out, "ceu_result", type);
}

}  // namespace

void write_clear(Unit& unit, Writer& out, CodeId code, int first, int end, bool releases) {
  if (releases) {
    Pass(unit, Pass::clear).call(out, code, Unit::self_argument(code), first, end);
  } else if (end - first > short_range) {
    out.line("memset(&{}, 0, {} * sizeof(ceu_state));", Unit::slot(code, first), end - first);
  } else {
    for (int slot = first; slot < end; ++slot) out.line("{} = 0;", Unit::slot(code, slot));
  }
}

void write_abort(Unit& unit, Writer& out, CodeId code, int first, int end) {
  Pass(unit, Pass::abort).call(out, code, Unit::self_argument(code), first, end);
}

std::string callee_frame(Unit& unit, StmtId call) {
  const std::string kept = unit.kept(call, Role::callee);
  return unit.frames.is_on_heap(call) ? pointee(kept) : kept;
}

void write_return(Unit& unit, Writer& out, StmtId call) {
  const std::string frame = address(callee_frame(unit, call));
  write_end_of_frame(unit, out, callee_of(unit.program, call), frame);
  if (unit.frames.is_on_heap(call)) out.line("ceu_free({});", frame);
}

void write_finish(Unit& unit, Writer& out, const InstanceLocation& instance, const std::string& has_result) {
  const CodeId code = instance.code;
  if (instance.pool.empty()) {
    // An instance that an exception leaves stays where it is, until its catch clears it.
    out.line("{}{} = 0;", unit.plan.structure.has(code, throws) ? "if (CEU_APP.thrown == NULL) " : "",
             instance.slot);
  }
  const std::string name =
      unit.function("ceu_finish_" + unit.names.of(code),
                    [&unit, code](Function& function) { define_finish(unit, function, code); });
  const std::string pool = instance.pool.empty() ? "NULL" : bare(instance.pool);
  const bool passes_result = unit.plan.channels.of(Channel::Kind::end, code) && unit.program[code].result;
  out.line("{}({});", name,
           comma_separated({bare(instance.frame), unit.frames.is_pooled(code) ? pool : "",
                            passes_result ? has_result : ""}));
}

std::string frame_of_link(Unit& unit, CodeId code, const std::string& link) {
  return fmt::format("(&(({}*){})->frame)", unit.frames.node(code).name, link);
}

}  // namespace ceu::codegen
