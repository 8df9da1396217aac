// Houdini: guesses many facts from sampled states, and weakens those that a reaction can break until none
// can.
#include "checker/engines/problem.hpp"
#include "checker/inference/candidates.hpp"
#include "checker/system/simulator.hpp"

namespace ceu::verify {
namespace {

struct Attempt {
  Split split;
  int level;  // At which it is first worth its cost.
  smt::Arithmetic arithmetic = smt::Arithmetic::linear;
};

// The first finds ranges, which make the system simpler for all the others. Most proofs do not depend on the
// order in which timers expire, and are far cheaper without it.
constexpr Attempt attempts[] = {
    {{}, budgets::path_level},
    {{.by_flag = true}, 0},
    {{.by_flag = true, .by_test = true}, 1},
    {{.by_flag = true, .with_timers = true}, 1},
    {{.by_flag = true, .by_mode = true}, 1},
    {{.by_flag = true, .by_mode = true, .with_timers = true}, 1},
    {{.by_flag = true}, 1, smt::Arithmetic::exact},
    {{.by_flag = true, .by_test = true, .with_timers = true}, 2},
    {{.by_flag = true, .by_test = true, .by_mode = true}, 2},
    {{.by_flag = true, .by_test = true, .by_mode = true, .with_timers = true}, 2}};

// Whether it differs from an earlier one.
bool applies(const Attempt& attempt, const System& system) {
  if (attempt.split.with_timers) return std::ranges::any_of(system.state, &encode::StateVariable::is_timer);
  if (attempt.arithmetic == smt::Arithmetic::linear) return !system.state.empty();
  std::vector<Term> roots{system.step.passes};
  for (const encode::StateVariable& variable : system.state)
    roots.insert(roots.end(), {variable.initial, variable.next});
  return smt::arithmetic_for(system.terms, roots) == smt::Arithmetic::bits;
}

// One attempt, which can be left and taken up again.
class Weakening {
 public:
  // `states` are reachable ones, to which it adds those that it finds to be unlike the rest.
  Weakening(Problem& problem, std::unique_ptr<Specialization> copy, const Attempt& attempt,
            std::vector<Sample>& states, int level)
      : problem_(problem),
        attempt_(attempt),
        copy_(std::move(copy)),
        system_(copy_->system),
        terms_(system_.terms),
        simulator_(system_, states.size(), attempt.split.with_timers),
        candidates_(system_, attempt.split, with_samples(states)),
        transitions_(system_.transitions()) {
    transitions_.push_back({system_.boot.passes, system_.state_as(&encode::StateVariable::initial)});
    if (candidates_.is_useful())
      explore(states, std::min(budgets::simulated_reactions * static_cast<std::size_t>(level + 1),
                               simulator_.reactions_in(budgets::explored_terms(level))));
  }

  // Tells whether it has come to an end. The facts hold once all the transitions in a row, the boot among
  // them, have kept them.
  bool run(smt::Session& session, std::uint64_t end, std::uint64_t steps) {
    std::map<std::size_t, smt::Solver> solvers;
    std::vector<Term> facts = candidates_.facts();
    while (kept_ < transitions_.size()) {
      if (!candidates_.is_useful()) return true;
      if (session.spent() >= end) return false;
      const bool is_boot = turn_ + 1 == transitions_.size();
      auto& [allowed, after] = transitions_[turn_];
      const auto [entry, is_new] = solvers.try_emplace(turn_, session, terms_, steps, attempt_.arithmetic);
      smt::Solver& solver = entry->second;
      if (is_new) solver.assume(is_boot ? allowed : terms_.both(copy_->invariant, allowed));

      const smt::Answer answer =
          solver.check_incrementally(is_boot ? std::vector<Term>() : facts, failures(facts, after));
      if (answer == smt::Answer::unknown) return false;
      if (answer == smt::Answer::unsatisfiable) {
        ++kept_;
        turn_ = (turn_ + 1) % transitions_.size();
        continue;
      }
      Sample outside;
      for (const encode::StateVariable& variable : system_.state)
        outside.push_back(solver.value(after.at(variable.present)));
      if (!weaken(std::move(outside))) return true;
      kept_ = 0;
      facts = candidates_.facts();
      if (attempt_.split.by_mode && ++rounds_ % budgets::rounds_between_looks == 0 &&
          excludes_no_goal(facts, session))
        return true;
    }
    problem_.propose_invariant(*copy_, terms_.all(facts), candidates_.ranges(), session);
    return true;
  }

 private:
  std::vector<Sample>& with_samples(std::vector<Sample>& states) {
    if (states.empty()) states = simulator_.samples(budgets::simulated_terms(0));
    return states;
  }

