#include "semantics/source/includes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <optional>

#include "semantics/source/line_marker.hpp"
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
    copies_.folders = {folder_of(name)};
    copies_.originals[name] = std::move(text);
    copies_.program = scratch_ / copy_of(name);
    for (; !waiting_.empty(); waiting_.pop_front()) copy(waiting_.front());
    return std::move(copies_);
  }

 private:
  // A file has one copy, by whatever path it is reached, so that `#pragma once` holds.
  const std::string& copy_of(const fs::path& file) {
    std::error_code ignored;
    const auto [entry, is_new] =
        names_.try_emplace(fs::weakly_canonical(folder_of(file), ignored) / file.filename(),
                           fmt::format("ceu-check-copy-{}", names_.size()));
    if (is_new) waiting_.push_back(file);
    return entry->second;
  }

  // A quoted name is looked for beside its includer, then beside the program, and then like any other.
  std::optional<fs::path> find(std::string_view spelling, const std::string& includer) const {
    std::vector<std::string> folders;
    if (spelling[0] == '"') folders = {folder_of(includer), copies_.folders.front()};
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
    const std::optional<std::string_view> spelling = included_by(directive);
    if (!spelling) {
      if (line.find("include") != std::string::npos &&
          std::ranges::count(copies_.folders, folder_of(includer)) == 0)
        copies_.folders.push_back(folder_of(includer));
      return line;
    }
    const std::size_t at = spelling->data() - directive.data();
    if (const std::optional<fs::path> file = find(*spelling, includer))
      return line.replace(at, spelling->size(), fmt::format("\"{}\"", copy_of(*file)));
    // In quotes, it would be found from where the copies are.
    if (spelling->find("..") != std::string_view::npos) {
      line[at] = '<';
      line[at + spelling->size() - 1] = '>';
    }
    return line;
  }

  void copy(const std::string& file) {
    if (!copies_.originals.contains(file)) copies_.originals[file] = read_text(file);
    std::string text = fmt::format("#line 1 {}\n", marker_name(file));
    for (const std::string_view line : split_lines(copies_.originals[file]))
      text.append(is_directive(line) ? redirect(line, file) : std::string(line)).push_back('\n');
    write_file(scratch_ / copy_of(file), text + '\n');
  }

  const std::vector<std::string>& include_folders_;
  const fs::path& scratch_;
  Copies copies_;
  std::map<fs::path, std::string> names_;
  std::deque<std::string> waiting_;
};

}  // namespace

Copies copy_with_includes(const std::string& name, std::string text,
                          const std::vector<std::string>& include_folders, const fs::path& scratch) {
  return Copier(include_folders, scratch).copy_all(name, std::move(text));
}

}  // namespace ceu
