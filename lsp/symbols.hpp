// What the name under the cursor means.
#pragma once

#include <optional>
#include <string>

#include "checker/rules/unit.hpp"

namespace ceu::lsp {

struct Symbol {
  Span declaration;  // Of its name; empty if it is built in.
  std::string summary;
  std::string comment;  // That stands above its declaration.
};

// The unit must have been through the type checker. `text` is the file as it is now, which may be newer: a
// name that the unit does not have at that place is taken for the nearest one that is declared above it.
std::optional<Symbol> symbol_at(const Unit& unit, std::string_view text, const Place& cursor);

// Whether the cursor is in the span, or just after it.
bool covers(const Source& source, Span span, const Place& cursor);

}  // namespace ceu::lsp
