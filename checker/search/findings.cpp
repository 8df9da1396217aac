#include "checker/search/findings.hpp"

namespace ceu::verify {

void Findings::report(const Run& run, std::int64_t longest_reaction) {
  if (!run.guess()) {
    ledger_.observe(run.machine().peak_sizes());
    if (const std::optional<ObligationId> suspect = run.suspect()) ledger_.suspect({*suspect, run.moves()});
  }
  if (!run.fault() || !seen_.emplace(*run.fault(), run.guess().has_value()).second ||
      ledger_.is_violated(*run.fault()))
    return;
  if (std::optional<Witness> witness = replay(context_, run.moves(), longest_reaction).witness)
    ledger_.refute(std::move(*witness));
}

}  // namespace ceu::verify
