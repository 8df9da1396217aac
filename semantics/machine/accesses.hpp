// The cells that a statement reads and writes, by which a run shows that two statements touch one location.
#pragma once

#include <vector>

#include "semantics/machine/evaluator.hpp"

namespace ceu::machine {

struct Access {
  CellId cell;
  bool writes = false;
  bool is_whole = true;  // Otherwise it touches only a length, a flag or a tag.
};

// Of the statement that the evaluator's trail is about to run. It may change the configuration.
std::vector<Access> accesses_of(const core::Program& program, core::StmtId statement, Evaluator& evaluator);

// Whether the two touch one cell, and one of them writes it.
bool conflict(const Store& store, const Access& one, const Access& other);

}  // namespace ceu::machine
