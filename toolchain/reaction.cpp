#include "toolchain/reaction.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <ranges>

#include "toolchain/iterations.hpp"
#include "toolchain/steps.hpp"

namespace ceu::toolchain {
namespace {

std::string place_of(const Source& source, Span span) {
  const Place place = source.locate(span);
  return fmt::format("{}:{}", place.file, place.line);
}

std::uint64_t capacity_of(const core::Program& program, const verify::Memory& memory, core::VarId pool) {
  const core::Extent& extent = program.types.as<core::type::Pool>(program[pool].type)->extent;
  if (extent.kind == core::Extent::Kind::fixed) return extent.size;
  const auto container = std::ranges::find(memory.containers, program[pool].span, &verify::Container::span);
  if (container != memory.containers.end() && container->max) return *container->max;
  throw NoBound{fmt::format("no bound is known on the instances in `{}`", program[pool].name),
                program[pool].span};
}

ReactionBound longest_reaction(const codegen::Plan& plan, StepCounter& counter) {
  using Kind = codegen::Channel::Kind;
  ReactionBound longest{.steps = counter.boot(), .cause = "boot"};
  const auto consider = [&](codegen::ChannelId channel, const std::string& cause, std::uint64_t own_steps) {
    if (!channel || own_steps + counter.broadcast(channel) <= longest.steps) return;
    longest = {own_steps + counter.broadcast(channel), cause, counter.woken_by(channel)};
  };
  for (const core::ExternalId input : plan.program.externals.ids())
    consider(plan.channels.input(input), plan.program[input].name, 1);
  // Time arrives, reaches a deadline, and then passes.
  consider(plan.channels.of(Kind::timer), "time", 3);
  consider(plan.channels.of(Kind::turn), "async", 1);
  consider(plan.channels.of(Kind::thread), "thread", 1);
  std::ranges::sort(longest.trails, [](const ReactionBound::Trail& a, const ReactionBound::Trail& b) {
    return std::tie(b.steps, a.await) < std::tie(a.steps, b.await);
  });
  return longest;
}

}  // namespace

ReactionBound bound_reactions(const Loaded& loaded, const verify::Memory& memory,
                              const verify::Options& options) {
  const core::Program& program = *loaded.program;
  const std::chrono::steady_clock::time_point deadline = std::chrono::steady_clock::now() + options.timeout;
  std::map<core::StmtId, std::uint64_t> proved;
  const auto iterations = [&](core::StmtId loop) {
    if (proved.contains(loop)) return proved.at(loop);
    verify::Options share = options;
    share.timeout =
        std::chrono::ceil<std::chrono::milliseconds>(deadline - std::chrono::steady_clock::now()) / 2;
    const std::optional<std::uint64_t> most = most_iterations(loaded.model(), program[loop].span, share);
    if (!most)
      throw NoBound{
          fmt::format("this loop is not proved to await or end within {} iterations", max_iterations),
          program[loop].span};
    return proved[loop] = *most;
  };
  const codegen::Options plain;
  const codegen::Plan plan(program, plain);
  StepCounter counter(plan,
                      {iterations, [&](core::VarId pool) { return capacity_of(program, memory, pool); }});
  try {
    return longest_reaction(plan, counter);
  } catch (const NoBound& none) {
    return {.reason = none.reason, .span = none.span};
  }
}

// A bound may be above every real reaction, so one that is too high refutes nothing.
verify::Obligation reacts_within(std::uint64_t limit, const Source& source, const ReactionBound& bound) {
  verify::Obligation obligation{.kind = core::FaultKind::endless_reaction};
  obligation.message =
      fmt::format("a reaction takes more than the {} steps that `--max-reaction` allows", limit);
  if (bound.steps && *bound.steps <= limit) {
    obligation.status = verify::Status::proved;
  } else {
    obligation.reason = bound.steps ? fmt::format("the least bound found is {} steps", *bound.steps)
                                    : fmt::format("{}: {}", place_of(source, bound.span), bound.reason);
  }
  return obligation;
}

std::string describe_reaction(const Source& source, const ReactionBound& bound) {
  constexpr std::size_t max_trails = 5;
  if (!bound.steps) return "reaction: no bound on its steps is known\n";
  std::string text = fmt::format("reaction: at most {} steps, on {}\n", *bound.steps, bound.cause);
  for (const ReactionBound::Trail& trail : bound.trails | std::views::take(max_trails))
    text += fmt::format("  {:>7}  from {}\n", trail.steps, place_of(source, trail.await));
  return text;
}

}  // namespace ceu::toolchain
