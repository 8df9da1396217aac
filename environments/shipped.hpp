// The environments that are built into the program.
#pragma once

#include <span>
#include <string_view>

namespace ceu::environments {

struct Shipped {
  std::string_view name;
  std::string_view target;  // The only one that it describes, if any.

  // How the C compiler must see a program that runs in it.
  bool is_cpp = false;
  std::string_view compiler_options;  // With spaces between.
  std::string_view packages;          // Debian's, for its headers.

  std::string_view text() const;
};

std::span<const Shipped> all_shipped();

// Null for an unknown name.
const Shipped* find_shipped(std::string_view name);

}  // namespace ceu::environments
