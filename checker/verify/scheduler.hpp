// Shares the cores among engines until nothing is left to decide, or no time.
#pragma once

#include "checker/engines/problem.hpp"

namespace ceu::verify {

struct Task {
  EngineKind kind;
  std::unique_ptr<Engine> engine;
  Problem* problem = nullptr;  // Unless it works on the whole program.
  int turns = 0;
  double seconds = 0;
  bool is_running = false;
  bool has_failed = false;  // It passed a limit on size.
};

// The next turn goes to the engine that has had the least of its share of the time. `stop` is set once no
// obligation is left, which must end the workspace's deadline.
void take_turns(Workspace& workspace, std::span<Task* const> tasks, std::atomic<bool>& stop);

}  // namespace ceu::verify
