#include "checker/engines/engine.hpp"

namespace ceu::verify {

bool Workspace::wants(ObligationId id) const {
  if (ledger.is_undecided(id)) return level == 0 || ledger.is_pursued(id);
  return level < budgets::quick_levels && ledger.is_open(id);
}

bool Workspace::wants_any() const {
  if (level >= budgets::quick_levels) return ledger.pursues_any();
  return std::ranges::any_of(ledger.open(), [&](ObligationId id) { return wants(id); });
}

}  // namespace ceu::verify
