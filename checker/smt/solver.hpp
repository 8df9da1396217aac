// Z3, behind terms. Effort is counted in Z3's own steps, not in time, so that verdicts repeat.
#pragma once

#include <functional>
#include <memory>
#include <set>

#include "checker/smt/term.hpp"

namespace z3 {
class context;
}

namespace ceu::smt {

enum class Answer { satisfiable, unsatisfiable, unknown };

using QueryLog = std::function<void(const std::string&)>;

// What solvers share. It serves one thread, and starts Z3 only when a query needs it.
// Past the deadline, or the end of its turn, queries throw OutOfTime.
class Session {
 public:
  explicit Session(Deadline deadline = {}, QueryLog log = {});
  ~Session();
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;

  const Deadline& deadline() const { return deadline_; }
  // The effort of all queries so far, with what it takes to put each.
  std::uint64_t spent() const { return spent_ + queries_ * budgets::query_overhead; }

  void limit_turn(std::chrono::milliseconds length) { turn_end_ = Clock::now() + length; }
  // Work that has led to a proof is worth finishing.
  void prolong_turn() { turn_end_ = Clock::time_point::max(); }
  bool is_over() const { return deadline_.passed() || Clock::now() >= turn_end_.load(); }
  void check_time() const;

  // For the solvers in this folder.
  z3::context& context();
  const QueryLog& log() const { return log_; }

 private:
  friend class Solver;
  using Clock = std::chrono::steady_clock;
  struct Engine;

  Deadline deadline_;
  std::atomic<Clock::time_point> turn_end_ = Clock::time_point::max();
  QueryLog log_;
  std::uint64_t spent_ = 0;
  std::uint64_t queries_ = 0;
  std::unique_ptr<Engine> engine_;
};

enum class Arithmetic {
  // Linear integer arithmetic first, where other operators give any value of their interval; then
  // bit-vectors, if
  // that gives no answer or a model that is not a true one.
  exact,
  // The first alone. `unsatisfiable` is still true, but a model may not be.
  linear,
  bits,  // The second alone.
};

// Bit-vectors at once, if the conditions have an operator that linear arithmetic lacks.
Arithmetic arithmetic_for(const Terms& terms, std::span<const Term> conditions);

class Solver {
 public:
  Solver(Session& session, const Terms& terms, std::uint64_t steps = budgets::query_steps,
         Arithmetic arithmetic = Arithmetic::exact);
  ~Solver();
  Solver(const Solver&) = delete;
  Solver& operator=(const Solver&) = delete;

  void set_arithmetic(Arithmetic arithmetic) { arithmetic_ = arithmetic; }

  // Holds in every later query.
  void assume(Term condition) { assumed_.push_back(condition); }

  // Whether the conditions can all hold. A query that was unsatisfiable costs nothing the second time.
  Answer check(std::span<const Term> conditions);
  Answer check(Term condition) { return check({&condition, 1}); }

  // Whether the conditions can all hold, with one of the alternatives. Z3 keeps these terms and what it
  // learns of them, which pays where most of them come again.
  Answer check_incrementally(std::span<const Term> conditions, std::span<const Term> alternatives);

  // In the model of the last query that was satisfiable.
  Int value(Term term) { return terms_.evaluate(term, model_); }

 private:
  struct Theory;
  struct Query {
    std::span<const Term> conditions;
    std::span<const Term> alternatives;  // If there are any, the query is incremental.
  };

  Answer decide(const Query& query);
  Answer ask(std::unique_ptr<Theory>& theory, bool bits, const Query& query);

  Session& session_;
  const Terms& terms_;
  unsigned steps_;
  Arithmetic arithmetic_;
  std::vector<Term> assumed_;
  std::unique_ptr<Theory> integers_, bits_;
  int misses_ = 0;  // Of the integers, lately.
  std::set<std::vector<Term>> refuted_;
  Valuation model_;
};

}  // namespace ceu::smt
