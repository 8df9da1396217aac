// The names of the machine's rules. docs/semantics.md defines each, and a test keeps the two lists equal.
#pragma once

#include <span>
#include <string_view>

namespace ceu::machine {

#define CEU_RULES(X)                \
  X(boot, "boot")                   \
  X(input, "input")                 \
  X(time, "time")                   \
  X(turn, "turn")                   \
  X(exit, "exit")                   \
  X(wake, "wake")                   \
  X(pop, "pop")                     \
  X(expire, "expire")               \
  X(elapse, "elapse")               \
  X(block_enter, "block-enter")     \
  X(block_leave, "block-leave")     \
  X(if_true, "if-true")             \
  X(if_false, "if-false")           \
  X(loop_enter, "loop-enter")       \
  X(loop_again, "loop-again")       \
  X(escape, "escape")               \
  X(check_pass, "check-pass")       \
  X(check_trap, "check-trap")       \
  X(assign, "assign")               \
  X(set_capacity, "set-capacity")   \
  X(append, "append")               \
  X(shrink, "shrink")               \
  X(par_branch, "par-branch")       \
  X(par_join, "par-join")           \
  X(fork, "fork")                   \
  X(trail_end, "trail-end")         \
  X(await, "await")                 \
  X(emit, "emit")                   \
  X(emit_input, "emit-input")       \
  X(emit_time, "emit-time")         \
  X(emit_output, "emit-output")     \
  X(pause_enter, "pause-enter")     \
  X(pause_leave, "pause-leave")     \
  X(finalize_arm, "finalize-arm")   \
  X(finalize_run, "finalize-run")   \
  X(finalize_done, "finalize-done") \
  X(abort, "abort")                 \
  X(clear, "clear")                 \
  X(call, "call")                   \
  X(return_, "return")              \
  X(pool_open, "pool-open")         \
  X(spawn, "spawn")                 \
  X(spawn_full, "spawn-full")       \
  X(spawn_done, "spawn-done")       \
  X(instance_end, "instance-end")   \
  X(kill, "kill")                   \
  X(each_next, "each-next")         \
  X(each_done, "each-done")         \
  X(catch_enter, "catch-enter")     \
  X(catch_leave, "catch-leave")     \
  X(throw_, "throw")                \
  X(atomic, "atomic")               \
  X(native, "native")               \
  X(choose, "choose")               \
  X(assume, "assume")               \
  X(attach, "attach")               \
  X(interrupt, "interrupt")         \
  X(interrupt_end, "interrupt-end") \
  X(enqueue, "enqueue")             \
  X(dequeue, "dequeue")             \
  X(thread_start, "thread-start")   \
  X(thread_run, "thread-run")       \
  X(thread_pause, "thread-pause")   \
  X(thread_end, "thread-end")

enum class Rule {
#define CEU_RULE(identifier, name) identifier,
  CEU_RULES(CEU_RULE)
#undef CEU_RULE
};

std::span<const Rule> rules();
std::string_view name(Rule rule);
// Whether it applies only under a contract, or in a run with more moves than inputs.
bool needs_moves(Rule rule);

}  // namespace ceu::machine
