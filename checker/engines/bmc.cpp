// Bounded model checking: asks the solver for a run of one reaction, then of two, and so on. It finds shallow
// faults that need exact values.
#include "checker/engines/problem.hpp"
#include "checker/system/unrolling.hpp"

namespace ceu::verify {
namespace {

class Bmc : public Engine {
 public:
  explicit Bmc(Problem& problem) : problem_(problem), searched_(problem.goals().size()) {}

  bool has_work() const override {
    return std::ranges::any_of(problem_.goals_that(&Problem::wants_run),
                               [&](std::size_t goal) { return searched_[goal] <= most_steps_; });
  }

  void advance(int level, smt::Session& session) override {
    const std::unique_ptr<Specialization> copy = problem_.specialize();
    System& system = copy->system;
    const std::uint64_t steps = budgets::solver_steps(level);
    const std::uint64_t end = session.spent() + steps;
    for (std::size_t goal : problem_.goals_that(&Problem::wants_run)) {
      if (searched_[goal] == 0) search_boot(system, goal, session, steps);
    }
    if (system.stimuli.empty()) most_steps_ = 0;

    // The invariant follows from the steps, and to state it would only make the queries larger.
    Unrolling runs(system, Unrolling::Start::after_boot, Terms::yes, session, steps);
    for (; runs.depth() < budgets::search_depth(level) && session.spent() < end && has_work();
         runs.extend()) {
      for (std::size_t goal : problem_.goals_that(&Problem::wants_run)) {
        if (searched_[goal] == runs.depth() + 1 && session.spent() < end) search_step(system, goal, runs);
      }
    }
  }

 private:
  void search_boot(System& system, std::size_t goal, smt::Session& session, std::uint64_t steps) {
    smt::Solver solver(session, system.terms, steps);
    const auto value = [&](Term term) { return solver.value(term); };
    for (int tries = 0; tries < budgets::replays && problem_.wants_run(goal); ++tries) {
      const Term fails = system.exceeds(system.goals[goal].at_boot, problem_.limit(goal));
      if (solver.check(fails) != smt::Answer::satisfiable) break;
      const bool is_exact = solver.check(std::array{fails, system.boot.exact}) == smt::Answer::satisfiable;
      problem_.propose_run(goal, system, {read_choices(system.boot, value)}, is_exact, value);
      if (!system.goals[goal].is_size) break;
    }
    searched_[goal] = 1;
  }

  void search_step(const System& system, std::size_t goal, Unrolling& runs) {
    const Term quantity = system.goals[goal].in_step;
    const Int limit = problem_.limit(goal);
    // Once the model is known to break the goal, only a run that the machine can follow is news.
    const bool needs_exact = problem_.status(goal).reached > limit;
    const smt::Answer answer = runs.can_exceed(quantity, limit, needs_exact);
    if (answer == smt::Answer::unknown) return;
    ++searched_[goal];
    if (answer == smt::Answer::unsatisfiable) return;

    const bool is_exact = needs_exact || runs.can_exceed(quantity, limit, true) == smt::Answer::satisfiable;
    Trace trace{read_choices(system.boot, [&](Term term) { return runs.value_at_boot(term); })};
    for (std::size_t step = 0; step <= runs.depth(); ++step)
      trace.reactions.push_back(read_reaction(system, [&](Term term) { return runs.value(term, step); }));
    problem_.propose_run(goal, system, trace, is_exact,
                         [&](Term term) { return runs.value(term, runs.depth()); });
  }

  Problem& problem_;
  std::vector<std::size_t> searched_;  // How many reactions of each goal, with the boot.
  std::size_t most_steps_ = budgets::search_depth(budgets::quick_levels);
};

}  // namespace

std::unique_ptr<Engine> make_bmc(Problem& problem) { return std::make_unique<Bmc>(problem); }

}  // namespace ceu::verify
