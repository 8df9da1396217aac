// Stops the verifier before the process grows so large that the system would kill it.
#pragma once

#include <atomic>
#include <cstdint>
#include <thread>

namespace ceu::verify {

class MemoryWatch {
 public:
  // While it lives, it sets `stop` once the process holds more than so many bytes.
  MemoryWatch(std::uint64_t limit, std::atomic<bool>& stop);

  bool has_fired() const { return has_fired_; }

 private:
  std::atomic<bool> has_fired_ = false;
  std::jthread thread_;
};

}  // namespace ceu::verify
