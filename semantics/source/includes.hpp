// `cpp` reads only UTF-8, and opens included files itself. So it is given a normalized copy of each file,
// in which every `#include` names another copy.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace ceu {

struct Copies {
  std::filesystem::path program;
  std::map<std::string, std::string> originals;  // The texts, by the names that the copies give themselves.
  // Where `cpp` must look for the files that only it can name, such as by a macro.
  std::vector<std::string> folders;
};

// Copies the program `name`, and all that it may include, into `scratch`.
Copies copy_with_includes(const std::string& name, std::string text,
                          const std::vector<std::string>& include_folders,
                          const std::filesystem::path& scratch);

}  // namespace ceu
