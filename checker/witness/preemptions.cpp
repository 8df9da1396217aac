#include "checker/witness/preemptions.hpp"

#include <algorithm>

#include "checker/witness/shrink.hpp"

namespace ceu::verify {
namespace {

bool evaluates_operands(machine::Rule rule) {
  using machine::Rule;
  constexpr std::array rules{Rule::assign,  Rule::append,     Rule::shrink,     Rule::set_capacity,
                             Rule::if_true, Rule::if_false,   Rule::check_pass, Rule::check_trap,
                             Rule::call,    Rule::spawn,      Rule::kill,       Rule::await,
                             Rule::emit,    Rule::emit_input, Rule::emit_time,  Rule::emit_output,
                             Rule::enqueue, Rule::native,     Rule::throw_};
  return std::ranges::count(rules, rule) > 0;
}

}  // namespace

void PreemptionWatch::observe(const machine::Step& step, const Run& run) {
  const machine::Configuration& configuration = run.machine().configuration();
  if (suspected_.empty() || !step.statement || configuration.agenda.empty() || run.guess()) return;
  const machine::TrailId running = configuration.agenda.back().trail;
  if (!running || configuration.trails[running].frames.empty() || !evaluates_operands(step.rule)) return;
  const machine::Frame& first = configuration.trails[running].frames[0];
  const machine::TrailId routine = first.kind == machine::Frame::Kind::routine ? running : machine::TrailId{};

  if (program_[step.statement].begins) {
    for (Recent& recent : recent_) recent.statements_since += recent.routine != routine ? 1 : 0;
    std::erase_if(recent_, [](const Recent& recent) { return recent.statements_since > 1; });
  }
  const auto involves = [&](const Preemption& race) {
    return race.statement == step.statement || race.other == step.statement;
  };
  if (std::ranges::none_of(suspected_, involves) || (!routine && recent_.empty())) return;

  std::vector<machine::Access> accesses = run.machine().accesses(step);
  for (const Recent& recent : recent_) {
    const auto conflicts = [&](const machine::Access& own) {
      return std::ranges::any_of(recent.accesses, [&](const machine::Access& other) {
        return conflict(configuration.store, own, other);
      });
    };
    if (recent.routine == routine || std::ranges::none_of(accesses, conflicts)) continue;
    for (const Preemption& race : suspected_) {
      if (std::minmax(race.statement, race.other) == std::minmax(recent.statement, step.statement) &&
          std::ranges::count(seen_, &race) == 0)
        seen_.push_back(&race);
    }
  }
  // An interrupt between reactions does not show that it can come at the statement that runs next.
  const bool preempts =
      configuration.agenda.size() > 1 ||
      (routine && std::holds_alternative<core::stmt::Thread>(program_[first.statement].node));
  std::erase_if(recent_, [&](const Recent& recent) {
    return recent.statement == step.statement && recent.routine == routine;
  });
  if (routine && preempts) recent_.push_back({step.statement, routine, std::move(accesses)});
}

std::optional<Witness> confirm(const Context& context, const Preemption& race, const Moves& moves) {
  Moves used;
  const auto shows = [&](const Moves& some, std::int64_t& steps) {
    PreemptionWatch watch(context.program, {&race, 1});
    Run run(context, steps, [&](const machine::Step& step) {
      watch.observe(step, run);
      if (!watch.seen().empty()) Run::stop();
    });
    run.feed_all(some);
    used = run.moves();
    return !watch.seen().empty();
  };
  std::optional<Moves> events = as_events(context.program, moves);
  if (std::int64_t steps = budgets::reaction_steps; !events || !shows(*events, steps)) return std::nullopt;
  events = used;
  simplify(*events, shows);
  return Witness{race.obligation,
                 as_events(context.program, *events).value(),
                 {},
                 {{context.program[race.other].span, "the other access"}}};
}

}  // namespace ceu::verify
