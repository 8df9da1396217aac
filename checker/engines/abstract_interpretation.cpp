// Abstract interpretation, trail by trail: proves what holds in each trail, whatever the others do within
// their ranges. It takes about linear time, and covers any number of instances, recursion and threads.
#include <fmt/format.h>

#include "checker/engines/engine.hpp"
#include "checker/inference/fixpoint.hpp"
#include "checker/trusted/trail_checker.hpp"

namespace ceu::verify {
namespace {

namespace stmt = core::stmt;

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

// One model, with what has been found on it.
struct Analysis {
  Analysis(Workspace& workspace, const budgets::Precision& precision)
      : session(workspace.context.deadline, workspace.log),
        model(workspace.context.program, precision, workspace.options.exclusive, session.deadline()),
        solver(session, model.encoding.terms, budgets::range_query_steps),
        fixpoint(model.encoding, solver),
        ranges(model.encoding, solver, fixpoint) {}

  smt::Session session;
  TrailModel model;
  smt::Solver solver;
  Fixpoint fixpoint;
  RangeChecker ranges;
  std::optional<TrailChecker> checker;
};

// Each pass tries all the obligations that are left.
struct Pass {
  int level;  // At which it is first worth its cost.
  std::size_t model;
  Fixpoint::Depth depth;
  bool is_anew = false;  // It starts with a model of its own.
  smt::Arithmetic arithmetic = smt::Arithmetic::linear;
};

constexpr Pass schedule[] = {{budgets::path_level, 0, Fixpoint::Depth::path},
                             {0, 0, Fixpoint::Depth::ranges},
                             {0, 0, Fixpoint::Depth::relations},
                             {1, 1, Fixpoint::Depth::path, true},
                             {1, 1, Fixpoint::Depth::ranges},
                             {1, 1, Fixpoint::Depth::relations},
                             {2, 0, Fixpoint::Depth::relations, true, smt::Arithmetic::exact}};

class AbstractInterpretation : public Engine {
 public:
  explicit AbstractInterpretation(Workspace& workspace)
      : workspace_(workspace),
        ledger_(workspace.ledger),
        analysis_(std::make_unique<Analysis>(workspace, budgets::trail_models[0])) {
    const TrailModel& model = analysis_->model;
    Overview& overview = workspace.overview;
    ledger_.assumptions.assign(model.model.effects.assumptions.begin(),
                               model.model.effects.assumptions.end());
    ledger_.emit_depth = model.causality.emit_depth();
    overview.races = require_no_races(ledger_, model.model, model.causality, workspace.options.exclusive,
                                      workspace.context.deadline);
    const TrailChecker& checker = make_checker();
    overview.has_immediate_timers = checker.has_immediate_timers();
    overview.nesting = checker.nesting();
    look_at(model.model);
    overview.is_complete = true;
  }

  bool has_work() const override {
    return pass_ < std::size(schedule) && (schedule[pass_].level <= 0 || ledger_.pursues_any());
  }

  void advance(int level, smt::Session&) override {
    std::uint64_t left = budgets::solver_steps(level) + budgets::steps_per_obligation * ledger_.open().size();
    while (pass_ < std::size(schedule) && schedule[pass_].level <= level) {
      const Pass& pass = schedule[pass_];
      if (!is_started_ && !begin(pass)) {
        ++pass_;
        continue;
      }
      for (; !waiting_.empty(); waiting_.pop_back()) {
        if (left == 0) return;
        const std::uint64_t before = analysis_->session.spent();
        attempt(waiting_.back(), pass);
        if (pass.depth == Fixpoint::Depth::relations)
          left -= std::min(left, analysis_->session.spent() - before);
        if (waiting_.size() % 64 == 0) ledger_.report_progress(name(EngineKind::abstract_interpretation));
      }
      is_started_ = false;
      ++pass_;
      if (pass_ == std::size(schedule) || schedule[pass_].is_anew) analysis_.reset();
    }
  }

