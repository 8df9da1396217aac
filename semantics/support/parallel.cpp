#include "semantics/support/parallel.hpp"

#include <atomic>
#include <future>
#include <vector>

namespace ceu {

void in_parallel(int jobs, const std::function<bool(std::uint64_t)>& work) {
  std::atomic<std::uint64_t> next = 0;
  std::atomic<bool> stopped = false;
  const auto worker = [&] {
    try {
      while (!stopped && work(next++)) {
      }
    } catch (...) {
      stopped = true;
      throw;
    }
    stopped = true;
  };
  std::vector<std::future<void>> others;
  for (int i = 1; i < jobs; ++i) others.push_back(std::async(std::launch::async, worker));
  worker();
  for (std::future<void>& other : others) other.get();
}

}  // namespace ceu
