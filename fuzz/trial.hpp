// What the properties are tried on.
#pragma once

#include <string>
#include <vector>

namespace ceu::fuzz {

struct Trial {
  std::string program;
  std::vector<std::string>
      inputs;  // Lines of an events file. Those that the program cannot take are passed over.
};

}  // namespace ceu::fuzz
