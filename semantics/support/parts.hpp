// The walk over a node's members, for the syntax tree and for the core.
#pragma once

#include <functional>
#include <variant>
#include <vector>

#include "semantics/support/id.hpp"

namespace ceu {

// Passes on the ids of one kind that are present, however they are held. `Members::of(item, parts)`
// passes on the members of each struct that a tree's nodes hold.
template <class Wanted, class Members>
struct Parts {
  const std::function<void(Wanted)>& visit;

  template <class... Each>
  void operator()(const Each&... each) const {
    (one(each), ...);
  }

  template <class T>
  void one([[maybe_unused]] Id<T> id) const {
    if constexpr (std::is_same_v<Id<T>, Wanted>) {
      if (id) visit(id);
    }
  }
  template <class T>
  void one(const std::vector<T>& items) const {
    for (const T& item : items) one(item);
  }
  template <class Other, class T>
  void one(const std::variant<Other, Id<T>>& item) const {
    if (const Id<T>* id = std::get_if<Id<T>>(&item)) one(*id);
  }
  template <class Struct>
  void one(const Struct& item) const {
    Members::of(item, *this);
  }
};

}  // namespace ceu
