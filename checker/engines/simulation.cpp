// Random simulation of the transition system. A run of the model that breaks a goal spares all attempts at
// its proof.
#include "checker/engines/problem.hpp"
#include "checker/system/simulator.hpp"

namespace ceu::verify {
namespace {

class Simulation : public Engine {
 public:
  explicit Simulation(Problem& problem) : problem_(problem) {}

  bool has_work() const override {
    return turns_ < budgets::quick_levels && !problem_.goals_that(&Problem::wants_run).empty();
  }

  void advance(int level, smt::Session& session) override {
    const std::unique_ptr<Specialization> copy = problem_.specialize();
    const System& system = copy->system;
    Simulator simulator(system, turns_++);
    const auto sampled = [&](Term term) { return simulator.value(term); };
    std::vector<std::size_t> goals = problem_.goals_that(&Problem::wants_run);
    std::map<std::size_t, std::pair<Trace, Int>> largest;
    Trace trace;
    bool is_exact = true;

    const auto on_boot = [&] {
      session.deadline().check();
      trace = {read_choices(system.boot, sampled)};
      is_exact = simulator.value(system.boot.exact) == 1;
    };
    const auto on_step = [&](const std::optional<Sample>& next) {
      trace.reactions.push_back(read_reaction(system, sampled));
      const bool follows = is_exact && simulator.value(system.step.exact) == 1;
      for (std::size_t goal : goals) {
        const Int value = simulator.value(system.goals[goal].in_step);
        if (value == 0 || value <= problem_.limit(goal) || !problem_.wants_run(goal)) continue;
        if (system.goals[goal].is_size) {
          if (value > largest[goal].second) largest[goal] = {trace, value};
        } else if (problem_.status(goal).replays < (follows ? budgets::replays / 2 : 1)) {
          problem_.propose_run(goal, system, trace, follows, sampled);
        }
      }
      if (next) is_exact = follows;
      if (!next) trace.reactions.pop_back();
    };
    simulator.walk(budgets::simulated_terms(level), on_boot, on_step);
    for (const auto& [goal, run] : largest)
      problem_.propose_run(goal, system, run.first, false, [size = run.second](Term) { return size; });
  }

 private:
  Problem& problem_;
  int turns_ = 0;
};

}  // namespace

std::unique_ptr<Engine> make_simulation(Problem& problem) { return std::make_unique<Simulation>(problem); }

}  // namespace ceu::verify
