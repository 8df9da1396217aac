// Native statements, Lua and interrupts.

#include <algorithm>
#include <utility>
#include "codegen/c/arithmetic.hpp"
#include "codegen/c/interrupts.hpp"
#include "codegen/c/routine.hpp"
#include "codegen/c/scopes.hpp"
#include "semantics/support/text.hpp"

namespace ceu::codegen {

using core::Types;

void Routine::write(StmtId id, const stmt::Evaluate& node) {
  const auto write_c = [&] { write_native_statement(id, node); };
  if (!in_thread_ || !without_thread_lock(id, node.expression, write_c)) write_c();
}

// Checks alone become the start of a comma expression, which any C compiler takes.
void Routine::keep_operand_steps(StmtId block) {
  const auto& node = *as<stmt::Block>(program_, block);
  std::string text;
  if (node.locals.empty() && std::ranges::all_of(node.body, [&](StmtId step) {
        return as<stmt::Check>(program_, step) != nullptr;
      })) {
    for (const StmtId check : node.body) {
      if (!plan_.writes_check(check)) continue;
      text +=
          fmt::format("{} ? (void)0 : ceu_fail({}), ",
                      in(check).value(as<stmt::Check>(program_, check)->condition), unit_.fault_site(check));
    }
  } else {
    Writer around = std::exchange(out_, {});
    const bool outer = std::exchange(in_operand_, true);
    block_contents(block, node);
    in_operand_ = outer;
    const Writer steps = std::exchange(out_, std::move(around));
    out_.use_all_of(steps);
    text = steps.text();
  }
  unit_.operand_steps[block] = std::move(text);
}

void Routine::write_native_statement(StmtId id, const stmt::Evaluate& node) {
  // The place of an error in the user's own C must be exact.
  mark_line(program_[id].span, true);
  const auto* native = as<expr::NativeText>(program_, node.expression);
  if (!native) return out_.line("{};", bare(in(id).value(node.expression)));
  std::string text = in(id).spliced(native->text);
  text.erase(text.find_last_not_of(" \t\n") + 1);
  const bool is_complete = text.ends_with(';') && text.find("//") == std::string::npos;
  out_.verbatim(is_complete ? text : text + "\n;");
}

void Routine::write(StmtId id, const stmt::Lua& node) {
  unit_.features.add(Feature::lua);
  // The values from Céu are the chunk's arguments.
  std::vector<ExprId> values;
  std::vector<std::string> names;
  std::string chunk = node.result ? "return " : "";
  for (const auto& part : node.text) {
    if (const auto* value = std::get_if<ExprId>(&part)) {
      values.push_back(*value);
      names.push_back(fmt::format("_ceu_{}", values.size()));
    }
    chunk += std::holds_alternative<ExprId>(part) ? " " + names.back() + " " : std::get<std::string>(part);
  }
  if (!names.empty()) chunk = "local " + comma_separated(names) + " = ...; " + chunk;

  const Place place = program_.source->locate(program_[id].span);
  const std::string error = in(id).variable(node.error);
  const std::string scope = scope_around(unit_, id);
  const bool has_states = plan_.structure.contains<stmt::LuaState>() && scope != "NULL";
  out_.open();
  out_.line("lua_State* ceu_lua;");
  out_.line("ceu_lua = ceu_lua_load({}, {}, {}, {});",
            has_states ? "ceu_scope_lua(" + bare(scope) + ")" : "NULL", string_literal(chunk),
            string_literal(fmt::format("={}:{}", place.file, place.line)), values.size());
  for (const ExprId value : values) push_to_lua(id, value);
  out_.line("{} = ceu_lua_call(ceu_lua, {});", error, values.size());
  if (node.result) take_from_lua(id, node.result, error);
  out_.line("lua_pop(ceu_lua, 1);");
  out_.close();
}

void Routine::push_to_lua(StmtId id, ExprId value) {
  const TypeId type = program_[value].type;
  if (as<type::Vector>(program_, type)) {
    return out_.line("ceu_lua_push_vector(ceu_lua, {});",
                     bare(address(values_.header(in(id).place(value), type))));
  }
  const std::string text = in(id).value(value);
  const auto* pointer = as<type::Pointer>(program_, type);
  const auto* native = as<type::Native>(program_, pointer ? pointer->target : type);
  if (pointer && native && native->name == "char") {
    out_.line("lua_pushstring(ceu_lua, {});", text);
  } else if (pointer) {
    out_.line("lua_pushlightuserdata(ceu_lua, (void*){});", text);
  } else if (type == Types::of(core::Primitive::boolean)) {
    out_.line("lua_pushboolean(ceu_lua, {});", text);
  } else if (Types::is_integer(type)) {
    out_.line("lua_pushinteger(ceu_lua, (lua_Integer){});", text);
  } else if (Types::is_real(type)) {
    out_.line("lua_pushnumber(ceu_lua, {});", text);
  } else {
    out_.line("ceu_lua_push_native(ceu_lua, (lua_Number){});", text);
  }
}

void Routine::take_from_lua(StmtId id, VarId result, const std::string& error) {
  const TypeId type = program_[result].type;
  const std::string place = in(id).variable(result);
  if (type == Types::of(core::Primitive::boolean)) {
    return out_.line("if ({} == NULL) {} = lua_toboolean(ceu_lua, -1) != 0;", error, place);
  }
  const bool is_vector = as<type::Vector>(program_, type) != nullptr;
  const bool is_pointer = as<type::Pointer>(program_, type) != nullptr;
  out_.open("if ({0} == NULL && ({0} = ceu_lua_expect(ceu_lua, {1})) == NULL)", error,
            is_vector    ? "LUA_TSTRING"
            : is_pointer ? "LUA_TLIGHTUSERDATA"
                         : "LUA_TNUMBER");
  const std::string name = unit_.types[type].name;
  if (is_vector) {
    values_.shrink(out_, place, type, "0");
    out_.line("ceu_lua_to_vector(ceu_lua, {});", bare(address(place)));
  } else if (is_pointer) {
    out_.line("{} = ({})lua_touserdata(ceu_lua, -1);", place, name);
  } else {
    const std::string real = "lua_tonumber(ceu_lua, -1)";
    out_.line("{0} = lua_isinteger(ceu_lua, -1) ? ({1})lua_tointeger(ceu_lua, -1) : ({1}){2};", place, name,
              Types::is_integer(type) ? saturate(unit_, type, real) : real);
  }
  out_.close();
}

void Routine::write(StmtId id, const stmt::LuaState& node) {
  unit_.features.add(Feature::lua);
  out_.open();
  open_scope(id, "NULL", "ceu_lua_open()", -1);
  const auto close = [this, id] { out_.line("ceu_lua_close({});", member(scope_node(unit_, id), "lua")); };
  if (plan_.structure.suspends(id)) {
    activate(id);
    statement(node.body);
    close();
    out_.line("{} = 0;", unit_.slot(id));
  } else {
    with_cleanup(id, close, [&] { statement(node.body); });
  }
  out_.close();
}

void Routine::write(StmtId id, const stmt::Interrupt& /*node*/) {
  activate(id);
  write_interrupt_switch(unit_, out_, id, true);
}

// The environment takes the payload after the routine has returned, so the payload must be static.
void Routine::queue_input(std::string_view input, const std::string& payload) {
  out_.line("ceu_queue_input({}, CEU_INPUT_{}, {}, {});",
            interrupt_number(unit_, plan_.structure[body_].parent), input, payload,
            payload == "NULL" ? "0" : "(u8)sizeof(*" + payload + ")");
}

void Routine::emit_from_interrupt(StmtId id, const stmt::EmitInput& node) {
  with_payload(id, "static " + unit_.types.payload(node.input), node.arguments,
               [&](const std::string& payload) { queue_input(program_[node.input].name, payload); });
}

void Routine::emit_from_interrupt(StmtId id, const stmt::EmitTime& node) {
  unit_.features.add(Feature::time_inputs);
  out_.open();
  out_.line("static s32 ceu_duration;");
  out_.line("ceu_duration = {};", bare(in(id).value(node.duration)));
  queue_input("_WCLOCK", "&ceu_duration");
  out_.close();
}

void Routine::write(StmtId id, const stmt::Atomic& node) {
  const auto body = [&] { statement(node.body); };
  if (in_thread_) {
    leave_if("!ceu_thread_begin_atomic(ceu_this_thread)", "ceu_halt");
    return with_cleanup(id, [this] { out_.line("ceu_thread_end_atomic(ceu_this_thread);"); }, body);
  }
  // The synchronous side holds the threads' lock all through a reaction.
  unit_.features.add(Feature::atomics);
  out_.line("ceu_atomic_begin();");
  with_cleanup(id, [this] { out_.line("ceu_atomic_end();"); }, body);
}

}  // namespace ceu::codegen
