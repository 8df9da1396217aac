// Colour for ceu-check's own reports.
#pragma once

#include <cstdio>
#include <string_view>

namespace ceu::cli {

// Prints a report in the style of rustc's, in colour if the stream is a terminal that wants it.
void print_report(std::FILE* stream, std::string_view report);

}  // namespace ceu::cli
