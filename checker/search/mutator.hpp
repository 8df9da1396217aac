// Random changes to a run, and random ways to go on with one.
#pragma once

#include "checker/search/inputs.hpp"

namespace ceu::verify {

class Mutator {
 public:
  Mutator(const core::Program& program, InputSource& source) : program_(program), source_(source) {}

  // Inserts, removes, repeats or changes a few moves, more often near the end.
  void edit(Moves& moves);
  // A new move, one like a recent one, or the time to the next deadline.
  run::Move next(const Run& run);
  // Adds one to a number of the input's payload, as a sequence number goes up.
  void increment(run::Move& move, std::size_t which) const;

 private:
  std::size_t position(std::size_t size);
  run::Move draw(const Moves& moves, std::size_t near);
  void change(run::Move& move, const Moves& others);
  void set(run::Input& input, std::size_t index, smt::Int value) const;

  const core::Program& program_;
  InputSource& source_;
};

// Absent if the datum is neither an integer nor a bool.
std::optional<smt::Int> to_number(const run::Datum& datum);

}  // namespace ceu::verify
