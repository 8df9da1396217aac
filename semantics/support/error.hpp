// The two ways in which ceu-check itself fails. A fault of the Céu program is neither.
#pragma once

#include <stdexcept>

namespace ceu {

// Bad usage, an unreadable file, a missing outside tool, input past a stated limit: exit status 2.
struct UserError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// A state that should be impossible: exit status 70.
struct InternalError : std::logic_error {
  using std::logic_error::logic_error;
};

}  // namespace ceu
