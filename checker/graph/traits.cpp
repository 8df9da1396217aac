#include "checker/graph/traits.hpp"

#include "semantics/support/match.hpp"

namespace ceu::graph {

Flow flow_of(const core::Stmt& statement) {
  namespace stmt = core::stmt;
  return match(
      statement.node,
      [](const OneOf<stmt::Check, stmt::Assign, stmt::SetCapacity, stmt::Append, stmt::Shrink,
                     stmt::EmitOutput, stmt::Evaluate, stmt::Lua, stmt::Choose, stmt::Assume> auto&) {
        return Flow::simple;
      },
      [](const OneOf<stmt::Emit, stmt::EmitInput, stmt::EmitTime, stmt::Spawn, stmt::Kill> auto&) {
        return Flow::signal;
      },
      [](const OneOf<stmt::Escape, stmt::Throw> auto&) { return Flow::jump; },
      [](const OneOf<stmt::PauseIf, stmt::Call, stmt::Catch, stmt::LuaState, stmt::Atomic> auto&) {
        return Flow::wrapper;
      },
      [](const stmt::Await&) { return Flow::await; }, [](const stmt::Block&) { return Flow::sequence; },
      [](const stmt::If&) { return Flow::branch; }, [](const stmt::Loop&) { return Flow::loop; },
      [](const stmt::ForEach&) { return Flow::iteration; }, [](const stmt::Par&) { return Flow::parallel; },
      [](const stmt::Fork&) { return Flow::fork; }, [](const stmt::Finalize&) { return Flow::finalizer; },
      [](const stmt::OpenPool&) { return Flow::pool; },
      [](const stmt::Interrupt&) { return Flow::interrupt; },
      [](const stmt::Thread&) { return Flow::thread; });
}

Waker waker_of(const core::Trigger& trigger) {
  namespace kind = core::trigger;
  return match(
      trigger, [](const OneOf<kind::Input, kind::Timer, kind::Turn> auto&) { return Waker::environment; },
      [](const OneOf<kind::Event, kind::End> auto&) { return Waker::subject; },
      [](const kind::Transition&) { return Waker::pause; },
      [](const kind::Forever&) { return Waker::nothing; });
}

}  // namespace ceu::graph
