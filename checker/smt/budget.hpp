// The ways in which a stage of the verifier gives up. None is an error: what it leaves is unknown.
#pragma once

#include <atomic>
#include <chrono>
#include <new>
#include <optional>
#include <stdexcept>
#include <string>

namespace ceu::smt {

// A model of the program passed a limit on its size.
struct TooLarge : std::runtime_error {
  TooLarge() : std::runtime_error("the program is too large to model") {}
};

struct OutOfTime : std::runtime_error {
  OutOfTime() : std::runtime_error("the time ran out") {}
};

// Does the work, and tells why if it gave up.
std::optional<std::string> within_limits(const auto& work) {
  try {
    work();
  } catch (const TooLarge& limit) {
    return limit.what();
  } catch (const OutOfTime& limit) {
    return limit.what();
  } catch (const std::bad_alloc&) {
    return "the memory ran out";
  }
  return std::nullopt;
}

class Deadline {
 public:
  Deadline() = default;  // Never.
  Deadline(std::chrono::milliseconds allowed, const std::atomic<bool>* interrupted)
      : end_(Clock::now() + allowed), interrupted_(interrupted) {}

  bool passed() const { return (interrupted_ != nullptr && *interrupted_) || Clock::now() >= end_; }
  void check() const {
    if (passed()) throw OutOfTime();
  }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point end_ = Clock::time_point::max();
  const std::atomic<bool>* interrupted_ = nullptr;
};

}  // namespace ceu::smt
