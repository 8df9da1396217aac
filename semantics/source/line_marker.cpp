#include "semantics/source/line_marker.hpp"

#include <algorithm>
#include <charconv>

namespace ceu {

std::optional<LineMarker> parse_line_marker(std::string_view line) {
  if (!line.starts_with("# ")) return std::nullopt;
  LineMarker marker;
  const auto [end, error] = std::from_chars(line.data() + 2, line.data() + line.size(), marker.line);
  line.remove_prefix(end - line.data());
  if (error != std::errc() || !line.starts_with(" \"")) return std::nullopt;
  for (std::size_t at = 2; at < line.size() && line[at] != '"'; ++at) {
    if (line[at] == '\\' && at + 1 < line.size()) ++at;
    marker.file += line[at];
  }
  return marker;
}

bool is_predefined(std::string_view file) { return file == "<built-in>" || file.ends_with("/stdc-predef.h"); }

}  // namespace ceu
