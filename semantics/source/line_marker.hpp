// The `#` lines that `cpp` reads, and those by which it says where its output came from: `# 12 "file.ceu" 2`.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace ceu {

struct LineMarker {
  int line = 0;
  std::string file;
};

// `##` starts none: in a native block, it stands for C's own `#`.
bool is_directive(std::string_view line);

// A file's name, quoted as in a marker.
std::string marker_name(std::string_view file);
std::optional<LineMarker> parse_line_marker(std::string_view line);
// Whether the file holds the C compiler's own macros.
bool is_predefined(std::string_view file);

}  // namespace ceu
