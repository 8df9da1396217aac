// The JSON that answers are built of.
#pragma once

#include <nlohmann/json.hpp>
#include <optional>

#include "semantics/source/source.hpp"

namespace ceu::reports {

using Json = nlohmann::ordered_json;

// {"file", "line", "column"}, added to `object`.
inline Json with_place(Json object, const Source& source, Span span) {
  const Place place = source.locate(span);
  object["file"] = place.file;
  object["line"] = place.line;
  object["column"] = place.column;
  return object;
}

// With that indent, or on one line for -1. A program may print, or be named with, bytes that are not UTF-8;
// they are read as `as_utf8` reads them.
std::string dump(Json value, int indent);

template <class Value>
Json or_null(const std::optional<Value>& value) {
  return value ? Json(*value) : Json();
}

}  // namespace ceu::reports
