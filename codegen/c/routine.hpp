// The C function of a code, a detached branch, a finalizer, a thread or an interrupt.
//
// A reactive function is called with an entry, jumps there, and runs until its trails have halted. It
// starts the branches of a `Par` by jumps too, so the C stack grows only with broadcasts and calls. That
// of a code returns whether its body was left, by its end or by an exception.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "codegen/c/expressions.hpp"
#include "semantics/support/error.hpp"

namespace ceu::codegen {

// The name of the function for that body. A tight code has a second one for calls from a thread, which stops
// when the thread is aborted.
std::string routine_function(Unit& unit, StmtId body, bool in_thread = false);
// A call of a reactive function.
std::string run_call(Unit& unit, StmtId body, const std::string& frame, int entry,
                     const std::string& arguments);

class Routine {
 public:
  Routine(Unit& unit, StmtId body, bool in_thread);
  void define(Function& function);

 private:
  struct Trail {
    std::string halt;  // The label to go to when it halts or dies.
    int depth;
  };
  // What must be done on each way out of a statement that has no slot to be cleared by.
  struct Cleanup {
    int depth;
    std::function<void()> write;
  };

  // routine.cpp: the function itself, and the ways out of statements.
  void define_reactive(Function& function);
  void define_tight(Function& function);
  void define_attached(Function& function);
  void statement(StmtId id);
  void mark_line(Span span, bool always = false);
  void declare(Writer& out, VarId variable);
  void clean_up_to(int depth);
  void with_cleanup(StmtId id, const std::function<void()>& cleanup, const std::function<void()>& body);
  void jump(const std::string& label) { out_.line("goto {};", out_.use(label)); }
  void leave_if(const std::string& condition, const std::string& label);
  std::string fresh_label(std::string_view name) { return fmt::format("ceu_{}_{}", name, ++labels_); }
  Expressions in(StmtId id) const;

  // statements.cpp: those that run in sequence.
  void write(StmtId id, const stmt::Block& node);
  void write(StmtId id, const stmt::Escape& node);
  void write(StmtId id, const stmt::If& node);
  void write(StmtId id, const stmt::Loop& node);
  void write(StmtId id, const stmt::Check& node);
  void write(StmtId id, const stmt::Assign& node);
  void write(StmtId id, const stmt::SetCapacity& node);
  void write(StmtId id, const stmt::Append& node);
  void write(StmtId id, const stmt::Shrink& node);
  void write(StmtId id, const stmt::Catch& node);
  void write(StmtId id, const stmt::Throw& node);
  void block_contents(StmtId id, const stmt::Block& node);
  void clear_block(StmtId id);
  void pass_exception_on(StmtId id);
  void open_scope(StmtId id, const std::string& into, const std::string& lua, int catches);

  // reactions.cpp: trails and broadcasts.
  void write(StmtId id, const stmt::Par& node);
  void write(StmtId id, const stmt::Fork& node);
  void write(StmtId id, const stmt::Finalize& node);
  void write(StmtId id, const stmt::Await& node);
  void write(StmtId id, const stmt::Emit& node);
  void write(StmtId id, const stmt::EmitInput& node);
  void write(StmtId id, const stmt::EmitTime& node);
  void write(StmtId id, const stmt::PauseIf& node);
  void branch(StmtId body, bool is_last, const std::function<void()>& at_end);
  void resume_starter(int slot);
  void activate(StmtId id);
  void entry(int number, const std::string& label);
  void halt(StmtId id);
  void return_to_trail();
  void remember_subject(StmtId id, const core::Trigger& trigger);
  void receive(StmtId id, const stmt::Await& node);
  void receive_payload(StmtId id, const std::string& type, const std::vector<VarId>& results);
  void with_payload(StmtId id, const std::string& declaration, const std::vector<ExprId>& arguments,
                    const std::function<void(const std::string&)>& use);
  // Around anything that runs other trails.
  void before_others(StmtId id);
  void after_others(StmtId id);
  void leave_if_frame_ended();

  // outputs.cpp
  void write(StmtId id, const stmt::EmitOutput& node);
  void offer_output();

  // invocations.cpp: codes and pools.
  void write(StmtId id, const stmt::Call& node);
  void write(StmtId id, const stmt::OpenPool& node);
  void write(StmtId id, const stmt::Spawn& node);
  void write(StmtId id, const stmt::Kill& node);
  void write(StmtId id, const stmt::ForEach& node);
  void call_tight(StmtId id, const stmt::Call& node);
  void call_reactive(StmtId id, const stmt::Call& node);
  void start_frame(StmtId id, const core::Invocation& invocation, const std::string& frame,
                   const std::string& scope);

  // foreign.cpp: C, Lua and interrupts.
  void write(StmtId id, const stmt::Evaluate& node);
  void write(StmtId id, const stmt::Lua& node);
  void write(StmtId id, const stmt::LuaState& node);
  void write(StmtId id, const stmt::Interrupt& node);
  void write(StmtId id, const stmt::Atomic& node);
  static void write(StmtId, const stmt::Choose&) {
    throw InternalError("an environment reached the generator");
  }
  static void write(StmtId, const stmt::Assume&) {
    throw InternalError("an environment reached the generator");
  }
  void keep_operand_steps(StmtId block);
  void write_native_statement(StmtId id, const stmt::Evaluate& node);
  void push_to_lua(StmtId id, ExprId value);
  void take_from_lua(StmtId id, VarId result, const std::string& error);
  void queue_input(std::string_view input, const std::string& payload);
  void emit_from_interrupt(StmtId id, const stmt::EmitInput& node);
  void emit_from_interrupt(StmtId id, const stmt::EmitTime& node);

  // threads.cpp
  void write(StmtId id, const stmt::Thread& node);
  void thread_checkpoint();
  // Whether this is a thread's function, and the operand calls C that needs no shared memory.
  bool runs_unlocked(ExprId operand) const;
  void evaluate_native_operands(StmtId id);
  std::string declare_local_for(StmtId id, ExprId value, std::string_view role);
  // Has `write_c` evaluate the expression while the thread can be aborted. If the expression needs shared
  // memory, writes nothing and gives false.
  bool without_thread_lock(StmtId id, ExprId native, const std::function<void()>& write_c);

  Unit& unit_;
  const Plan& plan_;
  const Program& program_;
  const Values values_;
  const StmtId body_;
  const CodeId code_;
  const bool reactive_;
  const bool in_thread_;

  Writer out_;
  Writer dispatch_;  // The cases of the jump to the entry.
  int entries_ = 0;
  int labels_ = 0;
  std::vector<Trail> trails_;
  std::vector<Cleanup> cleanups_;
  std::map<StmtId, std::string> block_ends_;
  std::map<StmtId, Expressions::Locals> locals_;
  Place line_;
  bool in_operand_ = false;  // Of inline C, which may be a macro's argument and then takes no directive.
};

}  // namespace ceu::codegen
