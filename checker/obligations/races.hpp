// The `race` obligations, which come from what the program shares and not from any one statement.
#pragma once

#include "checker/encode/executor.hpp"
#include "checker/graph/causality.hpp"
#include "checker/obligations/ledger.hpp"

namespace ceu::verify {

// By the graph of the program, one of the two statements can run in the middle of the other.
struct Preemption {
  ObligationId obligation;
  core::StmtId statement;  // The obligation's.
  core::StmtId other;
};

struct Races {
  std::set<ObligationId> in_one_reaction;  // The graph does not keep the two accesses apart.
  std::vector<Preemption> preemptions;
};

// Adds them to the ledger. Without `exclusive`, only an access that a routine can tear is a race.
Races require_no_races(Ledger& ledger, const encode::Model& model, const graph::Causality& causality,
                       bool exclusive, const smt::Deadline& deadline);

}  // namespace ceu::verify
