// A table whose entries come and go.
#pragma once

#include <vector>

#include "semantics/support/id.hpp"

namespace ceu::machine {

// The last id freed is the next one used, so a loop that comes back to the same state has the same ids.
// Adding an entry invalidates references to the others.
template <class T>
class Slab {
 public:
  Id<T> add() {
    if (free_.empty()) {
      items_.emplace_back();
      return {static_cast<std::uint32_t>(items_.size() - 1)};
    }
    const Id<T> id = free_.back();
    free_.pop_back();
    return id;
  }
  void remove(Id<T> id) {
    items_[id.index] = T{};
    free_.push_back(id);
  }

  T& operator[](Id<T> id) { return items_[id.index]; }
  const T& operator[](Id<T> id) const { return items_[id.index]; }
  const std::vector<T>& items() const { return items_; }  // Free entries are `T{}`.
  std::size_t used() const { return items_.size() - free_.size(); }

  friend bool operator==(const Slab&, const Slab&) = default;

 private:
  std::vector<T> items_;
  std::vector<Id<T>> free_;
};

}  // namespace ceu::machine
