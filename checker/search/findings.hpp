// Tells the ledger what runs of the machine have shown.
#pragma once

#include "checker/witness/replay.hpp"

namespace ceu::verify {

class Findings {
 public:
  Findings(const Context& context, Ledger& ledger) : context_(context), ledger_(ledger) {}

  // The sizes that the run reached, and its fault, which is replayed and shrunk first.
  void report(const Run& run, std::int64_t longest_reaction = budgets::reaction_steps);

 private:
  const Context& context_;
  Ledger& ledger_;
  std::set<std::pair<ObligationId, bool>> seen_;  // Each fault, with and without a guess.
};

}  // namespace ceu::verify
