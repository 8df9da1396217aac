// Which native code a thread can run without touching memory that it shares with the program.
//
// A thread holds a lock while it may touch such memory, and its abort waits for that lock. Native code can
// take any time, so the thread lets go of the lock around it wherever copies can stand for all that it is
// given.
#pragma once

#include <optional>
#include <vector>

#include "codegen/plan/homes.hpp"

namespace ceu::codegen {

class Sharing {
 public:
  Sharing(const Program& program, const Structure& structure, const References& references,
          const Homes& homes);

  // The operands, at any depth, that a thread must copy in order to evaluate the expression without its lock.
  // Absent if C could still reach shared memory.
  std::optional<std::vector<ExprId>> copies_for(ExprId expression) const;
  // Whether the expression is a place in shared memory.
  bool is_shared_place(ExprId id) const;

 private:
  bool collect_copies(ExprId id, std::vector<ExprId>& copies) const;
  bool mentions_shared_place(ExprId id) const;

  const Program& program_;
  const Structure& structure_;
  const Homes& homes_;
  std::vector<bool> holds_pointer_;  // By type.
  bool pointers_may_share_ = false;  // The address of some shared variable is taken.
};

}  // namespace ceu::codegen
