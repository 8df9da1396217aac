// Coverage-guided search on the machine, as a greybox fuzzer does it: keeps each run that reaches a new
// branch or a new extreme of a compared value, and goes on from those. It finds faults that lie hundreds of
// reactions deep.
#include "checker/engines/engine.hpp"
#include "checker/search/explorer.hpp"
#include "checker/search/mutator.hpp"

namespace ceu::verify {
namespace {

class CoverageGuided : public Engine {
 public:
  CoverageGuided(Workspace& workspace, Corpus& corpus, std::uint64_t seed)
      : workspace_(workspace),
        corpus_(corpus),
        source_(workspace.context.program, seed),
        mutator_(workspace.context.program, source_) {}

  bool has_work() const override {
    return source_.kinds() > 0 && workspace_.overview.has_other_runs && !is_stuck_ && workspace_.wants_any();
  }

  void advance(int level, smt::Session&) override {
    if (!explorer_) start();
    const std::int64_t end = explorer_->steps() + budgets::machine_steps(level);
    is_stuck_ = true;
    while (explorer_->steps() < end && workspace_.wants_any()) {
      const std::optional<Corpus::Entry> entry = corpus_.pick(Corpus::Account::mutation);
      const std::int64_t before = explorer_->steps();
      while (explorer_->steps() < before + budgets::steps_per_pick) explore(entry);
      if (entry) corpus_.charge(Corpus::Account::mutation, *entry, explorer_->steps() - before);
    }
  }

 private:
  void start() {
    explorer_.emplace(workspace_.context, workspace_.ledger, corpus_, source_);
    for (const Moves& seed : workspace_.options.seeds) {
      explorer_->restart();
      explorer_->feed_all(seed);
      explorer_->finish();
    }
  }

  void explore(const std::optional<Corpus::Entry>& entry) {
    source_.change_distribution();
    const std::size_t kind = source_.below(20);
    if (!entry || entry->score.length == 0 || kind == 0) {
      explorer_->restart();
      explorer_->feed_all(source_.opening());
    } else if (kind < 9) {
      explorer_->resume(*entry);
    } else if (kind < 11) {
      explorer_->resume(*entry);
      repeat_ending();
    } else {
      Moves moves = entry->moves();
      mutator_.edit(moves);
      explorer_->restart();
      explorer_->feed_all(moves);
    }
    for (std::size_t left = 1 + source_.below(source_.below(8) == 0 ? 48 : 6); left > 0; --left) {
      if (!explorer_->feed(mutator_.next(explorer_->run()))) break;
      is_stuck_ = false;
    }
    is_stuck_ &= !explorer_->run().obstacle().empty();
    explorer_->finish();
  }

  // What the last few moves did once, they may do until something overflows.
  void repeat_ending() {
    const Moves& moves = explorer_->run().moves();
    const std::size_t length =
        std::min(moves.size(), 1 + source_.below(1 + source_.below(budgets::cycle_moves)));
    Moves cycle(moves.end() - static_cast<std::ptrdiff_t>(length), moves.end());
    if (cycle.empty() || source_.below(4) == 0) cycle.push_back(mutator_.next(explorer_->run()));
    const bool counts = source_.below(3) == 0;
    const std::size_t counter = source_.below(cycle.size());
    const std::size_t field = source_.below(4);
    const std::size_t most = source_.below(4) == 0 ? budgets::cycle_rounds : budgets::cycle_rounds / 10;
    for (std::size_t rounds = 1 + source_.below(most); rounds > 0; --rounds) {
      if (counts) mutator_.increment(cycle[counter], field);
      if (!explorer_->feed_all(cycle)) return;
    }
  }

  Workspace& workspace_;
  Corpus& corpus_;
  InputSource source_;
  Mutator mutator_;
  std::optional<Explorer>
      explorer_;           // Made late, so that it follows only the checks that are still undecided.
  bool is_stuck_ = false;  // The machine could not follow any run of the last turn.
};

}  // namespace

std::unique_ptr<Engine> make_coverage_guided(Workspace& workspace, Corpus& corpus, std::uint64_t seed) {
  return std::make_unique<CoverageGuided>(workspace, corpus, seed);
}

}  // namespace ceu::verify