  // Goes on from the states that made the guess grow, for as long as it does. That follows a counter to its
  // end and a protocol through its phases, and each state found so saves a query that costs as much as
  // hundreds.
  void explore(std::vector<Sample>& states, std::size_t reactions) {
    std::minstd_rand random;
    for (std::size_t idle = 0; !states.empty() && reactions > 0 && idle < budgets::idle_reactions;) {
      const std::size_t window = random() % 2 == 0 ? states.size() : std::min<std::size_t>(states.size(), 16);
      Sample state = states[states.size() - 1 - random() % window];
      std::optional<Sample> novel;
      simulator_.change_distribution();
      for (std::size_t left = budgets::walk_after_novelty, length = 0;
           left > 0 && reactions > 0 && length < budgets::longest_walk;
           --left, --reactions, ++idle, ++length) {
        std::optional<Sample> next = simulator_.step(state);
        if (!next || *next == state) continue;
        state = std::move(*next);
        if (!candidates_.join(state)) continue;
        // One state for each few steps of a counter is enough to come back to.
        if (novel && left + 2 < budgets::walk_after_novelty && states.size() < budgets::samples)
          states.push_back(*novel);
        novel = state;
        left = budgets::walk_after_novelty;
        idle = 0;
      }
      if (novel && states.size() < 2 * budgets::samples) states.push_back(std::move(*novel));
    }
  }

  std::vector<Term> failures(const std::vector<Term>& facts, smt::Substitution& after) {
    std::vector<Term> found;
    for (Term fact : facts) {
      const Term holds = terms_.substitute(fact, after);
      if (holds != Terms::yes && (holds != fact || holds == Terms::no))
        found.push_back(terms_.negation(holds));
    }
    return found;
  }

  // What follows from the state must come in too, and is far cheaper to find by running.
  bool weaken(Sample state) {
    if (!candidates_.widen(state)) return false;
    const std::size_t most = simulator_.reactions_in(budgets::simulated_terms(0));
    for (std::size_t step = 0, idle = 0; step < most && idle < budgets::steps_after_counterexample;
         ++step, ++idle) {
      if (step % budgets::walk_after_novelty == 0) simulator_.change_distribution();
      std::optional<Sample> later = simulator_.step(state);
      if (!later) continue;
      state = std::move(*later);
      if (candidates_.widen(state)) idle = 0;
    }
    return true;
  }

  bool excludes_no_goal(std::vector<Term> facts, smt::Session& session) {
    facts.push_back(copy_->invariant);
    smt::Solver solver(session, terms_, budgets::query_steps, attempt_.arithmetic);
    solver.assume(terms_.all(facts));
    return std::ranges::all_of(problem_.goals_that(&Problem::wants_proof), [&](std::size_t goal) {
      const Goal& own = system_.goals[goal];
      return !own.is_size && solver.check(own.in_step) == smt::Answer::satisfiable;
    });
  }

  Problem& problem_;
  Attempt attempt_;
  std::unique_ptr<Specialization> copy_;
  System& system_;
  Terms& terms_;
  Simulator simulator_;
  Candidates candidates_;
  std::vector<System::Transition> transitions_;
  std::size_t turn_ = 0;
  std::size_t kept_ = 0;
  int rounds_ = 0;
};

class Houdini : public Engine {
 public:
  explicit Houdini(Problem& problem) : problem_(problem) {}

  bool has_work() const override {
    return done_ < std::size(attempts) && !problem_.goals_that(&Problem::wants_proof).empty();
  }

  void advance(int level, smt::Session& session) override {
    const std::uint64_t steps = budgets::houdini_share * budgets::solver_steps(level);
    const std::uint64_t end = session.spent() + steps;
    if (level >= budgets::quick_levels + budgets::patient_turns) problem_.set_seeded();
    while (has_work() && attempts[done_].level <= level && session.spent() < end) {
      const bool is_begun = present_ || begin(attempts[done_], level);
      if (is_begun && !present_->run(session, end, steps)) return;
      present_.reset();
      ++done_;
      if (done_ == std::size(attempts) || attempts[done_].level > 0) problem_.set_seeded();
      if (done_ == std::size(attempts) || attempts[done_].split.by_mode) problem_.set_stalled();
      if (is_begun && level >= budgets::quick_levels) return;  // Its turn has been prolonged.
    }
  }

 private:
  bool begin(const Attempt& attempt, int level) {
    std::unique_ptr<Specialization> copy = problem_.specialize();
    if (!applies(attempt, copy->system)) return false;
    // Variables that have turned out constant are gone from the copy.
    for (std::vector<Sample>& states : states_) {
      for (Sample& state : states) {
        Sample kept;
        for (std::size_t i = 0; i < state.size(); ++i) {
          if (std::ranges::binary_search(copy->positions, positions_[i])) kept.push_back(state[i]);
        }
        state = std::move(kept);
      }
    }
    positions_ = copy->positions;
    present_.emplace(problem_, std::move(copy), attempt, states_.at(attempt.split.with_timers ? 1 : 0),
                     level);
    return true;
  }

  Problem& problem_;
  std::size_t done_ = 0;
  std::optional<Weakening> present_;
  std::array<std::vector<Sample>, 2> states_;  // Reachable without regard to time, and with it.
  std::vector<std::size_t> positions_;         // Of their variables.
};

}  // namespace

std::unique_ptr<Engine> make_houdini(Problem& problem) { return std::make_unique<Houdini>(problem); }

}  // namespace ceu::verify
