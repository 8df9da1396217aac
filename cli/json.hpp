// The JSON that answers are built of.
#pragma once

#include <nlohmann/json.hpp>
#include <optional>

#include "semantics/source/source.hpp"

namespace ceu::cli {

using Json = nlohmann::ordered_json;

// {"file", "line", "column"}, added to `object`.
inline Json with_place(Json object, const Source& source, Span span) {
  const Place place = source.locate(span);
  object["file"] = place.file;
  object["line"] = place.line;
  object["column"] = place.column;
  return object;
}

template <class Value>
Json or_null(const std::optional<Value>& value) {
  return value ? Json(*value) : Json();
}

}  // namespace ceu::cli
