// Random choices, drawn from RapidCheck's splittable generator so that a seed means the same everywhere.
#pragma once

#include <rapidcheck/Random.h>

#include <cstddef>

namespace ceu::fuzz {

class Dice {
 public:
  explicit Dice(const rc::Random& random) : random_(random) {}

  std::size_t below(std::size_t limit) { return random_.next() % limit; }
  int between(int least, int greatest) { return least + static_cast<int>(below(greatest - least + 1)); }
  bool chance(int percent) { return between(0, 99) < percent; }

  template <class Items>
  const auto& pick(const Items& items) {
    return items[below(items.size())];
  }

 private:
  rc::Random random_;
};

}  // namespace ceu::fuzz
