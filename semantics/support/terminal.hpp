// Colour for ceu-check's own reports.
#pragma once

#include <cstdio>
#include <string_view>

namespace ceu {

// Prints a report in the style of rustc's, in colour if the stream is a terminal that wants it.
void print_report(std::FILE* stream, std::string_view report);

// Of something other than the program, on standard error in every format.
void warn(std::string_view message);

}  // namespace ceu
