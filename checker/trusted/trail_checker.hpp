// Says `proved` of an obligation that no trail can break, whatever the others do within their ranges.
#pragma once

#include "checker/obligations/ledger.hpp"
#include "checker/trusted/range_checker.hpp"

namespace ceu::verify {

class TrailChecker {
 public:
  // `races` are those that the graph of the program leaves open. It adds the obligations of spawns that may
  // go on for ever.
  TrailChecker(TrailModel& model, RangeChecker& ranges, Ledger& ledger, std::set<ObligationId> races);

  bool has_immediate_timers() const { return has_immediate_timers_; }
  // The loops and spawns that may run deeper in the stack each time.
  const std::set<core::StmtId>& nesting() const { return nesting_; }

  // Proves it if it can. Otherwise it gives the hazard that stands in the way, if one does.
  const Hazard* check(ObligationId id);

 private:
  const Hazard* measure(ObligationId id);
  std::optional<Int> activations_outside_descents(ObligationId id);
  std::optional<Int> depth(const Hazard& recursion);

  TrailModel& model_;
  RangeChecker& ranges_;
  Ledger& ledger_;
  std::set<ObligationId> left_open_;  // By the graph of the program, whatever their hazards.
  std::set<const Hazard*> excluded_;
  bool has_immediate_timers_ = false;
  std::set<core::StmtId> nesting_;
};

}  // namespace ceu::verify
