// The lines by which `cpp` says where its output came from: `# 12 "file.ceu" 2`.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace ceu {

struct LineMarker {
  int line = 0;
  std::string file;
};

std::optional<LineMarker> parse_line_marker(std::string_view line);
// Whether the file holds the C compiler's own macros.
bool is_predefined(std::string_view file);

}  // namespace ceu
