#include "checker/verify/trails.hpp"

#include <fmt/format.h>

#include "checker/encode/modular.hpp"
#include "checker/verify/prover.hpp"

namespace ceu::verify {
namespace {

namespace stmt = core::stmt;
using core::FaultKind;
using encode::Hazard;
using graph::PointId;

constexpr std::size_t max_terms = 6'000'000;

// The first native name or text that the expression, or a temporary in it, is computed from.
class NativeNames {
 public:
  explicit NativeNames(const core::Program& program) : program_(program) {
    for (const core::Stmt& statement : program.stmts) {
      const auto* assign = std::get_if<stmt::Assign>(&statement.node);
      const auto* local =
          assign != nullptr ? std::get_if<core::expr::Local>(&program[assign->place].node) : nullptr;
      if (local != nullptr && program[local->variable].temporary)
        values_.emplace(local->variable, assign->value);
    }
  }

  std::string reason(core::StmtId id) const {
    std::string name = std::holds_alternative<stmt::Lua>(program_[id].node) ? "the Lua" : "";
    core::for_each_operand(program_[id], [&](core::ExprId operand) { find(operand, 4, name); });
    const Place place = program_.source->locate(program_[id].span);
    return fmt::format("it depends on {} at {}:{}",
                       name.empty() ? "memory that native code can write," : name, place.file, place.line);
  }

 private:
  void find(core::ExprId id, int temporaries, std::string& name) const {
    const core::Expr::Node& node = program_[id].node;
    if (!name.empty()) return;
    if (const auto* native = std::get_if<core::expr::NativeName>(&node))
      name = fmt::format("the native `_{}`", native->name);
    if (const auto* field = std::get_if<core::expr::NativeField>(&node))
      name = fmt::format("the native field `{}`", field->name);
    if (std::holds_alternative<core::expr::NativeText>(node)) name = "the inline C";
    const auto* local = std::get_if<core::expr::Local>(&node);
    if (local != nullptr && temporaries > 0 && values_.contains(local->variable))
      find(values_.at(local->variable), temporaries - 1, name);
    core::for_each_operand(program_[id], [&](core::ExprId operand) { find(operand, temporaries, name); });
  }

  const core::Program& program_;
  std::map<core::VarId, core::ExprId> values_;
};

class Stage {
 public:
  Stage(Ledger& ledger, const Options& options, smt::Session& session)
      : ledger_(ledger),
        program_(ledger.program()),
        model_(program_, {}, session.deadline()),
        outline_(model_.outline),
        causality_(outline_, model_.storage, model_.effects, session.deadline()),
        encoding_(session.deadline(), max_terms) {
    ledger.assumptions.assign(model_.effects.assumptions.begin(), model_.effects.assumptions.end());
    ledger.emit_depth = causality_.emit_depth();
    encode::Modular(model_, causality_, encoding_, session.deadline(), options.exclusive).encode();
    prover_.emplace(encoding_, session);
    for (const Hazard& hazard : encoding_.hazards) {
      if (hazard.type != Hazard::Type::haste) hazards_[hazard.topic].push_back(&hazard);
    }
    if (options.exclusive || model_.effects.is_preemptive) find_races(options.exclusive, session.deadline());
  }

  void run(Findings& findings) {
    const std::set<PointId> hasty = hasty_timers();
    const graph::Feedback feedback = causality_.feedback(hasty);
    for (PointId point : feedback.endless) {
      if (outline_.is<stmt::Spawn>(point)) ledger_.require_end_of_chain(outline_[point].statement);
      doubts_.insert({FaultKind::endless_reaction, span(point)});
    }
    findings = {.surveyed = true,
                .scribblers = scribblers(),
                .preemptions = preemptions_,
                .hasty_timers = !hasty.empty()};
    for (PointId point : feedback.nesting) findings.nesting.insert(outline_[point].statement);
    // The easy ones first, in case the time runs out.
    for (Topic topic : ledger_.open()) {
      if (!hazards_.contains(topic)) decide(topic);
    }
    for (Prover::Depth depth : {Prover::Depth::path, Prover::Depth::ranges, Prover::Depth::relations}) {
      prover_->set_depth(depth);
      last_try_ = depth == Prover::Depth::relations;
      for (Topic topic : ledger_.open()) {
        if (ledger_.is_undecided(topic)) decide(topic);
        if (++tried_ % 64 == 0) ledger_.report_progress("proving trail by trail");
      }
    }
  }

 private:
  Span span(PointId point) const { return program_[outline_[point].statement].span; }

  std::set<core::StmtId> scribblers() const {
    std::set<core::StmtId> found;
    for (graph::LocationId location : model_.storage.locations()) {
      if (model_.storage[location].kind == graph::Kind::native) continue;
      for (const graph::Access& access : model_.effects[location].accesses) {
        if (access.writes && outline_.is<stmt::Evaluate>(access.point))
          found.insert(outline_[access.point].statement);
      }
    }
    return found;
  }

  std::set<PointId> hasty_timers() {
    std::set<core::StmtId> statements;
    for (const Hazard& hazard : encoding_.hazards) {
      if (hazard.type == Hazard::Type::haste && !prover_->excludes(hazard.guard, hazard.condition))
        statements.insert(hazard.statement);
    }
    std::set<PointId> points;
    std::ranges::copy_if(outline_.points(), std::inserter(points, points.end()),
                         [&](PointId point) { return statements.contains(outline_[point].statement); });
    return points;
  }

