#include "checker/smt/solver.hpp"

#include <condition_variable>
#include <mutex>
#include <thread>
#include <unordered_set>

#include "checker/smt/translate.hpp"

namespace ceu::smt {

struct Session::Engine {
  explicit Engine(const Deadline& deadline)
      : watchdog([this, deadline](const std::stop_token& stop) {
          std::mutex mutex;
          std::condition_variable_any wake;
          std::unique_lock lock(mutex);
          while (!wake.wait_for(lock, stop, std::chrono::milliseconds(20),
                                [&] { return stop.stop_requested(); })) {
            if (deadline.passed()) context.interrupt();
          }
        }) {}

  z3::context context;
  std::jthread watchdog;
};

Session::Session(Deadline deadline, QueryLog log) : deadline_(deadline), log_(std::move(log)) {}
Session::~Session() = default;

Session::Engine& Session::engine() {
  if (!engine_) engine_ = std::make_unique<Engine>(deadline_);
  return *engine_;
}

struct Solver::Theory {
  Theory(z3::context& context, const Terms& table, bool bits, unsigned effort)
      : terms(table),
        translation(context, table, bits),
        solver(bits ? z3::solver(context, "QF_BV") : z3::solver(context, z3::solver::simple())) {
    z3::params parameters(context);
    parameters.set("rlimit", effort);
    parameters.set("ctrl_c", false);
    if (!bits) parameters.set("arith.solver", 2U);
    solver.set(parameters);
    if (bits) return;
    // The first push configures Z3 by a walk of its assertions, which in 4.8.12 can take minutes on deep
    // terms and heeds no limit. So it comes before there are any.
    solver.push();
    solver.pop();
  }

  // Gives the terms that the solver did not hold yet.
  std::vector<Term> add(std::span<const Term> conditions) {
    std::vector<Term> parts = terms.cone(conditions, [&](Term term) { return held.contains(term); });
    for (Term part : parts) {
      if (const auto limits = translation.add(part)) solver.add(*limits);
    }
    for (Term condition : conditions) solver.add(translation[condition]);
    return parts;
  }

  Valuation model(std::span<const Term> parts) {
    const z3::model found = solver.get_model();
    Valuation values;
    const auto read = [&](Term term) {
      if (terms[term].op == Op::variable) values.emplace(term, translation.value(found, term));
    };
    std::ranges::for_each(held, read);
    std::ranges::for_each(parts, read);
    return values;
  }

  std::uint64_t steps() const {
    const z3::stats statistics = solver.statistics();
    for (unsigned i = 0; i < statistics.size(); ++i) {
      if (statistics.key(i) != "rlimit count") continue;
      return statistics.is_uint(i) ? statistics.uint_value(i)
                                   : static_cast<std::uint64_t>(statistics.double_value(i));
    }
    return 0;
  }

  const Terms& terms;
  Translation translation;
  z3::solver solver;
  std::unordered_set<Term> held;  // The parts of the lasting assumptions.
  std::size_t assumptions = 0;
};

Solver::Solver(Session& session, const Terms& terms, unsigned effort)
    : session_(session), terms_(terms), effort_(effort) {}
Solver::~Solver() = default;

Answer Solver::check(std::span<const Term> conditions) {
  session_.deadline_.check();
  if (std::ranges::find(conditions, Terms::no) != conditions.end()) return Answer::unsatisfiable;
  // Once the integers keep failing, they are not worth a try.
  const bool integers_first = misses_ < 3;
  Answer answer = integers_first ? ask(integers_, false, conditions) : Answer::unknown;
  if (integers_first) misses_ = answer == Answer::unknown ? misses_ + 1 : 0;
  if (answer == Answer::unknown) answer = ask(bits_, true, conditions);
  if (answer == Answer::unknown && !integers_first) {
    misses_ = 0;
    answer = ask(integers_, false, conditions);
  }
  return answer;
}

Answer Solver::ask(std::unique_ptr<Theory>& theory, bool bits, std::span<const Term> conditions) {
  z3::check_result result = z3::unknown;
  Valuation model;
  try {
    if (!theory) theory = std::make_unique<Theory>(session_.engine().context, terms_, bits, effort_);
    const std::size_t old = std::exchange(theory->assumptions, assumed_.size());
    for (Term part : theory->add(std::span(assumed_).subspan(old))) theory->held.insert(part);
    theory->solver.push();
    const std::vector<Term> parts = theory->add(conditions);
    if (session_.log_) session_.log_(theory->solver.to_smt2());
    result = theory->solver.check();
    session_.spent_ = std::max(session_.spent_, theory->steps());
    if (result == z3::sat) model = theory->model(parts);
    theory->solver.pop();
  } catch (const z3::exception&) {
    result = z3::unknown;  // Z3 throws when it is stopped outside a search.
  }
  session_.deadline_.check();
  if (result == z3::unsat) return Answer::unsatisfiable;
  if (result == z3::unknown) {
    theory.reset();  // A search that was cut short may leave the solver in any state.
    return Answer::unknown;
  }
  const auto holds = [&](Term condition) { return terms_.evaluate(condition, model) == 1; };
  if (!std::ranges::all_of(assumed_, holds) || !std::ranges::all_of(conditions, holds))
    return Answer::unknown;
  model_ = std::move(model);
  return Answer::satisfiable;
}

}  // namespace ceu::smt
