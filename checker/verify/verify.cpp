#include "checker/verify/verify.hpp"

#include <fmt/format.h>

#include <deque>

#include "checker/memory/containers.hpp"
#include "checker/search/corpus.hpp"
#include "checker/verify/decomposition.hpp"
#include "checker/verify/memory_watch.hpp"
#include "checker/verify/scheduler.hpp"
#include "checker/verify/vacuity.hpp"
#include "semantics/support/parallel.hpp"

namespace ceu::verify {
namespace {

using core::FaultKind;

// The engines go from cheap to dear, and each sees only what the others have left. First they have a small
// effort each, in a fixed order. Then they take turns.
class Verification {
 public:
  Verification(const core::Program& program, const Options& options)
      : options_(options),
        context_{program, {options.timeout, options.interrupted, &stop_}},
        ledger_(program, options),
        workspace_{options, context_, ledger_, query_log()},
        memory_(options.memory_bytes.value_or(budgets::memory_bytes), stop_) {}

  Result run() {
    std::unique_ptr<Engine> interpretation;
    attempt([&] { interpretation = make_abstract_interpretation(workspace_); });
    if (!workspace_.overview.is_complete) assume_the_worst();
    Task* intervals =
        interpretation ? add(EngineKind::abstract_interpretation, std::move(interpretation)) : nullptr;
    add_searches();
    advance(intervals, budgets::path_level);
    if (suits_pdr()) try_pdr_first();
    advance(intervals, 0);
    if (workspace_.wants_any()) decide_the_rest(intervals);
    for (const Decomposition& model : models_) model.explain();
    account_for_stack();
    return ledger_.close(reason());
  }

 private:
  // A fine model of a recursion is too dear to build just for a tighter bound.
  bool recurs() const {
    return std::ranges::any_of(ledger_.containers(),
                               [](const Container& container) { return static_cast<bool>(container.code); });
  }

  void add_searches() {
    if (!workspace_.wants_any()) return;
    exhaustive_ = add(EngineKind::exhaustive_testing, make_exhaustive_testing(workspace_));
    random_ = add(EngineKind::random_testing, make_random_testing(workspace_));
  }

  // Whether it is a small machine of numbers and flags with a property or two. Ranges seldom prove such a
  // property, and take longer to find than PDR takes to decide it.
  bool suits_pdr() const {
    return options_.engines.contains(EngineKind::pdr) && ledger_.containers().empty() &&
           workspace_.wants_any() && ledger_.open().size() <= budgets::few_obligations &&
           context_.program.stmts.size() <= budgets::small_program;
  }

  void try_pdr_first() {
    advance(std::exchange(exhaustive_, nullptr), 0);
    advance(random_, budgets::path_level);
    first_model_ = decompose(budgets::usual_reactions);
    if (first_model_ == nullptr) return;
    smt::Session session(context_.deadline, workspace_.log);
    for (Problem* problem : first_model_->problems(false)) {
      add_engines(problem);
      problem->set_seeded();
      // Houdini's ranges rule most wraps out. Spacer may tell that a faulty run exists, but not which.
      for (const auto& [kind, level] : {std::pair(EngineKind::bmc, 0),
                                        {EngineKind::houdini, budgets::path_level},
                                        {EngineKind::pdr, 1},
                                        {EngineKind::bmc, 1}}) {
        for (Task* task : engines_.at(problem)) {
          if (task != nullptr && task->kind == kind) advance(task, level, session);
        }
      }
      problem->report_other_faults();
    }
  }

  void add_engines(Problem* problem) {
    if (engines_.contains(problem)) return;
    std::vector<Task*>& own = engines_[problem];
    for (const auto& [kind, make] : system_engines) own.push_back(add(kind, make(*problem), problem));
  }

