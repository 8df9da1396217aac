#include "checker/verify/memory_watch.hpp"

#include <unistd.h>

#include <condition_variable>
#include <fstream>

#include "checker/budgets.hpp"

namespace ceu::verify {
namespace {

std::uint64_t resident_bytes() {
  std::uint64_t mapped = 0;
  std::uint64_t resident = 0;
  std::ifstream("/proc/self/statm") >> mapped >> resident;
  return resident * static_cast<std::uint64_t>(sysconf(_SC_PAGESIZE));
}

}  // namespace

MemoryWatch::MemoryWatch(std::uint64_t limit, std::atomic<bool>& stop) {
  const auto look = [this, limit, &stop] {
    if (resident_bytes() > limit) has_fired_ = stop = true;
  };
  look();
  thread_ = std::jthread([look](const std::stop_token& ended) {
    std::mutex mutex;
    std::condition_variable_any wake;
    std::unique_lock lock(mutex);
    while (!wake.wait_for(lock, ended, budgets::memory_poll, [&] { return ended.stop_requested(); })) look();
  });
}

}  // namespace ceu::verify
