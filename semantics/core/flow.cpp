#include "semantics/core/flow.hpp"

#include "semantics/support/match.hpp"

namespace ceu::core {

Flow flow_of(const Stmt& statement) {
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

bool can_complete(const Stmt& statement, std::size_t bodies, std::size_t completing_bodies) {
  switch (flow_of(statement)) {
    case Flow::jump:
    case Flow::loop: return false;
    case Flow::await: return waker_of(std::get<stmt::Await>(statement.node).trigger) != Waker::nothing;
    case Flow::branch: return bodies == 1 || completing_bodies > 0;
    case Flow::sequence:
    case Flow::parallel: return completing_bodies == bodies;
    case Flow::wrapper:
      return completing_bodies == bodies || std::holds_alternative<stmt::Catch>(statement.node);
    case Flow::simple:
    case Flow::signal:
    case Flow::iteration:
    case Flow::fork:
    case Flow::finalizer:
    case Flow::pool:
    case Flow::interrupt:
    case Flow::thread: break;
  }
  return true;
}

Waker waker_of(const Trigger& trigger) {
  namespace kind = trigger;
  return match(
      trigger, [](const OneOf<kind::Input, kind::Timer, kind::Turn> auto&) { return Waker::environment; },
      [](const OneOf<kind::Event, kind::End> auto&) { return Waker::subject; },
      [](const kind::Transition&) { return Waker::pause; },
      [](const kind::Forever&) { return Waker::nothing; });
}

}  // namespace ceu::core
