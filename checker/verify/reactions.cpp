#include "checker/verify/reactions.hpp"

#include <future>

#include "checker/verify/decider.hpp"

namespace ceu::verify {
namespace {

using core::FaultKind;
using encode::Hazard;

// How much of the program a model spells out.
struct Detail {
  std::size_t instances;  // Of a pool, at most.
  std::size_t spare;      // Beyond those that were seen.
  int recursion;
  std::size_t elements;
  int rounds;
  std::size_t terms;
};

// A model that proves too small gives way to the next; one too large for its terms, to `plain`.
constexpr Detail usual{16, 0, 6, 16, 8, 400'000};
constexpr Detail fine{40, 4, 34, 64, 64, 1'000'000};
constexpr Detail plain{2, 0, 2, 2, 2, 1'500'000};

// A goal that depends on native code, or lies beyond some that stops the machine, is unlikely to be decided.
constexpr std::uint64_t full_effort = 10'000'000;
constexpr std::uint64_t token_effort = 500'000;

graph::Shape shape_for(const Ledger& ledger, const Detail& detail) {
  const core::Program& program = ledger.program();
  graph::Shape shape{.folded = false, .recursion = detail.recursion, .elements = detail.elements};
  for (const Container& container : ledger.containers()) {
    const auto* pool =
        container.variable ? program.types.as<core::type::Pool>(program[container.variable].type) : nullptr;
    if (pool == nullptr) continue;
    const std::size_t seen = ledger.peak(ledger.topic_of(container.variable));
    // A pool that holds too many to model is of use only for finding faults, and a few instances do for that.
    std::size_t slots = seen > detail.instances ? 2 : std::max<std::size_t>(seen, 2);
    // The slot of an instance that ends is of no use until the reaction does.
    slots += detail.spare + (slots > 2 || seen == 2 ? 1 : 0);
    shape.instances.emplace(container.variable, slots);
  }
  return shape;
}

class Attempt {
 public:
  Attempt(Ledger& ledger, const Stand& stand, Exploration& exploration, const Options& options,
          smt::Session& session, const smt::QueryLog& log, const Detail& detail)
      : ledger_(ledger),
        stand_(stand),
        exploration_(exploration),
        options_(options),
        log_(log),
        model_(ledger.program(), shape_for(ledger, detail), stand.deadline),
        encoding_(stand.deadline, detail.terms),
        reactions_(
            encode::Reactor(model_, encoding_, stand.deadline, {detail.rounds, options.exclusive}).encode()),
        slicer_(encoding_, reactions_, session) {
    encoding_.terms.raise_limit();
  }

  // Tells whether a finer model might decide more.
  bool run(bool hasty_timers) {
    std::map<Topic, Slicer::Hazards> by_topic;
    bool guesses = false;
    for (std::size_t i = 0; i < encoding_.hazards.size(); ++i) {
      const Hazard& hazard = encoding_.hazards[i];
      if (hazard.type == Hazard::Type::cutoff) cutoffs_[hazard.reason].push_back(i);
      if (hazard.type == Hazard::Type::haste && hasty_timers) haste_.push_back(i);
      if (hazard.type == Hazard::Type::spill) spills_.push_back(i);
      if (hazard.topic != Topic{}) by_topic[hazard.topic].push_back(i);
      guesses |= hazard.type == Hazard::Type::spin;
    }
    const std::vector<Topic> open = ledger_.open();
    // A cutoff that is easily reached saves all attempts at proof. The others matter only once one succeeds.
    find_gap(0);

    std::vector<Question> questions;
    for (Topic topic : open) {
      if (by_topic.contains(topic)) {
        questions.push_back({topic, by_topic.at(topic)});
      } else {
        record(topic, {.bound = 0});
      }
    }
    const std::vector<Question> diverted = ask(questions, false);
    ask(diverted, true);
    const auto is_vague = [&](graph::LocationId id) {
      return model_.storage[id].summary && model_.storage[id].kind == graph::Kind::number;
    };
    return !gap_.empty() || !cutoffs_.empty() || !spills_.empty() || guesses ||
           std::ranges::any_of(model_.storage.locations(), is_vague);
  }

 private:
  struct Question {
    Topic topic;
    Slicer::Hazards hazards;
  };
  struct Job {
    std::vector<Question> questions;
    std::unique_ptr<System> system;
    Brief brief;
    Decisions decisions;
  };

  // Whether any of the hazards can happen.
  Verdict decide_alone(const Slicer::Hazards& hazards, std::uint64_t effort) {
    const std::unique_ptr<System> system = slicer_.cut(slicer_.cone(hazards), {hazards});
    smt::Session session(stand_.deadline, log_);
    return decide(*system, {.reached = {0}, .effort = effort, .may_refute = false}, stand_, session)
        .verdicts.front();
  }

  // With no effort, what is not found at once stays open.
  void find_gap(std::uint64_t effort) {
    for (auto cutoff = cutoffs_.begin(); cutoff != cutoffs_.end() && gap_.empty();) {
      const Verdict verdict = decide_alone(cutoff->second, effort);
      if (!verdict.bound && (effort > 0 || verdict.reached > 0)) gap_ = cutoff->first;
      cutoff = verdict.bound ? cutoffs_.erase(cutoff) : std::next(cutoff);
    }
  }

  bool never_happens(const Slicer::Hazards& hazards) {
    const auto [entry, added] = settled_.try_emplace(hazards);
    if (added) entry->second = hazards.empty() || decide_alone(hazards, full_effort).bound;
    return entry->second;
  }

  // Gives the questions whose runs met another fault on the machine.
  std::vector<Question> ask(const std::vector<Question>& questions, bool whole) {
    const bool may_refute = exploration_.obstacle.empty();
    std::map<std::vector<std::size_t>, Job> by_cone;
    for (const Question& question : questions) {
      if (!ledger_.is_open(question.topic)) continue;
      if (!may_refute && !gap_.empty()) {
        record(question.topic, {});
        continue;
      }
      by_cone[whole ? slicer_.everything() : slicer_.cone(question.hazards)].questions.push_back(question);
    }
    std::vector<Job*> jobs;
    for (auto& [cone, job] : by_cone) {
      std::vector<Slicer::Hazards> goals;
      job.brief = {.effort = token_effort, .may_prove = gap_.empty(), .may_refute = may_refute};
      for (const Question& question : job.questions) {
        goals.push_back(question.hazards);
        if (may_refute && !ledger_.is_explained(question.topic)) job.brief.effort = full_effort;
        job.brief.reached.emplace_back(ledger_.peak(question.topic));
      }
      job.system = slicer_.cut(cone, goals);
      jobs.push_back(&job);
    }
    std::ranges::sort(jobs, {}, [](const Job* job) {
      return std::pair(job->system->terms.size(), job->questions.front().topic);
    });
    work_on(jobs);

    std::vector<Question> diverted;
    for (Job* job : jobs) {
      for (Witness& witness : job->decisions.witnesses) ledger_.refute(std::move(witness));
      std::ranges::move(job->decisions.suspects, std::back_inserter(exploration_.suspects));
      for (const auto& [variable, size] : job->decisions.peaks)
        ledger_.observe(ledger_.topic_of(variable), size);
      for (std::size_t i = 0; i < job->decisions.verdicts.size(); ++i) {
        record(job->questions[i].topic, job->decisions.verdicts[i]);
        if (job->decisions.verdicts[i].diverted) diverted.push_back(job->questions[i]);
      }
    }
    ledger_.report_progress("proving reaction by reaction");
    return diverted;
  }

  // Each job has terms and a solver of its own, so its outcome does not depend on what runs beside it.
  void work_on(const std::vector<Job*>& jobs) {
    std::atomic<std::size_t> next = 0;
    const auto work = [&] {
      for (std::size_t i = next++; i < jobs.size() && !stand_.deadline.passed(); i = next++) {
        smt::Session session(stand_.deadline, log_);
        jobs[i]->decisions = decide(*jobs[i]->system, jobs[i]->brief, stand_, session);
        jobs[i]->system.reset();
      }
    };
    std::vector<std::future<void>> helpers;
    for (int i = 1; i < std::min(options_.threads, static_cast<int>(jobs.size())); ++i)
      helpers.push_back(std::async(std::launch::async, work));
    work();
    for (std::future<void>& helper : helpers) helper.get();
  }

  void record(Topic topic, const Verdict& verdict) {
    std::string reason;
    if (verdict.bound && !reactions_.unmodelled.contains(topic)) find_gap(full_effort);
    if (reactions_.unmodelled.contains(topic)) {
      reason = "it depends on when a thread or an interrupt runs";
    } else if (verdict.reached > 0 && topic.kind != FaultKind::unbounded_memory) {
      const std::string& obstacle = verdict.reason.empty() ? exploration_.obstacle : verdict.reason;
      reason = obstacle.empty() ? "the model has a run that leads there, but the machine does not follow it"
                                : "a run may lead there, but it cannot be replayed: " + obstacle;
    } else if (!gap_.empty()) {
      reason = gap_;
    } else if (reactions_.confined.contains(topic) && !never_happens(spills_)) {
      reason = encode::too_many;
    } else if (topic.kind == FaultKind::endless_reaction && verdict.bound && !never_happens(haste_)) {
      reason = "a timer may be due as soon as it starts";
    } else if (verdict.bound && topic.kind == FaultKind::unbounded_memory) {
      ledger_.bound(topic, static_cast<std::uint64_t>(*verdict.bound));
    } else if (verdict.bound) {
      ledger_.prove(topic);
    }
    if (!reason.empty()) ledger_.explain(topic, reason);
  }

  Ledger& ledger_;
  const Stand& stand_;
  Exploration& exploration_;
  const Options& options_;
  const smt::QueryLog& log_;
  encode::Model model_;
  encode::Encoding encoding_;
  encode::Reactions reactions_;
  Slicer slicer_;
  std::string gap_;                                      // Why the model may not cover every run.
  std::map<std::string_view, Slicer::Hazards> cutoffs_;  // Those not yet ruled out, by reason.
  Slicer::Hazards haste_, spills_;
  std::map<Slicer::Hazards, bool> settled_;
};

}  // namespace

void decide_reactions(Ledger& ledger, const Stand& stand, const Findings& findings, Exploration& exploration,
                      const Options& options, smt::Session& session, const smt::QueryLog& log) {
  const auto attempt = [&](const Detail& detail) {
    return Attempt(ledger, stand, exploration, options, session, log, detail).run(findings.hasty_timers);
  };
  const auto worth_more = [&] {
    return std::ranges::any_of(ledger.open(), [&](Topic topic) { return !ledger.is_explained(topic); });
  };
  try {
    // Where the machine cannot even boot, a finer model would only find runs that cannot be replayed.
    if (!attempt(usual) || !worth_more() || !exploration.obstacle.empty()) return;
  } catch (const smt::TooLarge&) {
    attempt(plain);
    return;
  }
  attempt(fine);
}

}  // namespace ceu::verify
