#include "semantics/source/source.hpp"

#include <algorithm>
#include <optional>

#include "semantics/source/line_marker.hpp"
#include "semantics/support/c_text.hpp"
#include "semantics/support/encoding.hpp"
#include "semantics/support/text.hpp"

namespace ceu {
namespace {

constexpr std::size_t stride = 256;

// Words and single marks.
std::vector<std::string_view> pieces_of(std::string_view line) {
  std::vector<std::string_view> pieces;
  for (std::size_t at = 0, end = 0; at < line.size(); at = end) {
    end = at + 1;
    while (is_word_character(line[at]) && end < line.size() && is_word_character(line[end])) ++end;
    if (line[at] != ' ' && line[at] != '\t') pieces.push_back(line.substr(at, end - at));
  }
  return pieces;
}

// `cpp` keeps lines but not columns. Aligns the two lines by their longest common run of pieces; a piece
// that came out of a macro maps to the macro's name.
std::size_t original_offset(std::string_view expanded, std::size_t offset, std::string_view original) {
  constexpr std::size_t max_cells = 250'000;
  constexpr std::size_t longest = 10'000;
  if (std::max(expanded.size(), original.size()) > longest || expanded == original)
    return std::min(offset, original.size());
  const auto from = pieces_of(expanded);
  const auto to = pieces_of(original);
  if (to.empty() || from.size() * to.size() > max_cells) return std::min(offset, original.size());

  std::vector<std::vector<int>> common(from.size() + 1, std::vector<int>(to.size() + 1));
  for (std::size_t i = from.size(); i-- > 0;) {
    for (std::size_t j = to.size(); j-- > 0;) {
      common[i][j] =
          from[i] == to[j] ? common[i + 1][j + 1] + 1 : std::max(common[i + 1][j], common[i][j + 1]);
    }
  }
  const auto start = [&](std::size_t j) { return to[std::min(j, to.size() - 1)].data() - original.data(); };
  std::size_t unmatched = 0;  // The first piece of the original after the last match.
  for (std::size_t i = 0, j = 0; i < from.size();) {
    const bool same = j < to.size() && from[i] == to[j];
    if (!same && j < to.size() && common[i][j + 1] > common[i + 1][j]) {
      ++j;
      continue;
    }
    const std::size_t begin = from[i].data() - expanded.data();
    if (offset < begin + from[i].size()) {
      return same ? start(j) + (offset - std::min(offset, begin)) : start(unmatched);
    }
    ++i;
    if (same) unmatched = ++j;
  }
  return start(to.size()) + to.back().size();
}

}  // namespace

void Source::add_file(const std::string& name, std::string text) {
  File& file = files_[name];
  file.text = std::move(text);
  file.line_starts = {0};
  for (std::uint32_t at = 0; at < file.text.size(); ++at) {
    if (file.text[at] == '\n') file.line_starts.push_back(at + 1);
  }
  file.characters = {0};
  for (std::size_t at = 0; at < file.text.size(); at += stride)
    file.characters.push_back(file.characters.back() +
                              count_characters(std::string_view(file.text).substr(at, stride)));
}

int Source::File::characters_before(std::size_t offset) const {
  return characters[offset / stride] +
         count_characters(std::string_view(text).substr(offset - offset % stride, offset % stride));
}

Source Source::plain(std::string name, std::string text) {
  Source source;
  source.name_ = std::move(name);
  source.text_ = text;
  source.file_names_ = {source.name_};
  source.add_file(source.name_, std::move(text));
  int number = 0;
  for (const std::uint32_t begin : source.files_[source.name_].line_starts) {
    source.lines_.push_back({begin, 0, ++number});
  }
  return source;
}

Source Source::preprocessed(std::string name, std::string_view output,
                            std::map<std::string, std::string> originals) {
  Source source;
  source.name_ = std::move(name);
  source.file_names_ = {source.name_};
  for (auto& [file, text] : originals) source.add_file(file, std::move(text));
  int number = 1;
  for (const std::string_view line : split_lines(output)) {
    if (std::optional<LineMarker> marker = parse_line_marker(line)) {
      source.file_names_.push_back(std::move(marker->file));
      number = marker->line;
    } else if (!is_predefined(source.file_names_.back())) {
      const auto file = static_cast<std::uint32_t>(source.file_names_.size() - 1);
      source.lines_.push_back({static_cast<std::uint32_t>(source.text_.size()), file, std::max(number++, 1)});
      source.text_.append(line).push_back('\n');
    }
  }
  if (source.lines_.empty()) source.lines_.push_back({0, 0, 1});
  return source;
}

std::uint32_t Source::append(const Source& other) {
  // The lexer gives the end of a text a span, which must stay in that text's last line.
  text_ += '\n';
  const auto offset = static_cast<std::uint32_t>(text_.size());
  const auto files = static_cast<std::uint32_t>(file_names_.size());
  text_ += other.text_;
  for (const Line& line : other.lines_)
    lines_.push_back({line.begin + offset, line.file + files, line.number});
  file_names_.insert(file_names_.end(), other.file_names_.begin(), other.file_names_.end());
  files_.insert(other.files_.begin(), other.files_.end());
  return offset;
}

std::vector<std::string> Source::files() const {
  std::vector<std::string> names;
  names.reserve(files_.size());
  for (const auto& [name, file] : files_) names.push_back(name);
  return names;
}

std::string_view Source::text_of_file(const std::string& file) const {
  const auto entry = files_.find(file);
  return entry == files_.end() ? std::string_view() : entry->second.text;
}

const Source::Line& Source::line_of(Span span) const {
  const auto after =
      std::upper_bound(lines_.begin(), lines_.end(), span.begin,
                       [](std::uint32_t offset, const Line& line) { return offset < line.begin; });
  return *std::prev(after);
}

std::string_view Source::original_of(const Line& line) const {
  const auto entry = files_.find(file_names_[line.file]);
  const auto number = static_cast<std::size_t>(line.number);
  if (entry == files_.end() || number > entry->second.line_starts.size()) return {};
  const File& file = entry->second;
  const std::size_t end = number < file.line_starts.size() ? file.line_starts[number] - 1 : file.text.size();
  return std::string_view(file.text).substr(0, end).substr(file.line_starts[number - 1]);
}

std::pair<std::string_view, std::string_view> Source::line_around(Span span) const {
  const Line& line = line_of(span);
  if (file_names_[line.file] == "<command-line>") return {"", original_of({0, 0, 1})};
  std::string_view expanded = text(
      {line.begin, &line == &lines_.back() ? static_cast<std::uint32_t>(text_.size()) : (&line + 1)->begin});
  while (expanded.ends_with('\n')) expanded.remove_suffix(1);
  const std::string_view original = original_of(line);
  const std::size_t offset =
      std::min(original_offset(expanded, span.begin - line.begin, original), original.size());
  return {original.substr(0, offset), original.substr(offset)};
}

Place Source::locate(Span span) const {
  const Line& line = line_of(span);
  // What starts with the program starts among the macros that `cpp` is given.
  if (file_names_[line.file] == "<command-line>") return {name_, 1, 1};
  Place place{file_names_[line.file], line.number, 1};
  if (const std::string_view before = line_around(span).first; !before.empty()) {
    const File& file = files_.at(place.file);
    const std::size_t start = file.line_starts[line.number - 1];
    place.column += file.characters_before(start + before.size()) - file.characters_before(start);
  }
  return place;
}

}  // namespace ceu
