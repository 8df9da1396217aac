#include "checker/smt/solver.hpp"

#include <condition_variable>
#include <mutex>
#include <thread>
#include <unordered_set>

#include "checker/smt/translate.hpp"

namespace ceu::smt {

struct Session::Engine {
  explicit Engine(const Session& session)
      : watchdog([this, &session](const std::stop_token& stop) {
          std::mutex mutex;
          std::condition_variable_any wake;
          std::unique_lock lock(mutex);
          while (!wake.wait_for(lock, stop, std::chrono::milliseconds(20),
                                [&] { return stop.stop_requested(); })) {
            if (session.is_over()) context.interrupt();
          }
        }) {}

  z3::context context;
  std::jthread watchdog;
};

Session::Session(Deadline deadline, QueryLog log) : deadline_(deadline), log_(std::move(log)) {}
Session::~Session() = default;

void Session::check_time() const {
  if (is_over()) throw OutOfTime();
}

z3::context& Session::context() {
  if (engine_) return engine_->context;
  // Z3's C++ API crashes if there is no memory for a context, where this throws. It takes about 20 MiB.
  constexpr std::size_t room = std::size_t{40} << 20;
  ::operator delete(::operator new(room));
  engine_ = std::make_unique<Engine>(*this);
  return engine_->context;
}

Arithmetic arithmetic_for(const Terms& terms, std::span<const Term> conditions) {
  const auto is_beyond = [&](Term term) { return !is_linear(terms, terms[term]); };
  return std::ranges::any_of(terms.cone(conditions), is_beyond) ? Arithmetic::bits : Arithmetic::exact;
}

struct Solver::Theory {
  Theory(z3::context& context, const Terms& table, bool bits, unsigned effort)
      : terms(table),
        translation(context, table, bits),
        solver(bits ? z3::solver(context, "QF_BV") : z3::solver(context, z3::solver::simple())) {
    z3::params parameters(context);
    parameters.set("rlimit", effort);
    parameters.set("ctrl_c", false);
    if (!bits) {  // As measured on the benchmark: the older simplex, and no filter on which atoms it is told
                  // of.
      parameters.set("arith.solver", 2U);
      parameters.set("relevancy", 0U);
    }
    solver.set(parameters);
    if (bits) return;
    // The first push configures Z3 by a walk of its assertions, which in 4.8.12 can take minutes on deep
    // terms and heeds no limit. So it comes before there are any.
    solver.push();
    solver.pop();
  }

  // Translates the conditions. Gives those of their parts that the solver did not hold yet.
  std::vector<Term> declare(std::span<const Term> conditions) {
    std::vector<Term> parts = terms.cone(conditions, [&](Term term) { return held.contains(term); });
    for (Term part : parts) {
      if (const auto limits = translation.add(part)) solver.add(*limits);
    }
    return parts;
  }

  // Likewise, for all later queries.
  void hold(std::span<const Term> conditions) {
    for (Term part : declare(conditions)) {
      held.insert(part);
      if (translation.is_free(terms[part])) held_free.push_back(part);
    }
  }

  void assert_all(std::span<const Term> conditions) {
    for (Term condition : conditions) solver.add(translation[condition]);
  }

  // For each condition, a Boolean that switches it on.
  z3::expr_vector literals(std::span<const Term> conditions) {
    hold(conditions);
    z3::expr_vector found(solver.ctx());
    for (Term condition : conditions) {
      auto entry = switches.find(condition);
      if (entry == switches.end()) {
        const std::string name = "on" + std::to_string(condition.index);
        entry = switches.emplace(condition, solver.ctx().bool_const(name.c_str())).first;
        solver.add(z3::implies(entry->second, translation[condition]));
      }
      found.push_back(entry->second);
    }
    return found;
  }

  // Only a linear model takes Z3's word for what the other operators give.
  Valuation model(std::span<const Term> parts, Arithmetic arithmetic) {
    const z3::model found = solver.get_model();
    Valuation values;
    const auto read = [&](Term term) {
      if (arithmetic == Arithmetic::linear ? translation.is_free(terms[term])
                                           : terms[term].op == Op::variable)
        values.emplace(term, translation.value(found, term));
    };
    std::ranges::for_each(held_free, read);
    std::ranges::for_each(parts, read);
    return values;
  }

