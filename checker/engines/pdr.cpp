// Property-directed reachability, by Z3's Spacer. It starts from the facts that the other engines have
// established, and gets integers without wraps wherever those facts rule wrapping out.
#include "checker/engines/problem.hpp"
#include "checker/smt/horn.hpp"

namespace ceu::verify {
namespace {

class Pdr : public Engine {
 public:
  explicit Pdr(Problem& problem)
      : problem_(problem), tries_(problem.goals().size()), is_hopeless_(tries_.size()) {}

  bool has_work() const override { return problem_.is_seeded() && !goals().empty(); }

  void advance(int level, smt::Session& session) override {
    std::vector<std::size_t> wanted = goals();
    std::ranges::stable_sort(wanted, {}, [&](std::size_t goal) { return tries_[goal]; });
    // The quick levels share their effort out. A turn ends by the clock, so it is spent on one goal.
    const bool is_quick = level < budgets::quick_levels;
    const std::uint64_t steps =
        is_quick ? budgets::solver_steps(level) / (wanted.size() + 1) * 2 : UINT64_MAX;
    if (!is_quick && !wanted.empty()) wanted.resize(1);
    for (std::size_t goal : wanted) {
      if (problem_.wants_proof(goal)) solve(goal, session, steps);
    }
  }

 private:
  std::vector<std::size_t> goals() const {
    std::vector<std::size_t> found = problem_.goals_that(&Problem::wants_proof);
    std::erase_if(found, [&](std::size_t goal) { return is_hopeless_[goal]; });
    return found;
  }

  void solve(std::size_t goal, smt::Session& session, std::uint64_t steps) {
    ++tries_[goal];
    const std::unique_ptr<Specialization> copy = problem_.specialize();
    System& system = copy->system;
    smt::HornClauses clauses{.starts = system.boot.passes,
                             .steps = system.step.passes,
                             .fault = system.exceeds(system.goals[goal].in_step, problem_.limit(goal)),
                             .lemmas = system.terms.conjuncts(copy->invariant)};
    for (const encode::StateVariable& variable : system.state) {
      clauses.state.push_back(variable.present);
      clauses.initial.push_back(variable.initial);
      clauses.next.push_back(variable.next);
    }
    const auto [answer, invariant] = smt::solve(session, system.terms, clauses, steps);
    if (answer == smt::Answer::satisfiable) problem_.propose_invariant(*copy, invariant, {}, session);
    if (answer == smt::Answer::satisfiable && problem_.wants_proof(goal))
      problem_.propose_depth(goal, 0, session, budgets::checking_steps);
    // Spacer would only give the same answer again, or fail the same way.
    is_hopeless_[goal] = answer != smt::Answer::unknown || (steps == UINT64_MAX && !session.is_over());
  }

  Problem& problem_;
  std::vector<int> tries_;
  std::vector<bool> is_hopeless_;
};

}  // namespace

std::unique_ptr<Engine> make_pdr(Problem& problem) { return std::make_unique<Pdr>(problem); }

}  // namespace ceu::verify
