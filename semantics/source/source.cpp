#include "semantics/source/source.hpp"

#include <algorithm>
#include <cctype>
#include <optional>

#include "semantics/source/line_marker.hpp"
#include "semantics/support/encoding.hpp"
#include "semantics/support/text.hpp"

namespace ceu {
namespace {

bool is_word(char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_'; }

// Words and single marks.
std::vector<std::string_view> pieces_of(std::string_view line) {
  std::vector<std::string_view> pieces;
  for (std::size_t at = 0, end = 0; at < line.size(); at = end) {
    end = at + 1;
    while (is_word(line[at]) && end < line.size() && is_word(line[end])) ++end;
    if (line[at] != ' ' && line[at] != '\t') pieces.push_back(line.substr(at, end - at));
  }
  return pieces;
}

// `cpp` keeps lines but not columns. Aligns the two lines by their longest common run of pieces; a piece
// that came out of a macro maps to the macro's name.
std::size_t original_offset(std::string_view expanded, std::size_t offset, std::string_view original) {
  constexpr std::size_t max_cells = 250'000;
  if (expanded == original) return offset;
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

const Source::Line& Source::line_of(Span span) const {
  const auto after =
      std::upper_bound(lines_.begin(), lines_.end(), span.begin,
                       [](std::uint32_t offset, const Line& line) { return offset < line.begin; });
  return *std::prev(after);
}

Place Source::locate(Span span) const {
  const Line& line = line_of(span);
  Place place{file_names_[line.file], line.number, 1};
  const std::string_view rest = std::string_view(text_).substr(line.begin);
  const std::string_view original = line_at(place);
  const std::size_t offset =
      original_offset(rest.substr(0, rest.find('\n')), span.begin - line.begin, original);
  place.column += count_characters(original.substr(0, offset));
  return place;
}

std::string_view Source::line_at(const Place& place) const {
  const auto file = files_.find(place.file);
  if (file == files_.end() || static_cast<std::size_t>(place.line - 1) >= file->second.line_starts.size())
    return {};
  const auto rest = std::string_view(file->second.text).substr(file->second.line_starts[place.line - 1]);
  return rest.substr(0, rest.find('\n'));
}

}  // namespace ceu
