#include "checker/verify/decider.hpp"

#include <array>

#include "checker/verify/growth.hpp"
#include "checker/verify/induction.hpp"
#include "checker/verify/unrolling.hpp"

namespace ceu::verify {
namespace {

using core::FaultKind;
using smt::Answer;

constexpr int max_replays = 6;  // Of one goal.
constexpr std::size_t max_samples = 3'000;
constexpr std::size_t max_induction_depth = 6;

class Decider {
 public:
  Decider(System& system, const Brief& brief, const Stand& stand, smt::Session& session)
      : system_(system),
        terms_(system.terms),
        brief_(brief),
        stand_(stand),
        session_(session),
        sampler_(system),
        tasks_(system.goals.size()) {
    for (std::size_t i = 0; i < tasks_.size(); ++i)
      tasks_[i] = {&system.goals[i], {.reached = brief.reached[i]}};
  }

  void run() {
    search_boot();
    prove_by(Terms::yes);
    sample();
    search(4);
    induce({});
    search(12);
    induce({.by_test = true});
    induce({.by_mode = true});
    induce_deeply();
    induce({.by_mode = true, .by_test = true});
    search(64);
  }

  Decisions result() {
    for (Task& task : tasks_) found_.verdicts.push_back(std::move(task.verdict));
    return std::move(found_);
  }

 private:
  struct Task {
    const Goal* goal;
    Verdict verdict;
    int replays = 0;
    bool refuted = false;
    bool boot_is_clear = false;   // The boot reaction does not pass `reached`.
    std::size_t clear_steps = 0;  // Nor do so many steps after it.
  };

  // Whether a proof would tell something new.
  bool wants_proof(const Task& task) const {
    const bool possible =
        brief_.may_prove && !task.refuted && task.verdict.reached < (task.goal->is_size ? ceiling_ : 1);
    return possible && task.verdict.bound != task.verdict.reached;
  }

  // Whether a run would.
  bool wants_run(const Task& task) const {
    if (task.refuted || (task.verdict.bound && *task.verdict.bound <= task.verdict.reached)) return false;
    if (wants_proof(task)) return true;
    return brief_.may_refute && task.goal->cutoff.empty() && task.replays < max_replays;
  }

  Int limit(const Task& task) const { return task.goal->is_size ? task.verdict.reached : 0; }
  Term passes(Term quantity, Int limit) { return terms_.less(terms_.constant(limit), quantity); }

  // Runs.

  // The system has a run that passes the goal's limit. `value` reads its last reaction.
  void follow(Task& task, const Trace& trace, bool exact, const std::function<Int(Term)>& value) {
    const Goal& goal = *task.goal;
    task.verdict.reached =
        std::max(task.verdict.reached, value(trace.reactions.empty() ? goal.at_boot : goal.in_step));
    if (!brief_.may_refute || !goal.cutoff.empty() || task.replays++ >= max_replays) return;
    Moves events = moves_of(stand_, system_, trace, has_turns(system_, trace));
    if (goal.topic.kind == FaultKind::race || goal.topic.kind == FaultKind::shared_alias) {
      for (const Goal::Rival& rival : goal.rivals) {
        if (!exact || task.refuted || rival.at_boot != trace.reactions.empty() || value(rival.happens) == 0)
          continue;
        if (!reaches_together(stand_, events, {rival.earlier, rival.later})) continue;
        Witness& witness = found_.witnesses.emplace_back(Witness{goal.topic, events});
        if (goal.topic.kind == FaultKind::race)
          witness.notes.push_back({stand_.program[rival.earlier].span, "the other access"});
        task.refuted = true;
      }
      if (task.refuted) return;
    }
    Replay replayed = replay(stand_, events);
    if (!replayed.witness && has_turns(system_, trace))
      replayed = replay(stand_, events = moves_of(stand_, system_, trace, false));
    for (const auto& [variable, size] : replayed.peaks) {
      found_.peaks[variable] = std::max(found_.peaks[variable], size);
      if (!goal.is_size || stand_.program[variable].span != goal.topic.span || replayed.witness) continue;
      replayed.witness =
          memory::extend_growth(stand_, {.variable = variable, .span = goal.topic.span}, events);
    }
    if (replayed.suspect) found_.suspects.push_back(std::move(*replayed.suspect));
    if (!replayed.obstacle.empty()) task.verdict.reason = replayed.obstacle;
    if (!replayed.witness) return;
    if (!replayed.witness->condition)
      (replayed.witness->topic == goal.topic ? task.refuted : task.verdict.diverted) = true;
    found_.witnesses.push_back(std::move(*replayed.witness));
  }