 private:
  // Tells whether the pass can do any good.
  bool begin(const Pass& pass) {
    if (pass.is_anew && ledger_.pursues_any() &&
        (pass.arithmetic == smt::Arithmetic::exact ? has_bit_operators_ : has_detail_)) {
      analysis_ = std::make_unique<Analysis>(workspace_, budgets::trail_models[pass.model]);
      analysis_->fixpoint.set_arithmetic(pass.arithmetic);
      make_checker();
    }
    if (!analysis_) return false;
    analysis_->fixpoint.set_depth(pass.depth);
    waiting_ = ledger_.open();
    std::ranges::reverse(waiting_);
    // Those without hazards first, in case the time runs out.
    std::ranges::stable_partition(waiting_,
                                  [&](ObligationId id) { return analysis_->model.hazards.contains(id); });
    return is_started_ = true;
  }

  void attempt(ObligationId id, const Pass& pass) {
    const bool is_last = pass.depth == Fixpoint::Depth::relations;
    const bool is_size = id.kind == core::FaultKind::unbounded_memory;
    if (is_size ? !is_last || !ledger_.is_open(id) : !ledger_.is_pursued(id)) return;
    const Hazard* obstacle = analysis_->checker->check(id);
    if (obstacle != nullptr && is_last && pass.model == 0) blame(*analysis_, *obstacle);
  }

  TrailChecker& make_checker() {
    return analysis_->checker.emplace(analysis_->model, analysis_->ranges, ledger_,
                                      workspace_.overview.races.in_one_reaction);
  }

  void look_at(const encode::Model& model) {
    for (graph::LocationId location : model.storage.locations()) {
      has_detail_ |= model.storage[location].kind == graph::Kind::vector;
      if (model.storage[location].kind == graph::Kind::native) continue;
      for (const graph::Access& access : model.effects[location].accesses) {
        if (access.writes && model.outline.is<stmt::Evaluate>(access.point))
          workspace_.overview.native_writers.insert(model.outline[access.point].statement);
      }
    }
    const Terms& terms = analysis_->model.encoding.terms;
    std::vector<Term> quantities;
    for (const encode::Guarantee& guarantee : analysis_->model.encoding.guarantees)
      quantities.push_back(guarantee.quantity);
    has_bit_operators_ = smt::arithmetic_for(terms, quantities) == smt::Arithmetic::bits;
    has_detail_ |= std::ranges::any_of(model.outline.points(), [&](graph::PointId point) {
      return model.outline.is<stmt::Loop>(point) && !model.outline[point].yields;
    });
  }

  void blame(Analysis& analysis, const Hazard& hazard) {
    const encode::Encoding& encoding = analysis.model.encoding;
    std::vector<core::VarId> variables;
    for (Term value : analysis.fixpoint.dependences(hazard, false)) {
      if (const auto origin = encoding.origins.find(value); origin != encoding.origins.end())
        variables.push_back(origin->second);
    }
    ledger_.note_missing_facts(hazard.obligation, variables);
    // Native code may steer a run, but it does not end the program's storage.
    if (hazard.obligation.kind == core::FaultKind::dangling_reference || encoding.natives.empty()) return;
    for (Term value : analysis.fixpoint.dependences(hazard, true)) {
      if (const auto cause = encoding.natives.find(value); cause != encoding.natives.end() && cause->second)
        return ledger_.explain(hazard.obligation, names_.reason(cause->second), true);
    }
  }

  Workspace& workspace_;
  Ledger& ledger_;
  NativeNames names_{ledger_.program()};
  std::unique_ptr<Analysis> analysis_;
  std::size_t pass_ = 0;
  bool is_started_ = false;
  std::vector<ObligationId> waiting_;  // In this pass; the last is next.
  bool has_detail_ = false;            // A finer model would differ.
  bool has_bit_operators_ = false;
};

}  // namespace

std::unique_ptr<Engine> make_abstract_interpretation(Workspace& workspace) {
  return std::make_unique<AbstractInterpretation>(workspace);
}

}  // namespace ceu::verify
