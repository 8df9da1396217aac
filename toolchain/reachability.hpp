// Asks the verifier whether any run comes to some points of a program.
#pragma once

#include <vector>

#include "checker/verify/verify.hpp"

namespace ceu::toolchain {

struct Point {
  enum class Kind {
    before,  // A statement of a block.
    then,    // A way out of an `If`.
    otherwise,
  };
  Kind kind;
  core::StmtId statement;
};

struct Reach {
  enum class Status { reached, never, unknown };
  Status status = Status::unknown;
  std::vector<run::Move> events;  // When reached. The last reaction comes to the point.
};

// One call of the verifier, with a trap at each point. So `never` here means only that no run comes to this
// point before any of the others; that is a proof if they are all `never`.
std::vector<Reach> reach_first(const core::Program& program, const std::vector<Point>& points,
                               verify::Options options);

// As many calls as it takes, within the one timeout, for each `never` to be a proof.
std::vector<Reach> reach(const core::Program& program, const std::vector<Point>& points,
                         verify::Options options);

}  // namespace ceu::toolchain
