#include "checker/obligations/races.hpp"

#include <fmt/format.h>

namespace ceu::verify {
namespace {

using core::FaultKind;
using graph::PointId;
using smt::Int;

class RaceFinder {
 public:
  RaceFinder(Ledger& ledger, const encode::Model& model, const graph::Causality& causality)
      : ledger_(ledger),
        program_(ledger.program()),
        model_(model),
        outline_(model.outline),
        causality_(causality) {}

  Races find(bool exclusive, const smt::Deadline& deadline) {
    for (graph::LocationId location : model_.storage.locations()) {
      const core::VarId variable = model_.storage[location].variable;
      if (!model_.sharing.is_shared(location) || !variable || program_[variable].of_environment) continue;
      if (!exclusive && !model_.sharing.is_volatile(location)) continue;
      std::vector<graph::Access> accesses;
      std::ranges::copy_if(model_.effects[location].accesses, std::back_inserter(accesses),
                           [&](const graph::Access& access) {
                             return !access.initial && outline_[access.point].statement &&
                                    graph::can_race(model_.storage, model_.effects, location, access.point);
                           });
      for (const graph::Access& later : accesses) {
        deadline.check();
        for (const graph::Access& earlier : accesses) {
          if (!(earlier.writes || later.writes) || !model_.sharing.is_rival(later.point, earlier, location))
            continue;
          if (exclusive) {
            add_race(location, earlier.point, later.point);
          } else if (model_.sharing.preempts(earlier.point, later.point) && can_tear(location, later)) {
            add_torn_access(location, earlier.point, later.point);
          }
        }
      }
    }
    return std::move(found_);
  }

 private:
  Span span(PointId point) const { return program_[outline_[point].statement].span; }

  // Whether the target takes several instructions for the access. A resize changes both a length and
  // elements.
  bool can_tear(graph::LocationId id, const graph::Access& access) const {
    const graph::Location& location = model_.storage[id];
    const core::Target& target = program_.types.target();
    if (location.kind == graph::Kind::reference) return target.pointer_bits > target.word_bits;
    if (location.kind == graph::Kind::vector) {
      const bool is_ring = program_.types.as<core::type::Vector>(location.type)->ring;
      return access.writes || ((is_ring || location.range.size() > Int{1} << target.word_bits) &&
                               target.pointer_bits > target.word_bits);
    }
    return location.kind == graph::Kind::number && program_.types.bits(location.type) > target.word_bits;
  }

  void add_torn_access(graph::LocationId location, PointId routine, PointId torn) {
    const ObligationId id{FaultKind::race, span(torn)};
    const bool is_thread = outline_[routine].in_thread || outline_[torn].in_thread;
    ledger_.require(
        id, outline_[torn].statement,
        fmt::format("`{}` is shared with {}, which can run in the middle of this access outside `atomic`",
                    program_[model_.storage[location].variable].name,
                    is_thread ? "a thread" : "an interrupt routine"));
    add_preemption(id, routine, torn);
  }

  void add_preemption(ObligationId id, PointId other, PointId own) {
    ledger_.exclude_from_proof(id,
                               "no run was found in which the two accesses meet, and interrupts and threads "
                               "are not modelled closely enough to rule one out");
    if (preempting_.emplace(outline_[own].statement, outline_[other].statement).second)
      found_.preemptions.push_back({id, outline_[own].statement, outline_[other].statement});
  }

  void add_race(graph::LocationId location, PointId earlier, PointId later) {
    const ObligationId id{FaultKind::race, span(later)};
    const std::string& name = program_[model_.storage[location].variable].name;
    const bool preempts = model_.sharing.preempts(earlier, later) || model_.sharing.preempts(later, earlier);
    if (preempts && later < earlier) return;
    ledger_.require(
        id, outline_[later].statement,
        preempts
            ? fmt::format("`{}` is shared with a thread or an interrupt, and touched outside `atomic`", name)
            : fmt::format("parallel trails touch `{}` in one reaction, and one writes it", name));
    if (preempts) {
      add_preemption(id, earlier, later);
    } else if (!outline_[earlier].is_detached() && !outline_[later].is_detached() &&
               causality_.coincide(earlier, later)) {
      found_.in_one_reaction.insert(id);
    }
  }

  Ledger& ledger_;
  const core::Program& program_;
  const encode::Model& model_;
  const graph::Outline& outline_;
  const graph::Causality& causality_;
  Races found_;
  std::set<std::pair<core::StmtId, core::StmtId>> preempting_;  // The preemptions, for look-up.
};

}  // namespace

Races require_no_races(Ledger& ledger, const encode::Model& model, const graph::Causality& causality,
                       bool exclusive, const smt::Deadline& deadline) {
  if (!exclusive && !model.effects.is_preemptive) return {};
  return RaceFinder(ledger, model, causality).find(exclusive, deadline);
}

}  // namespace ceu::verify
