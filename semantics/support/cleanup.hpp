// Undoing what must not outlive the process, also when a signal ends it.
#pragma once

#include <cstdint>
#include <functional>

namespace ceu {

// Calls `make` now, and `undo` at the end of the scope or upon Ctrl-C, a hang-up, a broken pipe or `kill`,
// whichever comes first. No signal falls between `make` and that promise. `undo` must not throw.
class Cleanup {
 public:
  Cleanup(const std::function<void()>& make, std::function<void()> undo);
  ~Cleanup();
  Cleanup(const Cleanup&) = delete;
  Cleanup& operator=(const Cleanup&) = delete;

 private:
  std::uint64_t ticket_;
};

// Keeps every promise that is left, and ends the process.
[[noreturn]] void clean_up_and_exit(int status);

}  // namespace ceu
