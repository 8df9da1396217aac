#include "checker/search/explorer.hpp"

namespace ceu::verify {

Explorer::Explorer(const Context& context, Ledger& ledger, Corpus& corpus, InputSource& source)
    : corpus_(corpus),
      findings_(context, ledger),
      coverage_(context.program, ledger),
      run_(context, steps_left_,
           [this](const machine::Step& step) {
             coverage_.observe(step, run_.machine());
             if (observer) observer(step);
           }),
      start_(run_.snapshot()) {
  run_.allow_guesses();
  run_.choose_by(source.strategy());
  // A boot that no move can change is run only once.
  if (!source.has_openings() && run_.boot() && !run_.has_chosen()) start_ = run_.snapshot();
  coverage_.end_reaction(0);
  coverage_.take_records();
}

// Copying a configuration takes about a step for every few cells.
void Explorer::restore(const Run::Snapshot& snapshot) {
  past_steps_ =
      steps() + 10 +
      static_cast<std::int64_t>(snapshot.machine.configuration().store.used() / 4 + snapshot.moves.size());
  steps_left_ = budgets::replay_steps;
  run_.restore(snapshot);
}

void Explorer::restart() { restore(start_); }

void Explorer::resume(const Corpus::Entry& entry) {
  if (resumed_ && resumed_->first.run == entry.run && resumed_->first.score.length == entry.score.length)
    return restore(resumed_->second);
  restart();
  if (feed_all(entry.moves())) resumed_.emplace(entry, run_.snapshot());
}

bool Explorer::feed(const run::Move& move) {
  if (!run_.is_idle() || run_.moves().size() >= budgets::run_moves) return false;
  const std::size_t before = run_.moves().size();
  run_.feed(move);
  // Of a run that has ended, it is the state before its last move that is worth going on from.
  if (starts_reaction(move)) coverage_.end_reaction(run_.is_idle() ? run_.moves().size() : before);
  return run_.is_idle();
}

bool Explorer::feed_all(const Moves& moves) {
  return std::ranges::all_of(moves, [&](const run::Move& move) { return feed(move); });
}

void Explorer::finish() {
  run_.boot();
  coverage_.end_reaction(run_.moves().size());
  std::shared_ptr<const Moves> moves;
  for (const auto& [feature, score] : coverage_.take_records()) {
    if (!moves) moves = std::make_shared<const Moves>(run_.moves());
    corpus_.offer({feature, score, moves});
  }
  if (moves || !run_.is_idle()) findings_.report(run_);
}

}  // namespace ceu::verify