  void decide_the_rest(Task* intervals) {
    advance(exhaustive_, 0);
    const std::array searches{random_,
                              add(EngineKind::coverage_guided, make_coverage_guided(workspace_, corpus_, 0))};
    for (Task* search : searches) advance(search, 0);
    advance(intervals, 1);

    Decomposition* model = first_model_ != nullptr ? first_model_ : decompose(budgets::usual_reactions);
    if (model == nullptr) model = decompose(budgets::coarse_reactions);
    solve(model, 0);
    workspace_.level = 1;
    for (Task* search : searches) advance(search, 1);
    advance(add(EngineKind::concolic, make_concolic(workspace_, corpus_)), 0);
    solve(model, 1);
    if (model != nullptr) model->close();
    if (model != nullptr && model->is_coarse() && limit_.empty() && (ledger_.pursues_any() || !recurs())) {
      model = decompose(budgets::fine_reactions, model);
      solve(model, 0);
      if (model != nullptr) model->close();
    }
    run_suspects();

    if (!options_.uses_all_time) return;
    workspace_.level = budgets::quick_levels;
    for (int seed = 1; seed < options_.threads - 1; ++seed)
      add(EngineKind::coverage_guided, make_coverage_guided(workspace_, corpus_, seed));
    std::vector<Task*> all;
    all.reserve(tasks_.size());
    for (Task& task : tasks_) all.push_back(&task);
    if (workspace_.wants_any()) take_turns(workspace_, all, stop_);
    run_suspects();
  }

  smt::QueryLog query_log() {
    if (!options_.on_query) return {};
    return [this](const std::string& query) {
      const std::scoped_lock lock(logging_);
      options_.on_query(query);
    };
  }

  void attempt(const std::function<void()>& work) {
    if (const std::optional<std::string> reason = smt::within_limits(work)) limit_ = *reason;
  }

  // Null if that engine is not to run.
  Task* add(EngineKind kind, std::unique_ptr<Engine> engine, Problem* problem = nullptr) {
    return options_.engines.contains(kind) ? &tasks_.emplace_back(Task{kind, std::move(engine), problem})
                                           : nullptr;
  }

  void advance(Task* task, int level, smt::Session& session) {
    if (task == nullptr || context_.deadline.passed() || task->has_failed || !task->engine->has_work())
      return;
    ledger_.report_progress(name(task->kind));
    task->has_failed = smt::within_limits([&] { task->engine->advance(level, session); }).has_value();
  }

  void advance(Task* task, int level) {
    smt::Session session(context_.deadline, workspace_.log);
    advance(task, level, session);
  }

  Decomposition* decompose(const budgets::Precision& precision, const Decomposition* coarser = nullptr) {
    const bool has_engines = std::ranges::any_of(
        system_engines, [&](const auto& engine) { return options_.engines.contains(engine.first); });
    if (!has_engines || !workspace_.overview.is_complete || !workspace_.wants_any()) return nullptr;
    ledger_.report_progress("modelling the reactions");
    Decomposition* made = nullptr;
    attempt([&] { made = &models_.emplace_back(workspace_, precision, coarser); });
    return made;
  }

  void solve(Decomposition* model, int level) {
    if (model == nullptr) return;
    solve(model->problems(false), level);
    attempt([&] {
      if (Problem* whole = level == 0 ? model->add_whole_problem() : nullptr)
        solve(std::vector{whole}, level);
    });
    solve(model->problems(true), level);
  }

  // Each problem has terms and a solver of its own, so its outcome does not depend on what runs beside it.
  void solve(const std::vector<Problem*>& problems, int level) {
    for (Problem* problem : problems) add_engines(problem);
    in_parallel(std::clamp(static_cast<int>(problems.size()), 1, options_.threads), [&](std::uint64_t turn) {
      if (turn >= problems.size()) return false;
      smt::Session session(context_.deadline, workspace_.log);
      for (Task* task : engines_.at(problems[turn])) advance(task, level, session);
      return true;
    });
    for (Problem* problem : problems) problem->report_other_faults();
  }

  // Without the program's effects, nothing rules out races, chains of spawns, or writes by native statements.
  void assume_the_worst() {
    const core::Program& program = context_.program;
    bool is_preemptive = false;
    memory::for_each_statement(program, [&](core::CodeId code, core::StmtId id) {
      const core::Stmt::Node& node = program[id].node;
      is_preemptive |= std::holds_alternative<core::stmt::Interrupt>(node) ||
                       std::holds_alternative<core::stmt::Thread>(node);
      if (std::holds_alternative<core::stmt::Evaluate>(node)) workspace_.overview.native_writers.insert(id);
      const auto* spawn = std::get_if<core::stmt::Spawn>(&node);
      if (spawn != nullptr && code != core::Program::root && !graph::has_own_pool(program, code, *spawn))
        ledger_.require_end_of_chain(id);
    });
    if (options_.exclusive || is_preemptive)
      ledger_.require({FaultKind::race, {}}, {},
                      "trails, threads or interrupt routines touch one location at once");
  }

