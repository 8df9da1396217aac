#include "semantics/source/includes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "semantics/source/line_marker.hpp"
#include "semantics/support/encoding.hpp"
#include "semantics/support/files.hpp"
#include "semantics/support/text.hpp"

namespace ceu {
namespace {

namespace fs = std::filesystem;

std::string folder_of(const fs::path& file) { return file.has_parent_path() ? file.parent_path() : "."; }

// The `"file"` or `<file>` of an `#include`, with its marks.
std::optional<std::string_view> included_by(std::string_view directive) {
  constexpr std::string_view keyword = "include";
  const std::string_view command = trim(trim(directive).substr(1));
  if (!command.starts_with(keyword)) return std::nullopt;
  const std::string_view rest = trim(command.substr(keyword.size()));
  if (!rest.starts_with('"') && !rest.starts_with('<')) return std::nullopt;
  const std::size_t end = rest.find(rest[0] == '<' ? '>' : '"', 1);
  return end == std::string_view::npos ? std::nullopt : std::optional(rest.substr(0, end + 1));
}

class Copier {
 public:
  Copier(const std::vector<std::string>& include_folders, const fs::path& scratch)
      : include_folders_(include_folders), scratch_(scratch) {}

  Copies copy_all(const std::string& name, std::string text) {
    program_folder_ = folder_of(name);
    copies_.originals[name] = std::move(text);
    copy_of(name);
    std::vector<std::string> texts;
    while (texts.size() < files_.size()) texts.push_back(redirected(std::string(files_[texts.size()])));
    if (!needs_copies_) {
      texts = {marked(name, copies_.originals[name])};
      copies_.folders.clear();
    }
    copies_.folders.push_back(program_folder_);
    // `cpp` looks beside a copy first, and no `..` must lead from there to a stranger's file.
    fs::path folder = scratch_;
    for (int level = 0; level < std::min(climbs_, 100); ++level) folder /= "d";
    create_folder(folder);
    for (std::size_t i = 0; i < texts.size(); ++i) write_file(folder / copy_name(i), texts[i]);
    copies_.program = folder / copy_name(0);
    return std::move(copies_);
  }

 private:
  static std::string copy_name(std::size_t number) { return fmt::format("ceu-check-copy-{}", number); }

  static std::string marked(const std::string& file, const std::string& text) {
    return fmt::format("#line 1 {}\n{}\n", marker_name(file), text);
  }

  // A file has one copy, by whatever path it is reached, so that `#pragma once` holds.
  std::string copy_of(const fs::path& file) {
    std::error_code ignored;
    const auto [entry, is_new] =
        numbers_.try_emplace(fs::weakly_canonical(fs::current_path() / file, ignored), files_.size());
    if (is_new) files_.push_back(file);
    return copy_name(entry->second);
  }

  // A quoted name is looked for beside its includer, then beside the program, and then like any other.
  std::optional<fs::path> find(std::string_view spelling, const std::string& includer) const {
    std::vector<std::string> folders;
    if (spelling[0] == '"') folders = {folder_of(includer), program_folder_};
    folders.insert(folders.end(), include_folders_.begin(), include_folders_.end());
    for (const std::string& folder : folders) {
      fs::path file = fs::path(folder) / spelling.substr(1, spelling.size() - 2);
      std::error_code ignored;
      if (fs::is_regular_file(file, ignored)) return file;
    }
    return std::nullopt;
  }

  std::string redirect(std::string_view directive, const std::string& includer) {
    std::string line(directive);
    int climbs = 0;
    for (std::size_t at = 0; (at = line.find("../", at)) != std::string::npos; at += 3)
      climbs_ = std::max(climbs_, ++climbs);
    const std::optional<std::string_view> spelling = included_by(directive);
    if (!spelling) {
      if (line.find("include") != std::string::npos &&
          std::ranges::count(copies_.folders, folder_of(includer)) == 0)
        copies_.folders.push_back(folder_of(includer));
      return line;
    }
    const std::optional<fs::path> file = find(*spelling, includer);
    return file ? line.replace(spelling->data() - directive.data(), spelling->size(),
                               fmt::format("\"{}\"", copy_of(*file)))
                : line;
  }

  std::string redirected(const std::string& file) {
    if (!copies_.originals.contains(file)) {
      std::string bytes = read_file(file);
      needs_copies_ = needs_copies_ || is_wide(bytes) || bytes.ends_with('\x1A');
      copies_.originals[file] = decode_file(file, std::move(bytes));
    }
    std::string text;
    for (const std::string_view line : split_lines(copies_.originals[file]))
      text.append(is_directive(line) ? redirect(line, file) : std::string(line)).push_back('\n');
    return marked(file, text);
  }

  const std::vector<std::string>& include_folders_;
  const fs::path& scratch_;
  std::string program_folder_;
  Copies copies_;
  std::vector<std::string> files_;  // By the numbers of their copies.
  std::map<fs::path, std::size_t> numbers_;
  bool needs_copies_ = false;
  int climbs_ = 0;  // The most `../` in one directive.
};

}  // namespace

Copies copy_with_includes(const std::string& name, std::string text,
                          const std::vector<std::string>& include_folders, const fs::path& scratch) {
  return Copier(include_folders, scratch).copy_all(name, std::move(text));
}

}  // namespace ceu