  std::string script(const z3::expr_vector& switched_on) {
    z3::solver copy(solver.ctx(), z3::solver::simple());
    copy.add(solver.assertions());
    copy.add(switched_on);
    return copy.to_smt2();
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
  std::unordered_set<Term> held;  // The parts of the lasting assumptions and of the incremental queries.
  std::vector<Term> held_free;
  std::unordered_map<Term, z3::expr> switches;
  std::size_t assumptions = 0;
};

Solver::Solver(Session& session, const Terms& terms, std::uint64_t steps, Arithmetic arithmetic)
    : session_(session),
      terms_(terms),
      steps_(static_cast<unsigned>(std::min<std::uint64_t>(steps, INT32_MAX))),
      arithmetic_(arithmetic) {}
Solver::~Solver() = default;

Answer Solver::check(std::span<const Term> conditions) {
  std::vector<Term> key(conditions.begin(), conditions.end());
  if (refuted_.contains(key)) return Answer::unsatisfiable;
  const Answer answer = decide({conditions});
  if (answer == Answer::unsatisfiable) refuted_.insert(std::move(key));
  return answer;
}

Answer Solver::check_incrementally(std::span<const Term> conditions, std::span<const Term> alternatives) {
  return alternatives.empty() ? Answer::unsatisfiable : decide({conditions, alternatives});
}

Answer Solver::decide(const Query& query) {
  session_.check_time();
  if (std::ranges::count(query.conditions, Terms::no) > 0) return Answer::unsatisfiable;
  if (arithmetic_ == Arithmetic::linear) return ask(integers_, false, query);
  if (arithmetic_ == Arithmetic::bits) return ask(bits_, true, query);
  // Once the integers keep failing, they are not worth a try.
  const bool integers_first = misses_ < 3;
  Answer answer = integers_first ? ask(integers_, false, query) : Answer::unknown;
  if (integers_first) misses_ = answer == Answer::unknown ? misses_ + 1 : 0;
  if (answer == Answer::unknown) answer = ask(bits_, true, query);
  if (answer == Answer::unknown && !integers_first) {
    misses_ = 0;
    answer = ask(integers_, false, query);
  }
  return answer;
}

Answer Solver::ask(std::unique_ptr<Theory>& theory, bool bits, const Query& query) {
  z3::check_result result = z3::unknown;
  Valuation model;
  try {
    z3::context& context = session_.context();
    if (!theory) theory = std::make_unique<Theory>(context, terms_, bits, steps_);
    const auto lasting = std::span(assumed_).subspan(std::exchange(theory->assumptions, assumed_.size()));
    theory->hold(lasting);
    theory->assert_all(lasting);

    z3::expr_vector switched_on(context);
    std::vector<Term> parts;
    if (query.alternatives.empty()) {
      theory->solver.push();
      parts = theory->declare(query.conditions);
      theory->assert_all(query.conditions);
    } else {
      switched_on = theory->literals(query.conditions);
      const z3::expr any = z3::mk_or(theory->literals(query.alternatives));
      theory->solver.push();
      theory->solver.add(any);
    }
    if (session_.log_) session_.log_(theory->script(switched_on));
    ++session_.queries_;
    result = theory->solver.check(switched_on);
    session_.spent_ = std::max(session_.spent_, theory->steps());
    if (result == z3::sat) model = theory->model(parts, arithmetic_);
    theory->solver.pop();
  } catch (const z3::exception&) {
    result = z3::unknown;  // Z3 throws when it is stopped outside a search.
  }
  session_.check_time();
  if (result == z3::unsat) return Answer::unsatisfiable;
  if (result == z3::unknown) {
    theory.reset();  // A search that was cut short may leave the solver in any state.
    return Answer::unknown;
  }
  const auto holds = [&](Term condition) { return terms_.evaluate(condition, model) == 1; };
  if (!std::ranges::all_of(assumed_, holds) || !std::ranges::all_of(query.conditions, holds) ||
      (!query.alternatives.empty() && std::ranges::none_of(query.alternatives, holds)))
    return Answer::unknown;
  model_ = std::move(model);
  return Answer::satisfiable;
}

}  // namespace ceu::smt
