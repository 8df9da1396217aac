// Random moves for a program, drawn mostly from its own constants.
#pragma once

#include <map>
#include <random>

#include "checker/smt/term.hpp"
#include "checker/witness/replay.hpp"
#include "semantics/run/events.hpp"

namespace ceu::verify {

class InputSource {
 public:
  explicit InputSource(const core::Program& program, std::uint64_t seed = 0);

  // The kinds are the inputs that the program listens to, time if it has timers, its interrupts and its
  // threads.
  std::size_t kinds() const { return kinds_.size(); }
  run::Move draw(std::size_t kind);
  // Of the kinds that are in favour.
  run::Move draw();
  // An integer of the type.
  smt::Int number(core::TypeId type);
  bool has_openings() const { return has_threads_ || has_asyncs_; }
  // What a run must say before its boot, under the present distribution.
  std::vector<run::Move> opening() const;
  // Native values, and routines that preempt a reaction.
  Strategy strategy();
  // Favours a few kinds, so that a run goes far in one direction.
  void change_distribution();

  std::size_t below(std::size_t limit) { return random_() % limit; }

 private:
  run::Datum datum(core::TypeId type, std::uint64_t longest_vector);
  run::Datum elements(const core::type::Vector& vector, std::uint64_t longest);
  std::optional<run::Datum> value(const machine::Request& request);

  const core::Program& program_;
  std::vector<run::Move> kinds_;  // Without their values.
  std::vector<smt::Int> numbers_;
  std::vector<core::Microseconds> durations_;
  std::uint64_t longest_vector_ = 16;  // Of an input; enough to overrun any vector of the program.
  bool has_asyncs_ = false;
  bool has_threads_ = false;
  std::mt19937_64 random_;

  // The distribution.
  std::vector<std::size_t> favoured_;
  bool has_bursts_ = false;  // One kind comes about as many times in a row as some constant says.
  std::size_t burst_kind_ = 0;
  smt::Int burst_left_ = 0;
  bool has_manual_turns_ = false;
  std::size_t preemption_odds_ = 0;  // One in so many statements; or none.
  std::size_t change_odds_ = 1;      // One in so many native values differs from the last.
  std::map<core::StmtId, smt::Int> last_values_;
};

}  // namespace ceu::verify
