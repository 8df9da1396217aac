// Runs the machine again and again, and keeps in the corpus whatever a run does better than those before.
#pragma once

#include "checker/search/coverage.hpp"
#include "checker/search/findings.hpp"
#include "checker/search/inputs.hpp"

namespace ceu::verify {

class Explorer {
 public:
  Explorer(const Context& context, Ledger& ledger, Corpus& corpus, InputSource& source);

  // Each begins a run: before any move, or after those of the entry.
  void restart();
  void resume(const Corpus::Entry& entry);
  // Tells whether the run can go on.
  bool feed(const run::Move& move);
  bool feed_all(const Moves& moves);
  // Reports the run to the corpus and the ledger.
  void finish();

  const Run& run() const { return run_; }
  // Of all runs so far.
  std::int64_t steps() const { return past_steps_ + budgets::replay_steps - steps_left_; }

  std::function<void(const machine::Step&)> observer;

 private:
  void restore(const Run::Snapshot& snapshot);

  Corpus& corpus_;
  Findings findings_;
  Coverage coverage_;
  std::int64_t past_steps_ = 0;
  std::int64_t steps_left_ = budgets::replay_steps;
  Run run_;
  Run::Snapshot start_;
  // The state after the entry that was last resumed.
  std::optional<std::pair<Corpus::Entry, Run::Snapshot>> resumed_;
};

}  // namespace ceu::verify
