// The runs that a search has found worth keeping: for each feature of coverage, the best run that has it.
// Engines in several threads share it.
#pragma once

#include <memory>
#include <mutex>

#include "checker/witness/replay.hpp"

namespace ceu::verify {

using Feature = std::uint32_t;

// A greater value is better, and of two equal ones the shorter run.
struct Score {
  smt::Int value = 0;
  std::size_t length = 0;   // In moves.
  bool is_of_goal = false;  // It measures how near an undecided check comes to failing.

  bool beats(const Score& other) const {
    return value > other.value || (value == other.value && length < other.length);
  }
};

class Corpus {
 public:
  struct Entry {
    Feature feature;
    Score score;
    std::shared_ptr<const Moves> run;  // The entry is its first `score.length` moves.

    Moves moves() const { return {run->begin(), run->begin() + static_cast<std::ptrdiff_t>(score.length)}; }
  };

  // Each engine keeps its own account of the effort that it has spent on each feature.
  enum class Account { mutation, concolic };

  void offer(const Entry& entry);
  // That of the feature with the least effort so far, so that a new one gets all of it for a while.
  std::optional<Entry> pick(Account account);
  // Effort on a goal costs less, and so does effort that improved the feature's score.
  void charge(Account account, const Entry& picked, std::int64_t steps);
  std::vector<Entry> entries() const;

 private:
  struct Slot {
    Entry entry;
    std::array<std::int64_t, 2> spent{};
  };

  mutable std::mutex mutex_;
  std::vector<Slot> slots_;
  std::unordered_map<Feature, std::size_t> positions_;
};

}  // namespace ceu::verify
