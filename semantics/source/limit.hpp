// How a pass refuses a program that is past one of the stated limits.
#pragma once

#include <fmt/core.h>

#include "semantics/source/source.hpp"
#include "semantics/support/error.hpp"

namespace ceu {

// `excess` says what is past which limit.
[[noreturn]] inline void refuse(const Source& source, Span span, std::string_view excess) {
  const Place place = source.locate(span);
  throw UserError(fmt::format("{}:{}:{}: {}", place.file, place.line, place.column, excess));
}

}  // namespace ceu
