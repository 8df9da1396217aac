// The moves that the environment has stated, and that the program has yet to meet.
#pragma once

#include <deque>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "semantics/run/moves.hpp"

namespace ceu::machine {

struct Script {
  struct Supply {
    std::deque<run::Datum> pending;
    std::optional<run::Datum> last;
    friend bool operator==(const Supply&, const Supply&) = default;
  };

  std::map<std::string, Supply> values;         // By native name.
  std::vector<run::move::Routine> preemptions;  // Each counts its visits down.
  bool skips_native = false;
  bool has_manual_turns = false;

  friend bool operator==(const Script&, const Script&) = default;
};

// The machine needs a value that only the environment can give.
struct Request {
  std::string native;
  core::StmtId statement;
  core::TypeId type;                                           // A scalar.
  std::optional<std::pair<std::int64_t, std::int64_t>> range;  // As the type holds its two ends.
  bool is_optional = false;  // What a call writes through a pointer. It does not repeat the last value.
};

}  // namespace ceu::machine
