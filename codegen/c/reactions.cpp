// Trails and broadcasts.

#include <algorithm>

#include "codegen/c/broadcasts.hpp"
#include "codegen/c/routine.hpp"
#include "semantics/support/match.hpp"

namespace ceu::codegen {

// How much of the source a comment repeats.
constexpr std::size_t max_quotation = 60;

void Routine::activate(StmtId id) { out_.line("{} = {};", unit_.slot(id), plan_.trails[id].state); }

void Routine::entry(int number, const std::string& label) {
  ++entries_;
  const int depth = trails_.back().depth;
  // Only in a function with nested trails does `ceu_base` differ from 0.
  if (depth > 0)
    return dispatch_.line("case {}: {} = {}; goto {};", number, out_.use("ceu_base"), depth, out_.use(label));
  dispatch_.line("case {}: goto {};", number, out_.use(label));
}

// Halts the trail in the statement's state, and starts the code that goes on from there.
void Routine::halt(StmtId id) {
  const std::string_view source = program_.source->text(program_[id].span);
  const Standing& standing = plan_.standings[id];
  const std::string quotation = comment(source.substr(0, std::min(source.find('\n'), max_quotation)));
  if (!standing.is_written_once) {
    out_.line("{} = {}; {}", unit_.slot(id), plan_.trails[id].state, quotation);
  } else {
    out_.line("{}", quotation);
  }
  jump(trails_.back().halt);
  const std::string label = fresh_label("wake");
  entry(plan_.trails[id].entry, label);
  out_.label(label);
  if (!standing.keeps_state) out_.line("{} = 0;", unit_.slot(id));
}

// Control may have come here from a nested trail, so `ceu_base` must not be deeper than this one.
void Routine::return_to_trail() {
  const int depth = trails_.back().depth;
  out_.line_if_used("ceu_base",
                    depth == 0 ? "ceu_base = 0;" : fmt::format("if (ceu_base > {0}) ceu_base = {0};", depth));
}

void Routine::before_others(StmtId id) {
  const Slots& slots = plan_.trails[id];
  if (slots.abort_risk.trail) out_.line("{} = CEU_RUNNING;", Unit::slot(code_, slots.first));
}

void Routine::after_others(StmtId id) {
  if (!reactive_) {
    if (plan_.structure.has(id, broadcasts)) leave_if(unit_.caller_is_dead(), "ceu_halt");
    return;
  }
  const Slots& slots = plan_.trails[id];
  if (slots.abort_risk.frame) leave_if_frame_ended();
  if (slots.abort_risk.trail) resume_starter(slots.first);
}

void Routine::leave_if_frame_ended() { leave_if(out_.use("ceu_here") + ".at == NULL", "ceu_halt"); }

// Goes on only if nothing has cleared the slot that was `running`.
void Routine::resume_starter(int slot) {
  leave_if(Unit::slot(code_, slot) + " != CEU_RUNNING", trails_.back().halt);
  out_.line("{} = 0;", Unit::slot(code_, slot));
}

// Runs a trail up to its first halt. Control then falls through, unless it is the last of a `Par`.
void Routine::branch(StmtId body, bool is_last, const std::function<void()>& at_end) {
  const Slots& slots = plan_.trails[body];
  if (slots.detached) {
    out_.line("{};", run_call(unit_, body, Unit::self_argument(code_), start_entry, "NULL"));
    if (slots.may_be_aborted && code_ != Program::root) leave_if_frame_ended();
    if (is_last) jump(trails_.back().halt);
    return;
  }

  const Trail trail = {is_last ? trails_.back().halt : fresh_label("halt"), trails_.back().depth + 1};
  const int entries = entries_;
  trails_.push_back(trail);
  statement(body);
  if (plan_.structure[body].can_end) {
    at_end();
    if (is_last) jump(trail.halt);
  }
  trails_.pop_back();
  if (is_last) return;
  out_.label(trail.halt);
  // If a broadcast woke this branch, the later branches were started in an earlier call, so this call ends.
  if (entries_ > entries) out_.line("if (ceu_base >= {}) goto {};", trail.depth, out_.use("ceu_halt"));
}

void Routine::write(StmtId id, const stmt::Par& node) {
  const bool joins = plan_.structure[id].can_end;
  const std::string joined = fresh_label("joined");
  if (joins) out_.line("{} = {};", unit_.kept(id, Role::join), node.branches.size());

  // Once a branch may abort the whole `Par`, each later one must look whether it is still to start.
  std::size_t safe = 0;
  while (safe < node.branches.size() && !plan_.trails[node.branches[safe]].may_be_aborted) ++safe;
  for (std::size_t i = safe + 1; i < node.branches.size(); ++i) {
    out_.line("{} = CEU_RUNNING;", Unit::slot(code_, plan_.trails[node.branches[i]].first));
  }
  for (std::size_t i = 0; i < node.branches.size(); ++i) {
    if (i > safe) resume_starter(plan_.trails[node.branches[i]].first);
    branch(node.branches[i], i + 1 == node.branches.size(), [&] {
      if (joins) out_.line("if (--{} == 0) goto {};", unit_.kept(id, Role::join), out_.use(joined));
    });
  }
  if (!joins) return;
  out_.label(joined);
  return_to_trail();
}

void Routine::write(StmtId id, const stmt::Fork& node) {
  const Slots& slots = plan_.trails[id];
  if (slots.may_be_aborted) out_.line("{} = CEU_RUNNING;", Unit::slot(code_, slots.end));
  branch(node.body, false, [] {});
  if (slots.may_be_aborted) resume_starter(slots.end);
}

void Routine::write(StmtId id, const stmt::Finalize& /*node*/) { activate(id); }

void Routine::remember_subject(StmtId id, const core::Trigger& trigger) {
  const References::Subject subject = plan_.references.subject(id);
  if (subject == References::Subject::none) return;
  const auto* end = std::get_if<trigger::End>(&trigger);
  const std::string target =
      bare(end ? in(id).value(end->instance) : address(in(id).place(event_of(program_, id))));
  const std::string kept = unit_.kept(id, Role::subject);
  if (subject == References::Subject::pointer) return out_.line("{} = {};", kept, target);
  out_.line("{}.at = NULL;", kept);
  out_.line("ceu_bind(&{}, {}, 0);", kept, target);
}

void Routine::write(StmtId id, const stmt::Await& node) {
  if (std::holds_alternative<trigger::Forever>(node.trigger)) return jump(trails_.back().halt);
  remember_subject(id, node.trigger);
  if (const auto* timer = std::get_if<trigger::Timer>(&node.trigger)) {
    unit_.features.add(Feature::timers);
    if (!node.results.empty() || plan_.trails.has_owner(id)) unit_.features.add(Feature::residuals);
    out_.line("ceu_arm(&{}, {});", unit_.kept(id, Role::timer), bare(in(id).value(timer->duration)));
  }
  if (std::holds_alternative<trigger::Turn>(node.trigger)) {
    unit_.features.add(Feature::asyncs);
    out_.line("ceu_want_turn();");
  }
  halt(id);
  if (plan_.trails[id].releases) out_.line("ceu_unbind(&{});", unit_.kept(id, Role::subject));
  if (!node.results.empty()) receive(id, node);
}

void Routine::receive(StmtId id, const stmt::Await& node) {
  const std::string first = in(id).variable(node.results.front());
  match(
      node.trigger,
      [&](const trigger::Input& on) { receive_payload(id, unit_.types.payload(on.input), node.results); },
      [&](const trigger::Event& on) {
        receive_payload(id, unit_.types.payload(program_[on.event].type), node.results);
      },
      [&](const trigger::Timer&) {
        const bool is_short = program_[node.results.front()].type == core::Types::of(core::Primitive::s32);
        out_.line("{} = {}(*(ceu_span*)ceu_args);", first,
                  is_short && plan_.has_long_times ? "ceu_at_most_s32" : "");
      },
      [&](const trigger::End&) {
        const TypeId option = program_[node.results.front()].type;
        const TypeId result = as<type::Option>(program_, option)->payload;
        out_.open("if (*(void**)ceu_args != NULL)");
        values_.copy(out_, member(first, "value"),
                     fmt::format("(*(({}*)*(void**)ceu_args))", unit_.types[result].name), result);
        out_.line("{} = 1;", member(first, "is_set"));
        out_.otherwise();
        values_.reset(out_, first, option);
        out_.close();
      },
      [](const trigger::Transition&) {}, [](const trigger::Turn&) {}, [](const trigger::Forever&) {});
}

void Routine::receive_payload(StmtId id, const std::string& type, const std::vector<VarId>& results) {
  for (std::size_t i = 0; i < results.size(); ++i) {
    const TypeId wanted = program_[results[i]].type;
    std::string value = fmt::format("(({}*)ceu_args)->_{}", type, i + 1);
    // Environments pass a lone value without its struct, and often an `int` for a `bool`.
    if (i == 0) value = fmt::format("(*(({}*)ceu_args))", unit_.types.passed(wanted).name);
    if (wanted == core::Types::of(core::Primitive::boolean)) value = byte_as_boolean(value);
    values_.store(out_, in(id).variable(results[i]), value, wanted);
  }
}

// Gives `use` a pointer to the arguments in a struct, or NULL if there are none.
void Routine::with_payload(StmtId id, const std::string& declaration, const std::vector<ExprId>& arguments,
                           const std::function<void(const std::string&)>& use) {
  if (arguments.empty()) return use("NULL");
  out_.open();
  out_.line("{} ceu_payload;", declaration);
  const auto field = [](std::size_t i) { return fmt::format("ceu_payload._{}", i + 1); };
  for (std::size_t i = 0; i < arguments.size(); ++i) in(id).pass(out_, field(i), arguments[i]);
  use("&ceu_payload");
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    const TypeId type = program_[arguments[i]].type;
    if (!unit_.types.passes_by_value(type)) values_.drop(out_, field(i), type);
  }
  out_.close();
}