  void find_races(bool exclusive, const smt::Deadline& deadline) {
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
  }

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
    const Topic topic{FaultKind::race, span(torn)};
    const bool is_thread = outline_[routine].in_thread || outline_[torn].in_thread;
    ledger_.require(
        topic, outline_[torn].statement,
        fmt::format("`{}` is shared with {}, which can run in the middle of this access outside `atomic`",
                    program_[model_.storage[location].variable].name,
                    is_thread ? "a thread" : "an interrupt routine"));
    add_preemption(topic, routine, torn);
  }

  void add_preemption(Topic topic, PointId other, PointId own) {
    ledger_.exclude_from_proof(topic,
                               "no run was found in which the two accesses meet, and interrupts and threads "
                               "are not modelled closely enough to rule one out");
    if (preempting_.emplace(outline_[own].statement, outline_[other].statement).second)
      preemptions_.push_back({topic, outline_[own].statement, outline_[other].statement});
  }

  void add_race(graph::LocationId location, PointId earlier, PointId later) {
    const Topic topic{FaultKind::race, span(later)};
    const std::string& name = program_[model_.storage[location].variable].name;
    const bool preempts = model_.sharing.preempts(earlier, later) || model_.sharing.preempts(later, earlier);
    if (preempts && later < earlier) return;
    ledger_.require(
        topic, outline_[later].statement,
        preempts
            ? fmt::format("`{}` is shared with a thread or an interrupt, and touched outside `atomic`", name)
            : fmt::format("parallel trails touch `{}` in one reaction, and one writes it", name));
    if (preempts) {
      add_preemption(topic, earlier, later);
    } else if (!outline_[earlier].is_detached() && !outline_[later].is_detached() &&
               causality_.coincide(earlier, later)) {
      doubts_.insert(topic);
    }
  }

  void decide(Topic topic) {
    if (doubts_.contains(topic)) return;
    std::vector<const Hazard*>& hazards = hazards_[topic];
    if (topic.kind == FaultKind::unbounded_memory) {
      if (last_try_ || hazards.empty()) measure(topic, hazards);
      return;
    }
    for (; !hazards.empty(); hazards.pop_back()) {
      const Hazard& hazard = *hazards.back();
      const bool safe = hazard.type == Hazard::Type::spin ? prover_->unranked(hazard) == Terms::no
                                                          : prover_->excludes(hazard.guard, hazard.condition);
      if (!safe) return blame(hazard);
    }
    ledger_.prove(topic);
  }

  void blame(const Hazard& hazard) {
    if (!last_try_) return;
    // Native code may steer a run, but it does not end the program's storage.
    if (hazard.topic.kind == FaultKind::dangling_reference) return;
    if (const core::StmtId cause = prover_->native_cause(hazard.guard, hazard.condition))
      ledger_.explain(hazard.topic, names_.reason(cause), true);
  }

  void measure(Topic topic, const std::vector<const Hazard*>& hazards) {
    std::optional<Int> most = activations_outside_descents(topic);
    for (const Hazard* hazard : hazards) {
      if (!most) return;
      const std::optional<Int> own =
          hazard->type == Hazard::Type::size
              ? prover_->maximum(hazard->guard, hazard->condition, *most, size_ceiling(program_))
              : depth(*hazard);
      if (!own) return blame(*hazard);
      most = std::max(*most, *own);
    }
    if (most) ledger_.bound(topic, static_cast<std::uint64_t>(*most));
  }

  // A code that lies on the way round another's recursion nests as deep as that does.
  std::optional<Int> activations_outside_descents(Topic topic) {
    Int most = 0;
    for (graph::FrameId id : outline_.frames()) {
      const graph::Frame& frame = outline_[id];
      if (program_[frame.code].span != topic.span || id == graph::Outline::root) continue;
      most = std::max<Int>(most, 1);
      for (PointId up = outline_[frame.head].parent; up; up = outline_[up].parent) {
        if (!outline_.is_head(up) || !outline_[outline_[up].frame].recursive) continue;
        for (const Hazard* hazard :
             hazards_[{topic.kind, program_[outline_[outline_[up].frame].code].span}]) {
          const std::optional<Int> outer = depth(*hazard);
          if (!outer) return std::nullopt;
          most = std::max(most, *outer);
        }
      }
    }
    return most;
  }

  // An argument that shrinks at each descent can do so only as often as its range allows.
  std::optional<Int> depth(const Hazard& recursion) {
    Terms& terms = encoding_.terms;
    if (prover_->excludes(recursion.guard, Terms::yes)) return 1;
    for (const auto& [before, after] : recursion.measures) {
      if (!prover_->excludes(recursion.guard, terms.at_most(before, after))) continue;
      const Int limit = size_ceiling(program_);
      const std::optional<Int> highest = prover_->maximum(recursion.guard, before, -limit, limit);
      const std::optional<Int> lowest =
          prover_->maximum(recursion.guard, terms.subtract(Terms::no, before), -limit, limit);
      if (highest && lowest) return *highest + *lowest + 2;
    }
    return std::nullopt;
  }

  Ledger& ledger_;
  const core::Program& program_;
  encode::Model model_;
  const graph::Outline& outline_;
  graph::Causality causality_;
  encode::Encoding encoding_;
  NativeNames names_{program_};
  std::optional<Prover> prover_;
  std::map<Topic, std::vector<const Hazard*>> hazards_;
  std::set<Topic> doubts_;  // What the graph of the program leaves open.
  std::vector<Preemption> preemptions_;
  std::set<std::pair<core::StmtId, core::StmtId>> preempting_;  // The same, for look-up.
  std::size_t tried_ = 0;
  bool last_try_ = false;
};

}  // namespace

void prove_trails(Ledger& ledger, const Options& options, smt::Session& session, Findings& findings) {
  Stage(ledger, options, session).run(findings);
}

}  // namespace ceu::verify
