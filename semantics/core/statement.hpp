// Statements of the core. docs/semantics.md gives their rules.
//
// Every nested body is a `Block`. `Fork`, `Finalize`, `OpenPool` and `Interrupt` attach something to the
// block that directly holds them, so each runs at most once while that block is active. Lexical order
// within a block is: what is attached, oldest first, then the statement that is running.
#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "semantics/core/expression.hpp"
#include "semantics/core/fault.hpp"
#include "semantics/source/source.hpp"

namespace ceu::core {

struct Stmt;
struct Label;
struct External;
using StmtId = Id<Stmt>;
using LabelId = Id<Label>;
using ExternalId = Id<External>;

// What an `Await` waits for. Operands are evaluated once, when the trail halts.
namespace trigger {

struct Input {
  ExternalId input;
};
// If the event's storage ends, the trail never wakes.
struct Event {
  ExprId event;
};
// The duration is an `s32` or `s64` of microseconds from the logical present. The result is the residual
// time, which saturates. It has one of those types, and the same one throughout a program.
struct Timer {
  ExprId duration;
};
// That a live instance returns or is killed, not that its pool ends. The result, if the code has one, is
// an option of it; a `Kill` without a value leaves it unset.
struct End {
  ExprId instance;
};
// That an enclosing `PauseIf` pauses, or resumes.
struct Transition {
  bool pausing;
};
// The next turn of the asynchronous blocks: CEU_INPUT__ASYNC.
struct Turn {};
struct Forever {};

}  // namespace trigger

using Trigger = std::variant<trigger::Input, trigger::Event, trigger::Timer, trigger::End,
                             trigger::Transition, trigger::Turn, trigger::Forever>;

// A code with its arguments, which have the types of its parameters.
struct Invocation {
  CodeId code;
  std::vector<ExprId> arguments;
  ExprId outer;  // An alias to the activation of `Code::parent`, unless that is the root.
};

namespace stmt {

// The locals start as `Zero`. However the block ends, it is cleared: first every trail inside it is
// aborted; then the armed finalizers inside it run, in reverse lexical order (but a pool's instances go
// oldest first), and each inner block's locals end after its finalizers.
struct Block {
  LabelId label;  // If something escapes to it.
  std::vector<VarId> locals;
  std::vector<StmtId> body;
};
// Ends the enclosing block with that label, which may belong to an enclosing trail. It never leaves a
// code, a finalizer, a thread or an interrupt.
struct Escape {
  LabelId label;
};
struct If {
  ExprId condition;
  StmtId then;
  StmtId otherwise;  // May be absent.
};
// Repeats for ever. The statement's span is where an `endless-reaction` is reported.
struct Loop {
  StmtId body;
};
// Traps at the statement's span unless the condition holds. No back end has any other check.
struct Check {
  FaultKind kind;
  ExprId condition;
  std::string message;
};
// Both sides have one type. The value is complete before the place changes. A vector inside the place
// gets new elements, so references to its old ones die.
struct Assign {
  ExprId place;
  ExprId value;
};

// Vectors. Checks on `fits` and `unjammed` come first.

// Of a vector or pool whose extent is `run_time`; the capacity is a `usize`.
struct SetCapacity {
  ExprId container;
  ExprId capacity;
};
struct Append {
  enum class What { element, vector, text };  // A vector other than the target; a C string with its NUL.
  ExprId vector;
  What what;
  ExprId source;
};
// To a length that is not greater than the present one.
struct Shrink {
  ExprId vector;
  ExprId length;
};

// Trails.

// Starts the branches in order, each once the one before has halted or ended. The last to end goes on
// with the next statement at once. This is `par/and`; the other compositions escape out of it.
struct Par {
  std::vector<StmtId> branches;
};
// Starts a trail that is attached to the block, and goes on once that trail has halted or ended.
struct Fork {
  StmtId body;
};
// Arms a finalizer. It is disarmed as it starts, and never awaits; it may emit, spawn into a pool and kill.
struct Finalize {
  StmtId body;
};
// `results` is empty, or has one temporary for each value of the trigger.
struct Await {
  Trigger trigger;
  std::vector<VarId> results;
};
// Marks the trails that await the event now and runs those that are still alive at their turn, in lexical
// order. Then the emitter goes on, if it is still alive. Every kind of broadcast works so.
struct Emit {
  ExprId event;
  std::vector<ExprId> arguments;
};
// In an asynchronous block, a nested reaction to the input. In an interrupt, it is queued.
struct EmitInput {
  ExternalId input;
  std::vector<ExprId> arguments;
};
// Lets an `s32` or `s64` of microseconds pass, with a nested reaction for each deadline on the way. If the
// emitter is aborted, the rest of the time passes but the timers that it makes overdue wait for the next
// time.
struct EmitTime {
  ExprId duration;
};
// Calls the environment, which may write through pointers and aliases among the arguments.
struct EmitOutput {
  ExternalId output;
  std::vector<ExprId> arguments;
  VarId result;  // An `int`. May be absent.
};
// While paused, the body sees no broadcast and its timers stand still. The trigger is an input or an
// event that carries a bool. A broadcast of it reaches the body only if the body was not paused before;
// if it changes the state, it also wakes the body's `Transition` awaits, except those in a paused
// inner `PauseIf`.
struct PauseIf {
  Trigger trigger;
  StmtId body;
};

// Codes.

// Runs the code as part of this trail, whether it is tight or awaits.
struct Call {
  Invocation invocation;
  VarId result;  // May be absent.
};
// Attaches the pool to the block: its instances stand here in lexical order, oldest first.
struct OpenPool {
  VarId pool;
};
// If the pool has room, starts an instance in it, and goes on once that has halted or ended. Only then is
// `instance` (an optional alias; may be absent) written. When an instance's body ends, its aliases die and
// its room is freed, and then its `End` is broadcast. `spawn` without `in` has a hidden pool of one.
struct Spawn {
  Invocation invocation;
  ExprId pool;
  VarId instance;
};
// Ends the body of a live instance as an escape from it would. Then the killer goes on, if still alive.
struct Kill {
  ExprId instance;
  ExprId result;  // May be absent.
};
// Visits the live instances, oldest first, those spawned meanwhile too, and none twice. The body may await
// and may end any instance. `instance` is an optional alias. It can spin as a `Loop` can.
struct ForEach {
  ExprId pool;
  VarId instance;
  StmtId body;
};

// Exceptions.

// Catches records whose tag is within `data`: stores a copy, as a `data`, in the option `into`, and then
// ends the body. `into` is a temporary.
struct Catch {
  DataId data;
  VarId into;
  StmtId body;
};
// Goes to the nearest matching `Catch` around this trail, through calls and from an instance to its pool's
// place, but not out of a finalizer. A check on `is_caught` comes first.
struct Throw {
  ExprId exception;
};

// C, Lua and real concurrency. The machine calls `printf` itself, and takes the rest from the environment's
// moves.

// A `NativeCall` or `NativeText` as a statement.
struct Evaluate {
  ExprId expression;
};
// Runs a chunk; with a `result`, evaluates an expression into it: a bool, a number, a pointer, or an
// unbounded vector of bytes. `error`, a `_char&&`, becomes the message if that fails, and else null.
struct Lua {
  Spliced text;
  VarId result;
  VarId error;
};
// The body, and what it calls, gets a Lua state of its own.
struct LuaState {
  StmtId body;
};
// Runs the body, which never awaits, in a thread, and halts until it ends. `started` may be absent.
struct Thread {
  StmtId body;
  VarId started;
};
// Attaches an interrupt service routine until the block ends.
struct Interrupt {
  std::vector<ExprId> arguments;
  StmtId body;
  std::string vector;  // The text of the first argument, by which an events file names the routine.
};
struct Atomic {
  StmtId body;
};

// Environments. Only a program that is linked with one has these, so the generator never sees them.

// The environment picks a value of the result's type, which is a scalar.
struct Choose {
  VarId result;
  ExprId low, high;         // Of an integer's type, and both included. Absent, any value will do.
  std::string native;       // By which an events file gives the value: "_analogRead".
  bool is_guess = false;    // The real function may never give some of these values.
  bool is_control = false;  // It says whether inline C reaches an `@(...)`. Where C is skipped, it is 0.
};

// A run on which the condition is false is not one that the environment allows.
struct Assume {
  ExprId condition;
};

}  // namespace stmt

struct Stmt {
  using Node =
      std::variant<stmt::Block, stmt::Escape, stmt::If, stmt::Loop, stmt::Check, stmt::Assign,
                   stmt::SetCapacity, stmt::Append, stmt::Shrink, stmt::Par, stmt::Fork, stmt::Finalize,
                   stmt::Await, stmt::Emit, stmt::EmitInput, stmt::EmitTime, stmt::EmitOutput, stmt::PauseIf,
                   stmt::Call, stmt::OpenPool, stmt::Spawn, stmt::Kill, stmt::ForEach, stmt::Catch,
                   stmt::Throw, stmt::Evaluate, stmt::Lua, stmt::LuaState, stmt::Thread, stmt::Interrupt,
                   stmt::Atomic, stmt::Choose, stmt::Assume>;
  Span span;
  Node node;
  // The statement of the program's text that begins here, if one does. Only there does the machine let an
  // interrupt routine or a thread run.
  std::optional<Span> begins;
};

}  // namespace ceu::core
