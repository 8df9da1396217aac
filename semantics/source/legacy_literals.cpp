#include "semantics/source/legacy_literals.hpp"

#include <fmt/format.h>

#include "semantics/support/encoding.hpp"
#include "semantics/support/files.hpp"
#include "semantics/support/terminal.hpp"
#include "semantics/support/text.hpp"

namespace ceu {

void warn_of_legacy_literals(const std::string& file) {
  std::error_code ignored;
  const std::string bytes =
      std::filesystem::is_regular_file(file, ignored) && file != "-" ? read_file(file) : "";
  if (is_wide(bytes)) return;
  int number = 0;
  for (std::string_view line : split_lines(bytes)) {
    ++number;
    const std::size_t quote = line.find_first_of("\"'");
    if (quote == std::string_view::npos || line.find("//") < quote) continue;
    line = line.substr(quote, line.rfind(line[quote]) - quote);
    if (as_utf8(line) == line) continue;
    return warn(fmt::format(
        "{}:{}: this is read as Latin-1 and compiled as UTF-8; for a single byte, write it as in `\\xB0`",
        file, number));
  }
}

}  // namespace ceu
