#include "lsp/positions.hpp"

#include <filesystem>

#include "reports/sarif.hpp"
#include "semantics/run/line.hpp"
#include "semantics/source/built_in.hpp"
#include "semantics/support/text.hpp"

namespace ceu::lsp {
namespace {

// For each character of the line, how many units it takes in UTF-16.
std::vector<int> widths_of(std::string_view line) {
  std::vector<int> widths;
  for (const unsigned char byte : line) {
    if ((byte & 0xC0) != 0x80) widths.push_back(byte >= 0xF0 ? 2 : 1);
  }
  return widths;
}

}  // namespace

std::string path_of(const std::string& uri) {
  constexpr std::string_view scheme = "file://";
  if (!uri.starts_with(scheme)) return uri;
  std::string path;
  for (std::size_t at = uri.find('/', scheme.size()); at < uri.size(); ++at) {
    const auto code =
        uri[at] == '%' ? run::whole<unsigned>(std::string_view(uri).substr(at + 1, 2), 16) : std::nullopt;
    path += code ? static_cast<char>(*code) : uri[at];
    if (code) at += 2;
  }
  return path;
}

Place place_of(const std::string& file, std::string_view text, const Json& position) {
  const std::vector<std::string_view> lines = split_lines(text);
  const auto line = std::min(position.at("line").get<std::size_t>(), lines.size());
  Place place{file, static_cast<int>(line) + 1, 1};
  auto units = position.at("character").get<std::int64_t>();
  for (const int width : widths_of(line < lines.size() ? lines[line] : "")) {
    if (units < width) break;
    units -= width;
    ++place.column;
  }
  return place;
}

Json Locator::position(const Place& place) {
  const auto [entry, is_new] = lines_.try_emplace(place.file);
  if (is_new) entry->second = split_lines(source_.text_of_file(place.file));
  const std::vector<int> widths =
      widths_of(place.line <= std::ssize(entry->second) ? entry->second[place.line - 1] : "");
  int units = 0;
  for (int column = 1; column < place.column && column <= std::ssize(widths); ++column)
    units += widths[column - 1];
  return {{"line", place.line - 1}, {"character", units}};
}

Json Locator::range(const reports::Remark& remark) {
  return {{"start", position(remark.place)}, {"end", position(remark.end)}};
}

Json Locator::location(const reports::Remark& remark) {
  const std::string& file = remark.place.file;
  if (is_built_in(source_, file)) return nullptr;
  const bool is_uri = file == source_.name() && !file.starts_with('/');
  return {{"uri", is_uri ? file : reports::uri_of(std::filesystem::absolute(file))},
          {"range", range(remark)}};
}

}  // namespace ceu::lsp
