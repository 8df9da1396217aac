// `cpp` opens included files itself, and cannot read UTF-16. If a program may include such a file, `cpp` is
// given a normalized copy of each, in which every `#include` names another copy.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace ceu {

struct Copies {
  std::filesystem::path program;
  std::map<std::string, std::string> originals;  // The texts, by the names that the copies give themselves.
  // Where `cpp` must look for what the copies include, if that is not a copy.
  std::vector<std::string> folders;
};

// Copies the program `name` into `scratch` and, if need be, all that it may include.
Copies copy_with_includes(const std::string& name, std::string text,
                          const std::vector<std::string>& include_folders,
                          const std::filesystem::path& scratch);

}  // namespace ceu
