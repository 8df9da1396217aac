#include "checker/search/corpus.hpp"

namespace ceu::verify {

// Goals have a few features among hundreds.
constexpr std::int64_t goal_discount = 16;

void Corpus::offer(const Entry& entry) {
  const std::scoped_lock lock(mutex_);
  const auto [position, added] = positions_.try_emplace(entry.feature, slots_.size());
  if (added) slots_.push_back({entry});
  if (Entry& kept = slots_[position->second].entry; entry.score.beats(kept.score)) kept = entry;
}

std::optional<Corpus::Entry> Corpus::pick(Account account) {
  const std::scoped_lock lock(mutex_);
  const auto spent = [&](const Slot& slot) { return slot.spent.at(static_cast<std::size_t>(account)); };
  const auto least = std::ranges::min_element(slots_.rbegin(), slots_.rend(), {}, spent);
  return least == slots_.rend() ? std::nullopt : std::optional(least->entry);
}

void Corpus::charge(Account account, const Entry& picked, std::int64_t steps) {
  const std::scoped_lock lock(mutex_);
  Slot& slot = slots_[positions_.at(picked.feature)];
  if (picked.score.is_of_goal) steps /= goal_discount;
  slot.spent.at(static_cast<std::size_t>(account)) +=
      slot.entry.score.value > picked.score.value ? steps / 4 : steps;
}

std::vector<Corpus::Entry> Corpus::entries() const {
  const std::scoped_lock lock(mutex_);
  std::vector<Entry> all;
  all.reserve(slots_.size());
  for (const Slot& slot : slots_) all.push_back(slot.entry);
  return all;
}

}  // namespace ceu::verify
