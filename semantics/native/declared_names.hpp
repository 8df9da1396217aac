// The names that a piece of C may give a meaning of its own, as far as its tokens tell.
#pragma once

#include <set>
#include <string>
#include <string_view>

namespace ceu::native {

// The words after `#define` and `#undef`.
std::set<std::string> macros_in(std::string_view c_text);

// Those, the words of each `enum`, and all words outside brackets and initializers. That is every name that
// it declares at file scope, and some types besides.
std::set<std::string> names_declared_in(std::string_view c_text);

}  // namespace ceu::native
