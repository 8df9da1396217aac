// Threads, and how one lets go of the program's memory around native code. runtime/thread.c has the protocol.

#include <algorithm>

#include "codegen/c/routine.hpp"

namespace ceu::codegen {
namespace {

bool calls_c(const Program& program, ExprId id) {
  const auto has_call = [](const auto& part) {
    const auto* text = std::get_if<std::string>(&part);
    return text && text->find('(') != std::string::npos;
  };
  return any_expression(program, id, [&](ExprId part) {
    const auto* native = as<expr::NativeText>(program, part);
    return as<expr::NativeCall>(program, part) || (native && std::ranges::any_of(native->text, has_call));
  });
}

}  // namespace

void Routine::write(StmtId id, const stmt::Thread& node) {
  unit_.features.add(Feature::threads);
  const std::string thread = unit_.kept(id, Role::thread);
  const auto set_started = [&](int started) {
    if (node.started) out_.line("{} = {};", in(id).variable(node.started), started);
  };
  out_.line("{} = ceu_thread_start({}, {});", thread, routine_function(unit_, node.body, true),
            bare(address(Unit::self(code_))));
  set_started(0);
  out_.open("if ({} != NULL)", thread);
  halt(id);
  out_.line("ceu_thread_abort({});", thread);
  set_started(1);
  out_.close();
}

void Routine::thread_checkpoint() { leave_if("!ceu_thread_proceeds(ceu_this_thread)", "ceu_halt"); }

bool Routine::runs_unlocked(ExprId operand) const {
  const TypeId type = program_[operand].type;
  const bool fits_a_local =
      (core::Types::is_scalar(type) && type != core::Types::of(core::Primitive::none)) ||
      as<type::Pointer>(program_, type) || as<type::Native>(program_, type);
  return in_thread_ && fits_a_local && calls_c(program_, operand) && plan_.sharing.copies_for(operand);
}

// The statement then uses the results, so it stores nothing if the thread was aborted meanwhile.
void Routine::evaluate_native_operands(StmtId id) {
  if (as<stmt::Evaluate>(program_, id) || as<stmt::Check>(program_, id)) return;
  const auto* assign = as<stmt::Assign>(program_, id);
  Expressions::Locals results;
  core::for_each_operand(program_[id], [&](ExprId operand) {
    if ((assign && operand == assign->place) || !runs_unlocked(operand)) return;
    const std::string result = declare_local_for(id, operand, "result");
    without_thread_lock(id, operand, [&] { out_.line("{} = {};", result, bare(in(id).value(operand))); });
    results[operand] = result;
  });
  locals_[id] = std::move(results);
}

// With no initializer, so that C++ lets a `goto` jump past it.
std::string Routine::declare_local_for(StmtId id, ExprId value, std::string_view role) {
  const TypeId type = program_[value].type;
  std::string name = fresh_label(role);
  out_.line("{} {};",
            unit_.types.is_unnamed(type) ? "CEU_TYPE_OF(" + in(id).for_type_only().value(value) + ")"
                                         : unit_.types[type].name,
            name);
  return name;
}

bool Routine::without_thread_lock(StmtId id, ExprId native, const std::function<void()>& write_c) {
  const std::optional<std::vector<ExprId>> operands = plan_.sharing.copies_for(native);
  if (!operands) return false;
  Expressions::Locals copies;
  std::vector<std::string> write_backs;
  for (const ExprId operand : *operands) {
    if (copies.contains(operand)) continue;
    const std::string copy = copies[operand] = declare_local_for(id, operand, "copy");
    if (!plan_.sharing.is_shared_place(operand) || as<expr::Tag>(program_, operand)) {
      out_.line("{} = {};", copy, bare(in(id).value(operand)));
      continue;
    }
    // A macro may assign its argument. Only a change is written back, since the place may be another's to
    // write.
    const std::string place = in(id).place(operand);
    const std::string type = unit_.types[program_[operand].type].name;
    out_.line("{0} {1}_before;", type, copy);
    out_.line("{}* {}_from;", unit_.types.unaligned(program_[operand].type).value_or(type), copy);
    out_.line("{}_from = {};", copy, bare(address(place)));
    out_.line("{0} = {0}_before = *{0}_from;", copy);
    write_backs.push_back(
        fmt::format("if (memcmp(&{0}, &{0}_before, sizeof {0}) != 0) *{0}_from = {0};", copy));
  }

  out_.line("ceu_thread_release(ceu_this_thread);");
  locals_[id] = std::move(copies);
  write_c();
  locals_.erase(id);
  leave_if("!ceu_thread_acquire(ceu_this_thread)", "ceu_halt");
  for (const std::string& line : write_backs) out_.line("{}", line);
  return true;
}

}  // namespace ceu::codegen