  // A reaction that never repeats a configuration counts as endless once it has taken the machine's step
  // limit.
  void run_suspects() {
    const bool may_recur = std::ranges::any_of(ledger_.containers(), [&](const Container& container) {
      return container.code && ledger_.is_undecided({FaultKind::unbounded_memory, container.span});
    });
    std::vector<Witness> suspects = ledger_.take_suspects();
    std::ranges::sort(suspects, {}, &Witness::obligation);
    bool has_tried_recursion = false;
    for (const Witness& suspect : suspects) {
      if (!ledger_.is_undecided(suspect.obligation) &&
          (!may_recur || std::exchange(has_tried_recursion, true)))
        continue;
      smt::within_limits([&] {
        std::optional<Witness> witness =
            replay(context_, suspect.events, machine::Options{}.step_limit).witness;
        // The machine reports a recursion without end at the call that went too deep.
        if (witness && may_recur && witness->obligation.kind == FaultKind::endless_reaction)
          ledger_.require(witness->obligation, {}, witness->message);
        if (witness && ledger_.is_undecided(witness->obligation)) ledger_.refute(std::move(*witness));
      });
    }
  }

  // A model of the reactions proves that a loop which nests deeper in each round ends only if it stays
  // shallow. That the machine saw it end says no such thing.
  void account_for_stack() {
    const Overview& overview = workspace_.overview;
    if (std::ranges::any_of(context_.program.externals,
                            [](const core::External& output) { return static_cast<bool>(output.body); }))
      ledger_.assumptions.emplace_back("no callback handles an output that has a body");
    if (!ledger_.emit_depth || !overview.nesting.empty())
      ledger_.assumptions.emplace_back(
          "the C stack has room for emits, kills and spawns that nest in each other");
    for (const auto& [statement, depth] : overview.depths) {
      if (depth <= budgets::broadcast_depth || !overview.nesting.contains(statement)) continue;
      const ObligationId id{FaultKind::unbounded_memory, context_.program[statement].span};
      ledger_.require(id, statement, "the C stack grows each time that this runs again, until it overflows");
      ledger_.explain(id, fmt::format("emits, kills or spawns may nest {} deep here", depth));
    }
  }

  // Of the obligations that have none of their own.
  std::string reason() const {
    if (memory_.has_fired())
      return fmt::format("the verifier reached its limit of {} MiB of memory",
                         options_.memory_bytes.value_or(budgets::memory_bytes) >> 20);
    if (!limit_.empty() && models_.empty()) return limit_;
    return context_.deadline.passed() && !stop_ ? smt::OutOfTime().what()
                                                : "neither a proof nor a counterexample was found";
  }

  static constexpr std::array system_engines{
      std::pair{EngineKind::simulation, &make_simulation}, std::pair{EngineKind::bmc, &make_bmc},
      std::pair{EngineKind::houdini, &make_houdini}, std::pair{EngineKind::k_induction, &make_k_induction},
      std::pair{EngineKind::pdr, &make_pdr}};

  const Options& options_;
  std::atomic<bool> stop_ = false;
  std::mutex logging_;
  Context context_;
  Ledger ledger_;
  Workspace workspace_;
  MemoryWatch memory_;
  Corpus corpus_;
  std::deque<Decomposition> models_;
  std::deque<Task> tasks_;
  std::map<const Problem*, std::vector<Task*>> engines_;
  Task* exhaustive_ = nullptr;
  Task* random_ = nullptr;
  Decomposition* first_model_ = nullptr;
  std::string limit_;  // That kept a model from being built.
};

Result decide_obligations(const core::Program& program, const Options& options) {
  return Verification(program, options).run();
}

}  // namespace

Result verify(const core::Program& program, const Options& options) {
  const auto start = std::chrono::steady_clock::now();
  const Vacuity vacuity = check_vacuity(program, options, decide_obligations);
  Options rest = options;
  rest.timeout -=
      std::chrono::duration_cast<std::chrono::milliseconds>(std::chrono::steady_clock::now() - start);
  Result result = decide_obligations(program, rest);
  vacuity.add_to(result);
  return result;
}

}  // namespace ceu::verify
