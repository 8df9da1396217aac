#include "fuzz/campaign.hpp"

#include <fmt/format.h>
#include <rapidcheck.h>

#include <mutex>

#include "fuzz/edits.hpp"
#include "fuzz/generators.hpp"
#include "semantics/support/parallel.hpp"

namespace ceu::fuzz {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::chrono::minutes shrinking_time{3};
constexpr std::size_t verifier_seeds = 1'000'000;
constexpr std::uint64_t replayed_seeds = 8;

// Shrunk programs that fail alike are taken for one fault if the symptom names its cause, or else if they are
// made of the same kinds of statement.
std::string cause_of(const Failure& failure, const std::string& program, const Dialect& dialect) {
  std::set<std::size_t> kinds;
  if (const std::optional<syntax::Tree> tree = parse_text(program, dialect); tree && !failure.names_cause) {
    for (const syntax::StmtId id : Nodes(*tree).statements) kinds.insert((*tree)[id].node.index());
  }
  std::uint32_t hash = 2166136261U;  // FNV-1a, which is the same everywhere.
  for (const char c : fmt::format("{} {}", failure.symptom, fmt::join(kinds, " ")))
    hash = (hash ^ static_cast<unsigned char>(c)) * 16777619U;
  return fmt::format("{}-{:08x}", failure.property, hash);
}

Discovery shrink(const rc::Shrinkable<Trial>& trial, Subject subject, const Failure& first,
                 conformance::Case model) {
  if (first.property == "agreement" || first.property == "round-trip" || first.property == "validity")
    subject.verifier.reset();
  const Clock::time_point deadline = Clock::now() + shrinking_time;
  Discovery discovery{.failure = first, .model = std::move(model), .verifier = subject.verifier};
  rc::shrinkable::findLocalMin(trial, [&](const Trial& smaller) {
    if (Clock::now() > deadline) return false;
    Judgement again = judge(smaller, subject);
    if (!again.failure || again.failure->property != first.property ||
        again.failure->symptom != first.symptom)
      return false;
    // Dropping an `escape` is easy, and would bring in a fault that has nothing to do with the failure.
    if (!again.model.expected.faults.empty() && discovery.model.expected.faults.empty()) return false;
    discovery.failure = *again.failure;
    discovery.model = std::move(again.model);
    return true;
  });
  discovery.cause = cause_of(discovery.failure, discovery.model.text, *find_dialect(subject.dialect));
  return discovery;
}

void count(Summary& summary, const Judgement& judgement) {
  const auto add = [](std::uint64_t& total, bool one) { total += static_cast<std::uint64_t>(one); };
  ++summary.programs;
  add(summary.accepted, judgement.accepted);
  add(summary.lived, judgement.lived);
  add(summary.compared, judgement.compared);
  add(summary.verified, judgement.verified);
  for (const Soundness property : judgement.tested) ++summary.tested[property];
  summary.proved += judgement.proved;
  summary.violated += judgement.violated;
  summary.rules.insert(judgement.rules.begin(), judgement.rules.end());
}

}  // namespace

Summary run_campaign(const Plan& plan, const Subject& subject,
                     const std::function<void(const Discovery&)>& on_discovery) {
  const Clock::time_point start = Clock::now();
  std::mutex mutex;
  Summary summary;
  std::uint64_t failures = 0;

  in_parallel(plan.jobs, [&](std::uint64_t turn) {
    const std::uint64_t number = turn * plan.shards + plan.shard;
    if ((plan.count && number >= *plan.count) || (plan.time && Clock::now() - start >= *plan.time))
      return false;
    rc::Random random(rc::Random::Key{plan.seed, number, 0, 0});
    Dice dice(random.split());
    const bool is_typed = !dice.chance(plan.loose_percent);
    Subject tested = subject;
    if (dice.chance(plan.verify_percent)) tested.verifier = {plan.soundness, dice.below(verifier_seeds)};
    const Language language{subject.dialect, plan.without, tested.verifier && !subject.outside};
    // The verifier decides more of a small program, and an outside implementation shrinks it sooner.
    const int size = dice.between(0, !tested.verifier && !tested.outside ? 100 : 25);
    const rc::Shrinkable<Trial> trial = (is_typed ? typed_trials : loose_trials)(language)(random, size);
    const Judgement judgement = judge(trial.value(), tested);
    {
      const std::scoped_lock lock(mutex);
      count(summary, judgement);
      if (!judgement.failure || failures >= plan.max_failures) return failures < plan.max_failures;
      ++failures;
      // Shrinking is dear, and of no use where the cause is plain and known.
      const auto known = summary.discoveries.find(
          cause_of(*judgement.failure, judgement.model.text, *find_dialect(subject.dialect)));
      if (judgement.failure->names_cause && known != summary.discoveries.end()) {
        ++known->second.count;
        return failures < plan.max_failures;
      }
    }
    Discovery discovery = shrink(trial, tested, *judgement.failure, judgement.model);
    discovery.number = number;
    const std::scoped_lock lock(mutex);
    const auto [entry, is_new] = summary.discoveries.try_emplace(discovery.cause, discovery);
    if (is_new) on_discovery(discovery);
    entry->second.count += static_cast<std::uint64_t>(!is_new);
    return failures < plan.max_failures;
  });
  return summary;
}

Summary replay(const Trial& trial, const Subject& subject) {
  Subject tested = subject;
  Judgement judgement;
  for (std::uint64_t seed = 0; seed < (subject.verifier ? 1 : replayed_seeds) && !judgement.failure; ++seed) {
    if (!subject.verifier) tested.verifier = {.seed = seed};
    judgement = judge(trial, tested);
  }
  Summary summary;
  count(summary, judgement);
  if (const std::optional<Failure>& failure = judgement.failure) {
    const std::string cause = cause_of(*failure, trial.program, *find_dialect(subject.dialect));
    summary.discoveries[cause] = {0, cause, *failure, judgement.model};
  }
  return summary;
}

}  // namespace ceu::fuzz
