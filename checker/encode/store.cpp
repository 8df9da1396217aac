#include "checker/encode/store.hpp"

namespace ceu::encode {

using graph::LocationId;
using smt::Term;

// A trie on the digits of the location. A node's level tells which kind it is.
struct Store::Node {};
struct Store::Leaf : Node {
  std::array<Term, width> values;
};
struct Store::Branch : Node {
  std::array<std::shared_ptr<Node>, width> children;
};

namespace {

// The node, made if it is missing and copied if it is shared.
template <class Kind, class Node>
Kind& own(std::shared_ptr<Node>& node) {
  if (!node) {
    node = std::make_shared<Kind>();
  } else if (node.use_count() > 1) {
    node = std::make_shared<Kind>(static_cast<const Kind&>(*node));
  }
  return static_cast<Kind&>(*node);
}

}  // namespace

Term Store::operator[](LocationId location) const {
  const Node* node = root_.get();
  for (int level = levels - 1; level > 0 && node != nullptr; --level) {
    node = static_cast<const Branch*>(node)->children[(location.index >> (level * bits)) % width].get();
  }
  return node == nullptr ? Term{} : static_cast<const Leaf*>(node)->values[location.index % width];
}

void Store::set(LocationId location, Term value) {
  if (location.index >> (levels * bits) != 0) throw smt::TooLarge();
  if ((*this)[location] == value) return;
  std::shared_ptr<Node>* node = &root_;
  for (int level = levels - 1; level > 0; --level) {
    node = &own<Branch>(*node).children[(location.index >> (level * bits)) % width];
  }
  own<Leaf>(*node).values[location.index % width] = value;
}

void Store::erase(LocationId begin, LocationId end) {
  if (begin < end) erase(root_, levels - 1, 0, begin.index, end.index);
}

// `first` is the least location under the node.
void Store::erase(std::shared_ptr<Node>& node, int level, std::uint32_t first, std::uint32_t begin,
                  std::uint32_t end) {
  const std::uint32_t each = 1U << (level * bits);
  if (!node || end <= first || first + width * each <= begin) return;
  if (begin <= first && first + width * each <= end) return node.reset();
  for (std::uint32_t digit = 0; digit < width; ++digit) {
    if (level > 0) {
      erase(own<Branch>(node).children[digit], level - 1, first + digit * each, begin, end);
    } else if (begin <= first + digit && first + digit < end) {
      own<Leaf>(node).values[digit] = {};
    }
  }
}

void Store::compare(const Store& other, const Difference& visit) const {
  compare(root_.get(), other.root_.get(), levels - 1, 0, visit);
}

void Store::compare(const Node* own, const Node* other, int level, std::uint32_t prefix,
                    const Difference& visit) {
  if (own == other) return;
  for (std::uint32_t digit = 0; digit < width; ++digit) {
    const auto child = [&](const Node* node) {
      return node == nullptr ? nullptr : static_cast<const Branch*>(node)->children[digit].get();
    };
    const auto value = [&](const Node* node) {
      return node == nullptr ? Term{} : static_cast<const Leaf*>(node)->values[digit];
    };
    if (level > 0) {
      compare(child(own), child(other), level - 1, prefix * width + digit, visit);
    } else if (value(own) != value(other)) {
      visit({prefix * width + digit}, value(own), value(other));
    }
  }
}

}  // namespace ceu::encode
