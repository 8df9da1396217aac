// Reading and writing files. Failures are UserErrors that name the file.
#pragma once

#include <cstdio>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "semantics/support/cleanup.hpp"

namespace ceu {

// To all that reads here, `-` is standard input. This is what messages call a file that is read.
std::string input_name(const std::filesystem::path& path);

std::string read_file(const std::filesystem::path& path);

// The bytes of the file `name`, through `normalize_text`.
std::string decode_file(const std::string& name, std::string bytes);
std::string read_text(const std::filesystem::path& path);

// The lines of `read_text`, each as soon as it is there, until `visit` gives false. A file of UTF-8 may be of
// any size.
void for_each_line(const std::filesystem::path& path, const std::function<bool(std::string_view)>& visit);

// Takes the file's place in one step, upon `commit`, so that nobody ever sees half of it. A pipe, a device or
// our own standard output is written directly.
class OutputFile {
 public:
  explicit OutputFile(std::filesystem::path path);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  void write(std::string_view text);
  void commit();

 private:
  std::filesystem::path path_;
  std::filesystem::path target_;  // Behind any links.
  std::filesystem::path draft_;
  std::FILE* stream_ = nullptr;
  std::optional<Cleanup> removal_;
};

void write_file(const std::filesystem::path& path, std::string_view contents);

// Throws if writing `output` would destroy `input`.
void refuse_to_replace(const std::filesystem::path& input, const std::filesystem::path& output);

// Those with the extension, in any case, in the folder and below it, in order. Hidden files and folders are
// left out: editors and file managers keep their own there.
std::vector<std::filesystem::path> files_under(const std::filesystem::path& folder,
                                               std::string_view extension);

// With its parents, unless it is there.
void create_folder(const std::filesystem::path& path);

// A fresh private folder, removed with its contents at the end of the scope. Its path is absolute.
class TemporaryFolder {
 public:
  TemporaryFolder();

  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
  Cleanup removal_;
};

}  // namespace ceu
