#include "semantics/source/line_marker.hpp"

#include <algorithm>
#include <charconv>

namespace ceu {

bool is_directive(std::string_view line) {
  line.remove_prefix(std::min(line.find_first_not_of(" \t"), line.size()));
  return line.starts_with('#') && !line.starts_with("##");
}

std::string marker_name(std::string_view file) {
  std::string literal = "\"";
  for (const char c : file) {
    if (c == '"' || c == '\\' || c == '\n') literal += '\\';
    literal += c == '\n' ? 'n' : c == '\r' ? ' ' : c;
  }
  return literal + '"';
}

std::optional<LineMarker> parse_line_marker(std::string_view line) {
  if (!line.starts_with("# ")) return std::nullopt;
  LineMarker marker;
  const auto [end, error] = std::from_chars(line.data() + 2, line.data() + line.size(), marker.line);
  line.remove_prefix(end - line.data());
  if (error != std::errc() || !line.starts_with(" \"")) return std::nullopt;
  for (std::size_t at = 2; at < line.size() && line[at] != '"'; ++at) {
    const bool is_escaped = line[at] == '\\' && at + 1 < line.size();
    if (is_escaped) ++at;
    marker.file += is_escaped && line[at] == 'n' ? '\n' : line[at];
  }
  return marker;
}

bool is_predefined(std::string_view file) { return file == "<built-in>" || file.ends_with("/stdc-predef.h"); }

}  // namespace ceu
