// k-induction: a goal that holds for the first k steps, and after any k steps in which it held, always holds.
#include "checker/engines/problem.hpp"
#include "checker/system/unrolling.hpp"

namespace ceu::verify {
namespace {

class KInduction : public Engine {
 public:
  explicit KInduction(Problem& problem) : problem_(problem), failed_(problem.goals().size()) {}

  bool has_work() const override {
    return std::ranges::any_of(problem_.goals_that(&Problem::wants_proof), [&](std::size_t goal) {
      return failed_[goal] == 0 ||
             (problem_.is_seeded() && (version_ != problem_.version() ||
                                       failed_[goal] <= budgets::induction_depth(budgets::quick_levels)));
    });
  }

  void advance(int level, smt::Session& session) override {
    const std::uint64_t steps = budgets::solver_steps(level);
    const std::uint64_t end = session.spent() + steps;
    // A stronger invariant has been tried without any step of induction, as it was checked.
    if (std::exchange(version_, problem_.version()) != version_) std::ranges::fill(failed_, 1);
    for (std::size_t goal : problem_.goals_that(&Problem::wants_proof)) {
      if (failed_[goal] == 0) problem_.propose_depth(goal, 0, session, steps);
      failed_[goal] = std::max<std::size_t>(failed_[goal], 1);
    }
    std::vector<std::size_t> goals = problem_.goals_that(&Problem::wants_proof);
    if (goals.empty() || !problem_.is_seeded()) return;
    const std::unique_ptr<Specialization> copy = problem_.specialize();
    std::ranges::stable_sort(goals, {}, [&](std::size_t goal) { return failed_[goal]; });
    for (std::size_t goal : goals) {
      const Term quantity = copy->system.goals[goal].in_step;
      Unrolling runs(copy->system, Unrolling::Start::anywhere, copy->invariant, session, steps);
      while (runs.depth() < budgets::induction_depth(level) && session.spent() < end &&
             problem_.wants_proof(goal)) {
        runs.assume_at_most(quantity, problem_.limit(goal));
        runs.extend();
        if (runs.depth() < failed_[goal]) continue;
        const smt::Answer answer = runs.can_exceed(quantity, problem_.limit(goal));
        if (answer == smt::Answer::unknown) break;
        failed_[goal] = runs.depth() + 1;
        if (answer == smt::Answer::satisfiable) continue;
        session.prolong_turn();
        problem_.propose_depth(goal, runs.depth(), session, 4 * steps);
        break;
      }
    }
  }

 private:
  Problem& problem_;
  int version_ = 0;
  std::vector<std::size_t> failed_;  // For each goal, how many depths from zero on were not enough.
};

}  // namespace

std::unique_ptr<Engine> make_k_induction(Problem& problem) { return std::make_unique<KInduction>(problem); }

}  // namespace ceu::verify
