// Typed indices, and the tables that they index.
#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
#include <utility>
#include <vector>

namespace ceu {

// The index of a `T` in a `Table<T>`. A default id names nothing and is false.
template <class T>
struct Id {
  static constexpr std::uint32_t none = UINT32_MAX;
  std::uint32_t index = none;

  explicit operator bool() const { return index != none; }
  friend auto operator<=>(Id, Id) = default;
};

// Nodes that refer to each other by id. Adding one leaves references to the others valid.
template <class T, class Key = T>
class Table {
 public:
  Id<Key> add(T item) {
    items_.push_back(std::move(item));
    return {static_cast<std::uint32_t>(items_.size() - 1)};
  }
  T& operator[](Id<Key> id) { return items_[id.index]; }
  const T& operator[](Id<Key> id) const { return items_[id.index]; }
  std::size_t size() const { return items_.size(); }
  auto begin() const { return items_.begin(); }
  auto end() const { return items_.end(); }

  std::vector<Id<Key>> ids() const {
    std::vector<Id<Key>> all(items_.size());
    for (std::uint32_t i = 0; i < all.size(); ++i) all[i].index = i;
    return all;
  }

 private:
  std::deque<T> items_;
};

}  // namespace ceu

template <class T>
struct std::hash<ceu::Id<T>> {
  std::size_t operator()(ceu::Id<T> id) const noexcept { return id.index; }
};
