// Names with lexical scope.
#pragma once

#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace ceu::typing {

// Each name has a stack of meanings, so a lookup does not depend on how many names there are.
template <class Meaning>
class Scopes {
 public:
  struct Binding {
    Meaning meaning;
    int depth;
  };

  void declare(const std::string& name, Meaning meaning, int depth) {
    bindings_[name].push_back({meaning, depth});
    declared_.emplace_back(name, depth);
  }

  // Forgets what was declared at `depth`.
  void close(int depth) {
    for (; !declared_.empty() && declared_.back().second >= depth; declared_.pop_back()) {
      bindings_[declared_.back().first].pop_back();
    }
  }

  // The innermost meaning of those declared at most `depth` deep, or null.
  const Binding* find(const std::string& name, int depth = INT32_MAX) const {
    const auto found = bindings_.find(name);
    if (found == bindings_.end()) return nullptr;
    for (auto binding = found->second.rbegin(); binding != found->second.rend(); ++binding) {
      if (binding->depth <= depth) return &*binding;
    }
    return nullptr;
  }

  std::vector<std::string_view> names() const {
    std::vector<std::string_view> all;
    all.reserve(declared_.size());
    for (const auto& [name, depth] : declared_) all.emplace_back(name);
    return all;
  }

 private:
  std::unordered_map<std::string, std::vector<Binding>> bindings_;
  std::vector<std::pair<std::string, int>> declared_;
};

}  // namespace ceu::typing