  void search_boot() {
    smt::Solver solver(session_, terms_);
    if (system_.boot.passes != Terms::yes && solver.check(system_.boot.passes) == Answer::satisfiable) {
      first_state_.emplace();
      for (const encode::StateVariable& variable : system_.state)
        first_state_->push_back(solver.value(variable.initial));
    }
    for (Task& task : tasks_) {
      const Term quantity = task.goal->at_boot;
      for (int tries = 0; tries < 8 && !task.boot_is_clear && wants_run(task); ++tries) {
        const Term bad = passes(quantity, limit(task));
        const bool exact = solver.check(std::array{bad, system_.boot.exact}) == Answer::satisfiable;
        const Answer answer = exact ? Answer::satisfiable : solver.check(bad);
        task.boot_is_clear = answer == Answer::unsatisfiable;
        const auto value = [&](Term term) { return solver.value(term); };
        if (answer == Answer::satisfiable) follow(task, {read_choices(system_.boot, value)}, exact, value);
        if (answer != Answer::satisfiable || !task.goal->is_size) break;
      }
    }
  }

  void sample() {
    std::set<Sample> seen;
    std::size_t reactions = std::min<std::size_t>(12'000, 8 * sampler_.reactions_per_million());
    std::vector<std::pair<Trace, Int>> best(tasks_.size());
    for (std::size_t walk = 0; reactions > 0 && !system_.stimuli.empty() && any(&Decider::wants_run);
         ++walk) {
      session_.deadline().check();
      sampler_.change_habits();
      std::optional<Sample> state = sampler_.boot();
      if (!state) state = first_state_;
      --reactions;
      const auto sampled = [&](Term term) { return sampler_.value(term); };
      Trace trace{read_choices(system_.boot, sampled)};
      bool exact = sampler_.value(system_.boot.exact) == 1;
      for (std::size_t left = walk % 16 == 15 ? 600 : 40; state && left > 0 && reactions > 0;
           --left, --reactions) {
        if (seen.size() < max_samples && seen.insert(*state).second) samples_.push_back(*state);
        std::optional<Sample> next = sampler_.step(*state);
        trace.reactions.push_back(read_reaction(system_, sampled));
        const bool follows = exact && sampler_.value(system_.step.exact) == 1;
        for (std::size_t i = 0; i < tasks_.size(); ++i) {
          const Int value = sampler_.value(tasks_[i].goal->in_step);
          if (value <= std::max(limit(tasks_[i]), best[i].second) || !wants_run(tasks_[i])) continue;
          if (tasks_[i].goal->is_size) {
            best[i] = {trace, value};
          } else if (follows ? tasks_[i].replays < max_replays / 2 : tasks_[i].replays == 0) {
            follow(tasks_[i], trace, follows, sampled);
          }
        }
        if (!next) {
          trace.reactions.pop_back();
          continue;
        }
        state = std::move(next);
        exact = follows;
      }
    }
    for (std::size_t i = 0; i < tasks_.size(); ++i) {
      if (best[i].second > 0) follow(tasks_[i], best[i].first, false, [&](Term) { return best[i].second; });
    }
  }

  // Looks at all runs of up to so many steps.
  void search(std::size_t depth) {
    if (system_.stimuli.empty() || !any(&Decider::wants_run)) return;
    if (!runs_) runs_.emplace(system_, session_);
    for (; runs_->depth() < depth && searched_ < brief_.effort && any(&Decider::wants_run); runs_->extend()) {
      const std::uint64_t before = session_.spent();
      for (Task& task : tasks_) {
        if (!wants_run(task)) continue;
        const Term quantity = task.goal->in_step;
        const Answer answer = runs_->can_pass(quantity, limit(task));
        if (answer == Answer::unsatisfiable && task.clear_steps == runs_->depth()) ++task.clear_steps;
        if (answer != Answer::satisfiable) continue;
        const bool exact = runs_->can_pass(quantity, limit(task), true) == Answer::satisfiable;
        follow(task, runs_->trace(), exact, [&](Term term) { return runs_->value(term); });
      }
      searched_ += session_.spent() - before;
    }
  }

  // Proofs.

  bool any(bool (Decider::*wants)(const Task&) const) const {
    return std::ranges::any_of(tasks_, [&](const Task& task) { return (this->*wants)(task); });
  }

  void prove_by(Term invariant) {
    invariant_ = terms_.both(invariant_, invariant);
    smt::Solver solver(session_, terms_);
    for (Task& task : tasks_) {
      if (!wants_proof(task)) continue;
      const auto holds = [&](Int bound) {
        return solver.check(passes(task.goal->at_boot, bound)) == Answer::unsatisfiable &&
               solver.check(std::array{invariant_, passes(task.goal->in_step, bound)}) ==
                   Answer::unsatisfiable;
      };
      Int low = limit(task);
      Int high = task.goal->is_size ? task.verdict.bound.value_or(ceiling_ - 1) : low;
      if (holds(low)) {
        task.verdict.bound = low;
      } else if (high > low && holds(high)) {
        while (high - low > 1) {
          const Int middle = low + (high - low) / 2;
          (holds(middle) ? high : low) = middle;
        }
        task.verdict.bound = high;
      }
    }
  }

  void induce(Invariant::Cases cases) {
    std::vector<Term> unwanted;
    for (const Task& task : tasks_) {
      const Int useless = task.goal->is_size ? task.verdict.bound.value_or(ceiling_) - 1 : 0;
      if (wants_proof(task)) unwanted.push_back(passes(task.goal->in_step, useless));
    }
    if (unwanted.empty() || system_.state.empty() || brief_.effort == 0) return;
    if (const std::optional<Term> invariant =
            find_invariant(system_, cases, samples_, sampler_, session_, unwanted, brief_.effort))
      prove_by(*invariant);
  }

  // A goal that holds for the first k steps, and after any k steps in which it held, always holds.
  void induce_deeply() {
    for (Task& task : tasks_) {
      if (!wants_proof(task) || !task.boot_is_clear) continue;
      Unrolling runs(system_, session_, invariant_);
      while (runs.depth() < std::min(task.clear_steps, max_induction_depth)) {
        runs.assume_at_most(task.goal->in_step, limit(task));
        runs.extend();
        const Answer answer = runs.can_pass(task.goal->in_step, limit(task));
        if (answer == Answer::unsatisfiable) task.verdict.bound = limit(task);
        if (answer != Answer::satisfiable) break;
      }
    }
  }

  System& system_;
  Terms& terms_;
  const Brief& brief_;
  const Stand& stand_;
  smt::Session& session_;
  Int ceiling_ = size_ceiling(stand_.program);
  Sampler sampler_;
  std::vector<Task> tasks_;
  std::optional<Sample> first_state_;  // For when chance does not get the boot reaction past its checks.
  std::vector<Sample> samples_;
  std::optional<Unrolling> runs_;
  std::uint64_t searched_ = 0;
  Term invariant_ = Terms::yes;
  Decisions found_;
};

}  // namespace

Decisions decide(System& system, const Brief& brief, const Stand& stand, smt::Session& session) {
  Decider decider(system, brief, stand, session);
  smt::within_limits([&] { decider.run(); });
  return decider.result();
}

}  // namespace ceu::verify
