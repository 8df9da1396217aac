// The argument that a stretch of a run can repeat for ever, with a container that grows each time.
//
// The configurations at its two ends must be the same but for three things, none of which can steer the
// stretch:
//   1. Values that are irrelevant to it: see relevance.hpp.
//   2. The lengths of unbounded vectors, which have grown and are past every constant that they are compared
//   with.
//   3. Further copies of activations that were there before, if all of their kind only changed their own
//   variables.
// The same inputs then make the next stretch run the same statements, and so on by induction. A container
// that grows in two stretches in a row is not made anew by them, so it grows in every one.
#pragma once

#include "checker/obligations/answer.hpp"
#include "checker/search/relevance.hpp"
#include "semantics/machine/configuration.hpp"
#include "semantics/machine/machine.hpp"

namespace ceu::verify {

// How the end of a stretch exceeds its start.
struct Surplus {
  std::set<std::vector<std::int64_t>> activations;  // The states that more activations are in.
  std::set<std::pair<std::size_t, std::size_t>>
      sizes;  // The containers that hold more, by activation and position.

  friend bool operator==(const Surplus&, const Surplus&) = default;
};

// A stretch of a run, from an idle configuration on.
class Stretch {
 public:
  Stretch(const core::Program& program, machine::Configuration start);

  void observe(const machine::Step& step, const machine::Configuration& now);
  const std::set<core::StmtId>& statements() const { return statements_; }

  // Present if the stretch can repeat from `end` on, and the container has grown. The relevance must hold its
  // statements. The work is taken from `steps`.
  std::optional<Surplus> surplus(const machine::Configuration& end, const Relevance& relevance,
                                 const Container& container, std::int64_t& steps) const;

 private:
  bool is_passive(machine::CellId activation, const Relevance& relevance) const;

  const core::Program& program_;
  machine::Configuration start_;
  std::set<core::StmtId> statements_;
  // What each activation of the start has run, with those that it has called or holds since.
  std::map<machine::CellId, std::set<core::StmtId>> actions_;
  std::int64_t shrinks_ = 0;
};

}  // namespace ceu::verify
