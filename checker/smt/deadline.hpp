// The ways in which an engine gives up. None is an error: what it leaves is unknown.
#pragma once

#include <atomic>
#include <chrono>
#include <new>
#include <optional>
#include <stdexcept>
#include <string>

#include "checker/budgets.hpp"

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
  // It also passes once either flag is set: the user's, or the verifier's own.
  Deadline(std::chrono::milliseconds allowed, const std::atomic<bool>* interrupted,
           const std::atomic<bool>* stopped)
      : end_(Clock::now() + allowed), interrupted_(interrupted), stopped_(stopped) {}

  bool passed() const { return is_set(interrupted_) || is_set(stopped_) || Clock::now() >= end_; }
  void check() const {
    if (passed()) throw OutOfTime();
  }

 private:
  using Clock = std::chrono::steady_clock;

  static bool is_set(const std::atomic<bool>* flag) { return flag != nullptr && *flag; }
  Clock::time_point end_ = Clock::time_point::max();
  const std::atomic<bool>* interrupted_ = nullptr;
  const std::atomic<bool>* stopped_ = nullptr;
};

}  // namespace ceu::smt
