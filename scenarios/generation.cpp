#include "scenarios/generation.hpp"

#include <algorithm>
#include <set>

#include "toolchain/reachability.hpp"

namespace ceu::scenarios {
namespace {

using toolchain::Point;
using toolchain::Reach;
using Clock = std::chrono::steady_clock;
using Indices = std::vector<std::size_t>;

// A round stops each run at the first goal that it meets, so rounds are short while they find something.
constexpr std::chrono::milliseconds first_round{250};
// A test with more is no use to a reader.
constexpr std::size_t max_outputs = 20'000;

class Generator {
 public:
  Generator(const core::Program& program, const Coverage& coverage, const verify::Options& options)
      : program_(program),
        coverage_(coverage),
        options_(options),
        deadline_(Clock::now() + options.timeout),
        statuses_(coverage.goals().size(), Suite::Status::unreached) {}

  Suite generate() {
    try_run({});
    for (std::chrono::milliseconds time = first_round; !open_goals().empty() && has_time();) {
      const Indices open = open_goals();
      const std::vector<Reach> round = toolchain::reach_first(program_, points_of(open), within(time));
      if (take_runs(open, round)) continue;
      Indices candidates;
      for (std::size_t i = 0; i < open.size(); ++i) {
        if (round[i].status == Reach::Status::never) candidates.push_back(open[i]);
      }
      const std::vector<Reach> proofs =
          candidates == open ? round : toolchain::reach(program_, points_of(candidates), within(time));
      for (std::size_t i = 0; i < candidates.size(); ++i) {
        if (proofs[i].status == Reach::Status::never) statuses_[candidates[i]] = Suite::Status::dead;
      }
      // A round that has had all the time and found nothing would do the same again.
      if (!take_runs(candidates, proofs) && time >= options_.timeout) break;
      time *= 2;
    }
    return {fewest_tests(), statuses_};
  }

 private:
  bool has_time() const {
    return Clock::now() < deadline_ && (options_.interrupted == nullptr || !*options_.interrupted);
  }

  verify::Options within(std::chrono::milliseconds time) const {
    verify::Options options = options_;
    // Each round goes on from where those before it have come.
    for (const GeneratedTest& test : found_) options.seeds.push_back(test.moves);
    options.timeout =
        std::clamp(std::chrono::ceil<std::chrono::milliseconds>(deadline_ - Clock::now()), {}, time);
    return options;
  }

  Indices open_goals() const {
    Indices open;
    for (std::size_t goal = 0; goal < statuses_.size(); ++goal) {
      if (statuses_[goal] == Suite::Status::unreached && !tried_.contains(goal)) open.push_back(goal);
    }
    return open;
  }

  std::vector<Point> points_of(const Indices& goals) const {
    std::vector<Point> points;
    points.reserve(goals.size());
    for (const std::size_t goal : goals) points.push_back(coverage_.goals()[goal].point);
    return points;
  }

  // Tells whether there were any.
  bool take_runs(const Indices& goals, const std::vector<Reach>& found) {
    const std::size_t before = tried_.size();
    for (std::size_t i = 0; i < goals.size(); ++i) {
      if (found[i].status != Reach::Status::reached) continue;
      tried_.insert(goals[i]);
      try_run(found[i].events);
    }
    return tried_.size() > before;
  }

  // The search stopped at the goal, and a test goes on to the end of the reaction, which may not be possible.
  void try_run(const std::vector<run::Move>& moves) {
    std::set<std::size_t> met;
    machine::Options options;
    coverage_.watch(options, [&](std::size_t goal) { met.insert(goal); });
    machine::Machine machine(program_, options);
    machine.play_all(moves);
    const run::Report& report = machine.report();
    const bool is_endless =
        (report.fault && report.fault->kind == core::FaultKind::endless_reaction) ||
        (machine.async_pending() && std::ranges::count(moves, run::Move(run::move::Mode::manual_turns)) == 0);
    if (report.verdict == run::Verdict::unsupported || is_endless || report.outputs.size() > max_outputs)
      return;
    for (const std::size_t goal : met) statuses_[goal] = Suite::Status::covered;
    found_.push_back({moves, report, {met.begin(), met.end()}});
  }

  // Drops each test whose goals the others meet: first those that trap, then those that meet the fewest.
  std::vector<GeneratedTest> fewest_tests() {
    std::ranges::stable_sort(found_, {}, [](const GeneratedTest& test) {
      return std::tuple(!test.report.fault, test.goals.size(), -std::ssize(test.moves));
    });
    std::vector<int> tests_meeting(statuses_.size());
    for (const GeneratedTest& test : found_) {
      for (const std::size_t goal : test.goals) ++tests_meeting[goal];
    }
    std::vector<GeneratedTest> kept;
    for (GeneratedTest& test : found_) {
      if (std::ranges::any_of(test.goals, [&](std::size_t goal) { return tests_meeting[goal] == 1; })) {
        kept.push_back(std::move(test));
      } else {
        for (const std::size_t goal : test.goals) --tests_meeting[goal];
      }
    }
    return kept;
  }

  const core::Program& program_;
  const Coverage& coverage_;
  const verify::Options& options_;
  const Clock::time_point deadline_;
  std::vector<Suite::Status> statuses_;
  std::set<std::size_t> tried_;  // The goals for which the verifier has given a run.
  std::vector<GeneratedTest> found_;
};

}  // namespace

Suite generate_tests(const core::Program& program, const Coverage& coverage, const verify::Options& options) {
  return Generator(program, coverage, options).generate();
}

}  // namespace ceu::scenarios
