// What each location holds on one path. Copies share all that they have not changed since.
#pragma once

#include <array>
#include <functional>
#include <memory>

#include "checker/graph/storage.hpp"

namespace ceu::encode {

class Store {
 public:
  // Absent if nothing is held.
  smt::Term operator[](graph::LocationId location) const;
  void set(graph::LocationId location, smt::Term value);
  // Of [begin, end), in time that does not grow with their number.
  void erase(graph::LocationId begin, graph::LocationId end);

  // In the order of the locations, and in time proportional to the difference.
  using Difference = std::function<void(graph::LocationId, smt::Term own, smt::Term other)>;
  void compare(const Store& other, const Difference& visit) const;

 private:
  static constexpr int bits = 4;
  static constexpr int levels = 5;
  static constexpr std::uint32_t width = 1U << bits;

  struct Node;
  struct Leaf;
  struct Branch;
  static void compare(const Node* own, const Node* other, int level, std::uint32_t prefix,
                      const Difference& visit);

  static void erase(std::shared_ptr<Node>& node, int level, std::uint32_t first, std::uint32_t begin,
                    std::uint32_t end);

  std::shared_ptr<Node> root_;
};

}  // namespace ceu::encode
