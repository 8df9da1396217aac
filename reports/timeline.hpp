// What each input of a counterexample does, as the machine shows it.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "reports/finding.hpp"

namespace ceu::reports {

struct Reaction {
  std::size_t number = 0;  // 0 is the boot.
  std::string cause = "boot";
  std::vector<std::string> given;  // The moves before it that start no reaction.
  std::vector<Place> woken;        // One a line.
  bool wakes_more = false;
};

// Calls `visit` after the boot and after each reaction, with the outputs of that one alone.
void replay(const core::Program& program, const std::vector<run::Move>& moves,
            const std::function<void(const Reaction&, const machine::Machine&)>& visit);

struct Timeline {
  // A run of one input that wakes the same awaits each time.
  struct Row {
    std::size_t first, last;  // Positions, from 1; 0 for a move that starts no reaction.
    std::string event;
    std::vector<Place> woken;
    bool wakes_more = false;
  };
  std::vector<Row> rows;
  machine::FaultContext fault;
};

// Whether it has a run to show, even one of no moves: a fault at the boot.
bool has_run(const verify::Obligation& obligation);

// Empty unless it has a run.
Timeline timeline_of(const core::Program& program, const verify::Obligation& obligation);

std::string as_table(const Timeline& timeline, const Source& source);

// The steps from the boot to the violation.
std::vector<Remark> story_of(const core::Program& program, const Timeline& timeline,
                             const verify::Obligation& violation);

}  // namespace ceu::reports
