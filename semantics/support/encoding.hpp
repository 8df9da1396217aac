// From text as editors save it to the one form that the rest of ceu-check sees.
#pragma once

#include <string>
#include <string_view>

namespace ceu {

// Whether the bytes start as UTF-16 or UTF-32 does.
bool is_wide(std::string_view bytes);

// Valid UTF-8. A byte that is part of no UTF-8 character is read as Windows-1252, which extends Latin-1.
std::string as_utf8(std::string_view bytes);

// UTF-8, without a byte-order mark, and with \n for every line end.
std::string normalize_text(std::string bytes);

int count_characters(std::string_view utf8);

}  // namespace ceu
