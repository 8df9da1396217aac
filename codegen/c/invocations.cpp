// Calls, pools and instances.

#include "codegen/c/broadcasts.hpp"
#include "codegen/c/clearing.hpp"
#include "codegen/c/routine.hpp"
#include "codegen/c/scopes.hpp"

namespace ceu::codegen {

void Routine::write(StmtId id, const stmt::Call& node) {
  if (plan_.structure.is_reactive(node.invocation.code)) return call_reactive(id, node);
  call_tight(id, node);
}

void Routine::call_tight(StmtId id, const stmt::Call& node) {
  const Expressions here = in(id);
  const core::Invocation& invocation = node.invocation;
  const core::Code& callee = program_[invocation.code];
  std::vector<std::string> arguments;
  if (in_thread_) arguments.emplace_back("ceu_this_thread");
  if (callee.parent != Program::root) arguments.push_back(bare(here.value(invocation.outer)));
  if (plan_.inherits_scope(invocation.code)) arguments.push_back(bare(scope_around(unit_, id)));

  // What C cannot pass by value waits in C locals.
  std::vector<std::pair<std::string, TypeId>> held;
  const auto hold = [&](TypeId type) {
    if (held.empty()) out_.open();
    std::string name = fmt::format("ceu_held_{}", held.size());
    out_.line("{} {};", unit_.types[type].name, name);
    held.emplace_back(name, type);
    return name;
  };
  for (const ExprId argument : invocation.arguments) {
    const TypeId type = program_[argument].type;
    if (unit_.types.passes_by_value(type)) {
      arguments.push_back(bare(here.value(argument)));
    } else if (here.is_place(argument)) {
      arguments.push_back(bare(address(here.place(argument))));
    } else {
      const std::string name = hold(type);
      here.pass(out_, name, argument);
      arguments.push_back("&" + name);
    }
  }
  const TypeId type = callee.result ? program_[callee.result].type : TypeId{};
  std::string result;
  if (type && !unit_.types.passes_by_value(type)) {
    result = hold(type);
    values_.init(out_, result, type);
    arguments.push_back("&" + result);
  }

  const std::string call =
      fmt::format("{}({})", routine_function(unit_, callee.body, in_thread_), comma_separated(arguments));
  const auto drop_held = [&] {
    for (const auto& [name, held_type] : held) values_.drop(out_, name, held_type);
  };
  with_cleanup(id, drop_held, [&] {
    if (!node.result || !result.empty()) {
      out_.line("{};", call);
    } else if (in_thread_) {
      result = fresh_label("result");
      out_.line("{} {};", unit_.types.passed(type).name, result);
      out_.line("{} = {};", result, call);
    } else {
      result = call;
    }
    // The callee of an aborted thread returns early, with no true result.
    if (in_thread_) leave_if("ceu_thread_is_aborted(ceu_this_thread)", "ceu_halt");
    if (node.result) values_.store(out_, here.variable(node.result), result, type);
  });
  if (!held.empty()) out_.close();
}

void Routine::start_frame(StmtId id, const core::Invocation& invocation, const std::string& frame,
                          const std::string& scope) {
  const Expressions here = in(id);
  const core::Code& callee = program_[invocation.code];
  if (plan_.trails.slot_count(invocation.code) > 0)
    out_.line("memset({0}, 0, sizeof({0}));", member(frame, "_trail"));
  if (callee.parent != Program::root)
    out_.line("{} = {};", member(frame, "_outer"), bare(here.value(invocation.outer)));
  if (plan_.inherits_scope(invocation.code)) out_.line("{} = {};", member(frame, "_scope"), bare(scope));

  const std::vector<VarId> variables = interface_of(callee);
  for (std::size_t i = 0; i < variables.size(); ++i) {
    const std::string storage = member(frame, unit_.frames.path(variables[i]));
    const bool is_parameter = i < callee.parameters.size();
    if (!is_parameter || plan_.references.needs(program_[variables[i]].type).copy)
      values_.init(out_, storage, variables[i]);
    if (is_parameter) here.assign(out_, values_.place_in(storage, variables[i]), invocation.arguments[i]);
  }
}

void Routine::call_reactive(StmtId id, const stmt::Call& node) {
  const core::Code& callee = program_[node.invocation.code];
  const std::string frame = callee_frame(unit_, id);
  if (unit_.frames.is_on_heap(id)) {
    unit_.features.add(Feature::heap);
    out_.line("{0} = ({1}*)ceu_allocate(1, sizeof({1}));", address(frame),
              unit_.types.frame_name(node.invocation.code));
  }
  start_frame(id, node.invocation, frame, scope_around(unit_, id));
  activate(id);
  out_.open("if (!{})", run_call(unit_, callee.body, address(frame), start_entry, "NULL"));
  if (plan_.trails[id].abort_risk.frame) leave_if_frame_ended();
  jump(trails_.back().halt);
  out_.close();

  const std::string label = fresh_label("return");
  entry(plan_.trails[id].entry, label);
  out_.label(label);
  if (plan_.structure.has(id, throws)) {
    // The callee's frame stays until the catch clears it, with all else and in the right order.
    out_.open("if (CEU_APP.thrown != NULL)");
    pass_exception_on(id);
    out_.close();
  }
  if (node.result) {
    values_.copy(out_, in(id).variable(node.result), member(frame, unit_.frames.path(callee.result)),
                 program_[callee.result].type);
  }
  write_return(unit_, out_, id);
  out_.line("{} = 0;", unit_.slot(id));
}

void Routine::write(StmtId id, const stmt::OpenPool& node) {
  const PoolStorage::Kind kind = unit_.frames.pool(node.pool).kind;
  if (kind == PoolStorage::Kind::single) return;
  const auto& type = *as<type::Pool>(program_, program_[node.pool].type);
  const std::string pool = in(id).variable(node.pool);
  if (kind == PoolStorage::Kind::array) {
    out_.line("{} = (byte*){};", member(pool, "unused"), member(in(id).storage(node.pool), "at"));
  } else {
    unit_.features.add(Feature::heap);
  }

  const std::string room = member(pool, "room");
  if (const std::uint64_t bound = plan_.references.proved_bound(node.pool)) {
    out_.line("{} = {};", room, bound);
  } else if (type.extent.kind == core::Extent::Kind::unbounded) {
    out_.line("{} = (usize)-1;", room);
  } else if (type.extent.kind != core::Extent::Kind::run_time) {
    out_.line("{} = {};", room, count_of(type.extent));
  }
  if (plan_.inherits_scope(type.code))
    out_.line("{} = {};", member(pool, "scope"), bare(scope_around(unit_, id)));
  activate(id);
}

void Routine::write(StmtId id, const stmt::Spawn& node) {
  const Expressions here = in(id);
  const CodeId code = node.invocation.code;
  const VarId variable = variable_of(program_, node.pool);
  const bool single = variable && unit_.frames.pool(variable).kind == PoolStorage::Kind::single;
  const std::string frame_type = unit_.types.frame_name(code);
  InstanceLocation location = {.code = code, .frame = "ceu_new"};

  out_.open();
  out_.line("{}* ceu_new;", frame_type);
  if (single) {
    const StmtId opener = unit_.frames.pool(variable).opener;
    location.slot = unit_.slot(opener);
    out_.line("ceu_new = {};", bare(address(here.place(node.pool))));
    start_frame(id, node.invocation, "(*ceu_new)", scope_around(unit_, opener));
    activate(opener);
    before_others(id);
  } else {
    const std::string& node_type = unit_.frames.node(code).name;
    location.pool = "ceu_into";
    out_.line("{}* ceu_into;", unit_.types.pool_header().name);
    out_.line("ceu_into = {};", bare(address(here.place(node.pool))));
    out_.line("ceu_new = ({0}*)ceu_pool_add(ceu_into, sizeof({1}), offsetof({1}, frame));", frame_type,
              node_type);
    before_others(id);
    out_.open("if (ceu_new != NULL)");
    start_frame(id, node.invocation, "(*ceu_new)", "ceu_into->scope");
  }

  // Others may end the instance before it has halted.
  const bool watches = node.instance && plan_.effects.of_start(code).ends_frames;
  if (watches) {
    unit_.features.add(Feature::guards);
    out_.line("ceu_guard ceu_child;");
    out_.line("ceu_enter(&ceu_child, ceu_new);");
  }
  out_.open("if ({})", run_call(unit_, program_[code].body, "ceu_new", start_entry, "NULL"));
  write_finish(unit_, out_, location, "1");
  if (node.instance) out_.line("ceu_new = NULL;");
  out_.close();
  if (watches) {
    out_.line("if (ceu_child.at == NULL) ceu_new = NULL;");
    out_.line("ceu_leave(&ceu_child);");
  }
  if (!single) out_.close();

  after_others(id);
  if (node.instance)
    values_.store(out_, here.variable(node.instance), "ceu_new", program_[node.instance].type);
  out_.close();
}

void Routine::write(StmtId id, const stmt::Kill& node) {
  const ChannelId channel = plan_.channels.of(id);
  if (!channel) return;
  const Expressions here = in(id);
  const std::string instance = here.value(node.instance);
  out_.open();
  out_.line("ceu_lookup ceu_search;");
  out_.line("ceu_search.target = {};", bare(instance));
  out_.line("ceu_search.has_result = {:d};", static_cast<bool>(node.result));
  if (node.result) {
    const VarId result = program_[instance_code(program_, node.instance)].result;
    here.assign(out_, member(pointee(instance), unit_.frames.path(result)), node.result);
  }
  before_others(id);
  write_broadcast(unit_, out_, channel, {.arguments = "&ceu_search"});
  out_.close();
  after_others(id);
}

void Routine::write(StmtId id, const stmt::ForEach& node) {
  const Expressions here = in(id);
  const bool suspends = plan_.structure.suspends(id);
  const CodeId code = as<type::Pool>(program_, program_[node.pool].type)->code;
  const std::string cursor = suspends ? unit_.kept(id, Role::cursor) : fresh_label("cursor");
  const std::string pool = bare(address(here.place(node.pool)));

  // The cursor is on the node that was visited last. If that goes, it steps back to the one before.
  out_.open();
  if (!suspends) out_.line("{} {};", unit_.types.ref().name, cursor);
  out_.line("{}.at = NULL;", cursor);
  out_.line("ceu_bind(&{}, {}, 0);", cursor, pool);
  const auto loop = [&] {
    out_.open("while ({0}.at != NULL && ceu_pool_step({1}, &{0}.at))", cursor, pool);
    values_.store(out_, here.variable(node.instance), frame_of_link(unit_, code, cursor + ".at"),
                  program_[node.instance].type);
    statement(node.body);
    out_.close();
  };
  const auto unbind = [this, cursor] { out_.line("ceu_unbind(&{});", cursor); };
  if (suspends) {
    activate(id);
    loop();
    unbind();
    out_.line("{} = 0;", unit_.slot(id));
  } else {
    with_cleanup(id, unbind, loop);
  }
  out_.close();
}

}  // namespace ceu::codegen