void Routine::write(StmtId id, const stmt::Emit& node) {
  const ChannelId channel = plan_.channels.of(id);
  if (const StmtId block = plan_.trails[id].aborted_block) {
    with_payload(id, unit_.types.payload(program_[node.event].type), node.arguments,
                 [](const std::string&) {});
    const StmtId listener = plan_.channels[channel].listeners.front();
    out_.open("if ({} == {})", unit_.slot(listener), plan_.trails[listener].state);
    clean_up_to(plan_.structure[block].depth);
    jump(block_ends_.at(block));
    return out_.close();
  }
  before_others(id);
  // Even if nothing listens, the arguments may be native and have effects.
  with_payload(id, unit_.types.payload(program_[node.event].type), node.arguments,
               [&](const std::string& payload) {
                 if (!channel) return;
                 if (!plan_.references.uses_event_address(id))
                   return write_broadcast(unit_, out_, channel, {.arguments = payload});
                 write_broadcast(unit_, out_, channel,
                                 {.key = address(in(id).place(node.event)), .arguments = payload});
               });
  after_others(id);
}

void Routine::write(StmtId id, const stmt::EmitInput& node) {
  if (plan_.structure.in_interrupt(id)) return emit_from_interrupt(id, node);
  before_others(id);
  with_payload(id, unit_.types.payload(node.input), node.arguments, [&](const std::string& payload) {
    if (const ChannelId channel = plan_.channels.of(id))
      write_broadcast(unit_, out_, channel, {.arguments = payload});
  });
  after_others(id);
}

void Routine::write(StmtId id, const stmt::EmitTime& node) {
  if (plan_.structure.in_interrupt(id)) return emit_from_interrupt(id, node);
  if (!plan_.channels.of(id)) return out_.line("(void){};", in(id).value(node.duration));
  unit_.features.add(Feature::timers);
  out_.open("for (ceu_span ceu_duration = {};; ceu_duration = 0)", bare(in(id).value(node.duration)));
  before_others(id);
  out_.line("ceu_advance(ceu_duration);");
  after_others(id);
  out_.line("if (!ceu_is_due()) break;");
  out_.close();
}

void Routine::write(StmtId id, const stmt::PauseIf& node) {
  remember_subject(id, node.trigger);
  activate(id);
  statement(node.body);
  if (plan_.trails[id].releases) out_.line("ceu_unbind(&{});", unit_.kept(id, Role::subject));
  out_.line("{} = 0;", unit_.slot(id));
}

}  // namespace ceu::codegen
