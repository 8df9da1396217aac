// Reading and writing whole files. Failures are UserErrors that name the file.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

namespace ceu {

std::string read_file(const std::filesystem::path& path);

// Reads text as editors save it: drops a byte-order mark, decodes UTF-16 and turns every line end into \n.
std::string read_text(const std::filesystem::path& path);
std::string normalize_text(std::string bytes);

// The lines of `read_text`. An ordinary file of UTF-8 is never held whole, and may be of any size.
void for_each_line(const std::filesystem::path& path, const std::function<void(std::string_view)>& visit);

// Replaces the file in one step, so that nobody ever sees half of it.
void write_file(const std::filesystem::path& path, std::string_view contents);

// A fresh private folder, removed with its contents at the end of the scope.
class TemporaryFolder {
 public:
  TemporaryFolder();
  ~TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;

  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

}  // namespace ceu
