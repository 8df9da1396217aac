// What each input of a counterexample does, as the machine shows it.
#pragma once

#include <string>
#include <vector>

#include "checker/verify/verify.hpp"
#include "cli/sarif.hpp"

namespace ceu::cli {

struct Timeline {
  // A run of one input that wakes the same awaits each time.
  struct Row {
    std::size_t first, last;  // Positions, from 1; 0 for a move that starts no reaction.
    std::string event;
    std::vector<Place> woken;  // One a line.
    bool wakes_more = false;
  };
  std::vector<Row> rows;
};

Timeline timeline_of(const core::Program& program, const std::vector<run::Move>& moves);

std::string as_table(const Timeline& timeline, const Source& source);

// The steps from the boot to the violation.
std::vector<Remark> story_of(const core::Program& program, const verify::Obligation& violation);

}  // namespace ceu::cli
