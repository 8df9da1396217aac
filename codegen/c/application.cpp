#include "codegen/c/application.hpp"

#include "codegen/c/broadcasts.hpp"
#include "codegen/c/routine.hpp"
#include "codegen/c/transfer.hpp"

namespace ceu::codegen {
namespace {

using core::Primitive;
using Kind = Channel::Kind;

// The longest message of a Lua error that an exception carries.
constexpr std::uint64_t lua_error_bytes = 256;

// The inputs whose payload an interrupt routine may overwrite while the program reacts to it.
std::set<core::ExternalId> payloads_from_interrupts(const Plan& plan) {
  std::set<core::ExternalId> inputs;
  for (const StmtId id : plan.structure.statements()) {
    const auto* emit = as<stmt::EmitInput>(plan.program, id);
    if (emit && !emit->arguments.empty() && plan.structure.in_interrupt(id)) inputs.insert(emit->input);
  }
  return inputs;
}

void define_react(Unit& unit, Function& function) {
  const Channels& channels = unit.plan.channels;
  function.parameters = {"tceu_nevt ceu_id", "void* ceu_args"};
  Writer& out = function.body;
  const std::set<core::ExternalId> from_interrupts = payloads_from_interrupts(unit.plan);
  const auto write_case = [&](const std::string& input, ChannelId channel, core::ExternalId external = {}) {
    if (!channel) return;
    out.open("case CEU_INPUT_{}:", input);
    if (channels[channel].kind == Kind::turn) out.line("CEU_APP.async_pending = 0;");
    if (from_interrupts.contains(external)) {
      unit.features.add(Feature::atomics);
      out.line("{} ceu_payload;", unit.types.payload(external));
      out.line("ceu_args = ceu_take_payload(&ceu_payload, ceu_args, sizeof ceu_payload);");
    }
    write_broadcast(unit, out, channel, {.arguments = "ceu_args"});
    out.line("break;");
    out.close();
  };
  out.open("switch (ceu_id)");
  write_case("_ASYNC", channels.of(Kind::turn));
  for (const core::ExternalId id : unit.program.externals.ids())
    write_case(unit.program[id].name, channels.input(id), id);
  out.line("default: break;");
  out.close();
}

void request_entry_points(Unit& unit) {
  const Channels& channels = unit.plan.channels;
  unit.function("ceu_boot", [&unit](Function& function) {
    function.body.line("{};", run_call(unit, unit.program[Program::root].body, "", start_entry, "NULL"));
  });
  unit.function("ceu_react", [&unit](Function& function) { define_react(unit, function); });
  if (const ChannelId timers = channels.of(Kind::timer)) {
    unit.features.add(Feature::timers);
    unit.function("ceu_expire", [&unit, timers](Function& function) {
      function.parameters = {"ceu_time ceu_step", "ceu_span* ceu_residual"};
      write_broadcast(unit, function.body, timers, {.arguments = "ceu_residual", .step = "ceu_step"});
    });
  }
  // An environment may lock and unlock the threads' mutex whether or not the program has threads.
  const ChannelId threads = channels.of(Kind::thread);
  if (threads || unit.names.mentions("threads_mutex")) {
    unit.features.add(Feature::threads);
    unit.function("ceu_join_threads", [&unit, threads](Function& function) {
      if (threads) write_broadcast(unit, function.body, threads, {});
    });
  }
}

void settle_features(Unit& unit) {
  Features& features = unit.features;
  const Names& names = unit.names;
  // An environment's files cannot be seen from here. On a board, what they might use costs too much to
  // provide.
  const bool has_whole_api = unit.plan.options.hosting || !unit.program.types.target().ram_bytes;
  if (names.mentions("ceu_vector_") || names.mentions("tceu_vector") || has_whole_api)
    features.add(Feature::vectors);
  if (names.mentions("ceu_vector_init")) features.add(Feature::heap);
  if (names.mentions("argc") || names.mentions("argv") || features.has(Feature::lua))
    features.add(Feature::arguments);
  if (unit.plan.structure.contains<stmt::PauseIf>()) features.add(Feature::pauses);
  if (unit.plan.has_long_times) features.add(Feature::long_times);
  if (names.mentions("CEU_INPUT__WCLOCK") || has_whole_api) features.add(Feature::time_inputs);
  if (names.mentions("wclk_min_set") || has_whole_api) features.add(Feature::deadline);
  if (unit.plan.has_scopes()) features.add(Feature::scopes);
  if (features.has(Feature::threads)) features.add(Feature::heap);
  if (features.has(Feature::refs)) features.add(Feature::guards);
}

Shape define_state(Unit& unit) {
  CTypes& types = unit.types;
  const Features& features = unit.features;
  std::vector<CMember> members = {
      {"end_ok", types.scalar(Primitive::boolean)},
      {"async_pending", types.scalar(Primitive::boolean)},
      {"end_val", types.scalar(Primitive::integer)},
  };
  if (unit.plan.options.api() == Api::v0_30)
    members.push_back({"callbacks", types.pointer_to("tceu_callback")});
  members.push_back({"root", unit.frames.type(Program::root)});
  const auto add = [&](Feature feature, const CMember& member) {
    if (features.has(feature)) members.push_back(member);
  };
  add(Feature::arguments, {"argc", types.scalar(Primitive::integer)});
  add(Feature::arguments, {"argv", types.pointer_to("char*")});
  add(Feature::deadline, {"wclk_min_set", types.scalar(Primitive::s32)});
  add(Feature::timers, {"deadline_moved", types.scalar(Primitive::boolean)});
  add(Feature::timers, {"next", types.time()});
  add(Feature::timers, {"behind", types.time()});
  add(Feature::guards, {"guards", types.pointer_to("ceu_guard")});
  add(Feature::refs, {"refs", types.pointer_to("ceu_ref")});
  add(Feature::scopes, {"thrown", types.pointer_to("ceu_scope")});
  add(Feature::atomics, {"atomics", types.scalar(Primitive::u8)});
  add(Feature::threads, {"threads", types.pointer_to("ceu_thread")});
  add(Feature::threads, {"threads_mutex", {"CEU_THREADS_MUTEX_T", {}}});
  add(Feature::lua, {"lua", types.pointer_to("lua_State")});
  add(Feature::lua,
      array_member("lua_error", {"char", {.size = 1}}, {core::Extent::Kind::fixed, lua_error_bytes}));
  pack(members);
  return types.define("tceu_app", std::move(members)).shape;
}

}  // namespace

Shape write_application(Unit& unit) {
  const Program& program = unit.program;
  for (const core::ExternalId id : program.externals.ids()) unit.types.payload(id);
  for (const core::DataId id : program.datas.ids()) {
    if (unit.names.mentions("tceu_data_" + unit.names.of(id))) unit.types.record(id);
  }
  unit.types.name_options();
  request_entry_points(unit);
  if (unit.plan.options.transfer_functions) request_transfer_functions(unit);
  unit.write_functions();
  // A type that is only pointed to may still need a part of the runtime.
  unit.types.complete();
  settle_features(unit);
  return define_state(unit);
}

}  // namespace ceu::codegen
