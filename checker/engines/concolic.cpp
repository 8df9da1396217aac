// Concolic testing: runs an entry of the corpus with its last inputs as symbols, and solves for the values
// that flip one branch. Each new run is flipped further, as in SAGE. It finds faults behind a checksum or a
// password.
#include <numeric>

#include "checker/engines/engine.hpp"
#include "checker/search/explorer.hpp"
#include "checker/search/mutator.hpp"
#include "checker/search/symbolic_trace.hpp"

namespace ceu::verify {
namespace {

class Concolic : public Engine {
 public:
  Concolic(Workspace& workspace, Corpus& corpus)
      : workspace_(workspace),
        program_(workspace.context.program),
        corpus_(corpus),
        source_(program_, UINT32_MAX),
        mutator_(program_, source_),
        inspectable_(inspectable_expressions(program_)) {}

  bool has_work() const override {
    return source_.kinds() > 0 && workspace_.overview.has_other_runs && idle_turns_ < budgets::idle_turns &&
           workspace_.wants_any();
  }

  void advance(int level, smt::Session& session) override {
    if (!explorer_) explorer_.emplace(workspace_.context, workspace_.ledger, corpus_, source_);
    ++idle_turns_;
    const auto effort = [&] {
      return explorer_->steps() * budgets::symbolic_step_cost + static_cast<std::int64_t>(session.spent()) +
             queries_ * budgets::query_cost;
    };
    for (const std::int64_t end = effort() + budgets::machine_steps(level);
         effort() < end && workspace_.wants_any();) {
      const std::int64_t before = effort();
      const std::optional<Corpus::Entry> entry = corpus_.pick(Corpus::Account::concolic);
      Moves moves = entry ? entry->moves() : source_.opening();
      if (source_.below(2) == 0) mutator_.edit(moves);
      source_.change_distribution();
      for (std::size_t more = source_.below(3) + (moves.empty() ? 1 : 0); more > 0; --more)
        moves.push_back(source_.draw());
      pursue(std::move(moves), session);
      if (entry) corpus_.charge(Corpus::Account::concolic, *entry, effort() - before);
    }
  }

 private:
  using Outcome = std::pair<core::StmtId, bool>;

  // Depth first. A run is flipped only after the branch whose flip made it.
  void pursue(Moves first, smt::Session& session) {
    std::vector<std::pair<Moves, std::size_t>> pending{{std::move(first), 0}};
    for (int generation = 0; generation < budgets::generations && !pending.empty(); ++generation) {
      const auto [moves, fixed] = std::move(pending.back());
      pending.pop_back();
      SymbolicTrace trace(program_, inspectable_, workspace_.context.deadline);
      execute(moves, trace);
      const std::vector<std::size_t> chosen = rarest(trace, fixed);
      for (auto position = chosen.rbegin(); position != chosen.rend(); ++position) {
        ++tries_[{trace.path[*position].statement, !trace.path[*position].outcome}];
        if (std::optional<Moves> flipped = flip(moves, trace, *position, session))
          pending.emplace_back(std::move(*flipped), *position + 1);
      }
    }
    for (const auto& [moves, fixed] : pending) {
      explorer_->restart();
      explorer_->feed_all(moves);
      explorer_->finish();
    }
  }

  void execute(const Moves& moves, SymbolicTrace& trace) {
    explorer_->restart();
    explorer_->observer = [&](const machine::Step& step) { trace.observe(step, explorer_->run().machine()); };
    for (std::size_t i = 0; i < moves.size(); ++i) {
      trace.begin_move(moves[i], i, i + budgets::symbolic_moves >= moves.size());
      if (!explorer_->feed(moves[i])) break;
    }
    explorer_->observer = {};
    explorer_->finish();
    std::set<Outcome> taken;
    for (const SymbolicTrace::Branch& branch : trace.path) taken.emplace(branch.statement, branch.outcome);
    for (const Outcome& outcome : taken) ++tries_[outcome];
  }

  // The positions of the branches whose other outcome has been taken or tried least, rarest first.
  std::vector<std::size_t> rarest(const SymbolicTrace& trace, std::size_t from) {
    std::map<Outcome, std::vector<std::size_t>> positions;
    for (std::size_t i = from; i < trace.path.size(); ++i) {
      const core::Stmt& statement = program_[trace.path[i].statement];
      const auto* check = std::get_if<core::stmt::Check>(&statement.node);
      if (check != nullptr ? workspace_.ledger.is_undecided({check->kind, statement.span})
                           : std::holds_alternative<core::stmt::If>(statement.node))
        positions[{trace.path[i].statement, !trace.path[i].outcome}].push_back(i);
    }
    std::vector<std::pair<std::size_t, std::size_t>> ranked;
    ranked.reserve(positions.size());
    for (const auto& [outcome, all] : positions)
      ranked.emplace_back(tries_[outcome],
                          source_.below(2) == 0 ? all.back() : all[source_.below(all.size())]);
    std::ranges::sort(ranked);
    std::vector<std::size_t> chosen;
    for (std::size_t i = 0; i < ranked.size() && i < budgets::flips; ++i) chosen.push_back(ranked[i].second);
    return chosen;
  }

  // Only the conditions that share symbols with the branch are solved, so the other inputs stay as they were.
  std::optional<Moves> flip(Moves moves, SymbolicTrace& trace, std::size_t position, smt::Session& session) {
    std::vector<smt::Term> query{trace.terms.negation(trace.path[position].condition)};
    std::vector<std::vector<smt::Term>> mentions(position);
    for (std::size_t i = 0; i < position; ++i)
      mentions[i] = trace.terms.variables(std::array{trace.path[i].condition});
    const std::vector<smt::Term> own = trace.terms.variables(query);
    std::set<smt::Term> solved(own.begin(), own.end());
    for (std::size_t size = 0; std::exchange(size, query.size()) != query.size();) {
      for (std::size_t i = 0; i < position; ++i) {
        if (std::ranges::none_of(mentions[i], [&](smt::Term symbol) { return solved.contains(symbol); }))
          continue;
        solved.insert(mentions[i].begin(), mentions[i].end());
        mentions[i].clear();
        query.push_back(trace.path[i].condition);
      }
    }
    idle_turns_ = 0;
    ++queries_;
    smt::Solver solver(session, trace.terms, budgets::flip_steps, smt::arithmetic_for(trace.terms, query));
    if (solver.check(query) != smt::Answer::satisfiable) return std::nullopt;
    for (const SymbolicTrace::Symbol& symbol : trace.symbols) {
      if (!solved.contains(symbol.variable)) continue;
      auto* input = std::get_if<run::Input>(&moves[symbol.move]);
      (input != nullptr ? input->values
                        : std::get<run::move::Values>(moves[symbol.move]).values)[symbol.value] =
          to_datum(program_, symbol.type, solver.value(symbol.variable));
    }
    return moves;
  }

  Workspace& workspace_;
  const core::Program& program_;
  Corpus& corpus_;
  InputSource source_;
  Mutator mutator_;
  std::vector<bool> inspectable_;
  std::optional<Explorer> explorer_;
  std::map<Outcome, std::size_t> tries_;
  std::int64_t queries_ = 0;
  int idle_turns_ = 0;  // In a row, in which no input decided a branch.
};

}  // namespace

std::unique_ptr<Engine> make_concolic(Workspace& workspace, Corpus& corpus) {
  return std::make_unique<Concolic>(workspace, corpus);
}

}  // namespace ceu::verify
