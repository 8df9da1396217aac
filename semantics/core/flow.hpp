// How each kind of statement and trigger takes part in control flow.
//
// The graphs of the verifier and of the generator both ask here, and each answer is an exhaustive visit. So a
// new kind does not compile until it is classified.
#pragma once

#include <concepts>

#include "semantics/core/statement.hpp"

namespace ceu::core {

// Lets one case of a visit name several kinds of node, without taking in those that it does not name.
template <class Node, class... Nodes>
concept OneOf = (std::same_as<Node, Nodes> || ...);

// How control passes through a statement and its bodies.
enum class Flow {
  simple,     // It has no body, and goes on at once.
  signal,     // Likewise, but other trails may run first.
  await,      // It goes on when it is woken.
  jump,       // It leaves for the end of an enclosing statement.
  sequence,   // It runs its children one after the other.
  branch,     // It runs one of its bodies, or none if it has only one.
  wrapper,    // It runs its body, or the code that it calls, once.
  loop,       // It runs its body for ever.
  iteration,  // It runs its body any number of times.
  parallel,   // It runs all its bodies beside each other, and goes on when they have ended.
  fork,       // It starts its body and attaches it to the block.
  finalizer,  // It attaches its body, which runs as the block ends.
  pool,       // It attaches the instances that spawns start.
  interrupt,  // It attaches its body, which may run at any time and any number of times.
  thread,     // Its body runs outside every reaction, and it goes on when that has ended or could not start.
};

Flow flow_of(const Stmt& statement);

constexpr bool attaches(Flow flow) {
  return flow == Flow::fork || flow == Flow::finalizer || flow == Flow::pool || flow == Flow::interrupt;
}

// Whether it may end by itself and let the next statement run, given how many of its bodies may. A block that
// an escape names may end besides.
bool can_complete(const Stmt& statement, std::size_t bodies, std::size_t completing_bodies);

// What wakes an await.
enum class Waker {
  environment,  // An input, time or a turn, each of which starts a reaction.
  subject,      // A broadcast by the event or instance that the trigger names.
  pause,        // Whatever switches an enclosing `PauseIf`.
  nothing,
};

Waker waker_of(const Trigger& trigger);

}  // namespace ceu::core
