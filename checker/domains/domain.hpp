// What an abstract domain is. An element stands for a set of values, and every operation errs toward the
// larger set.
#pragma once

#include <concepts>
#include <string>

namespace ceu::domains {

template <class Element>
concept Domain = requires(const Element a, const Element b) {
  { Element::top() } -> std::same_as<Element>;     // Every value.
  { Element::bottom() } -> std::same_as<Element>;  // None.
  { a.leq(b) } -> std::same_as<bool>;              // `b` has every value that `a` has.
  { a.join(b) } -> std::same_as<Element>;          // Holds both.
  { a.meet(b) } -> std::same_as<Element>;          // Holds what they share.
  { a.widen(b) } -> std::same_as<Element>;         // A join that can grow only so often.
  { a.narrow(b) } -> std::same_as<Element>;        // A meet that can shrink only so often.
  { a.to_string() } -> std::same_as<std::string>;
};

}  // namespace ceu::domains
