// Which bools, and which flags of options, C may have written.
//
// The core holds a bool to be 0 or 1, but C can store any byte in one. So the generated C compares such a
// bool with 0 wherever it reads it, and reads all others as they are.
#pragma once

#include <vector>

#include "codegen/plan/references.hpp"

namespace ceu::codegen {

class ForeignBooleans {
 public:
  ForeignBooleans(const Program& program, const Structure& structure, const References& references);

  // For an expression that reads a bool or a flag from memory: whether that may hold more than 1.
  bool contains(ExprId read) const;

 private:
  void scan_statement(StmtId id);
  void scan(ExprId id);
  void expose(ExprId place);
  void receive(TypeId type);
  bool holds_boolean(TypeId type) const;

  const Program& program_;
  const References& references_;
  std::vector<bool> holds_boolean_;  // By type.
  std::vector<bool> variables_;
  bool parts_ =
      false;  // Fields, elements and flags. They go together, since a copy of the whole keeps their bytes.
  bool aliased_ = false;  // Every variable that an alias may name.
  bool any_ = false;      // So an alias may name one.
};

}  // namespace ceu::codegen
