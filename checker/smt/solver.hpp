// Z3, behind terms. Effort is counted in Z3's own steps, not in time, so that verdicts repeat.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>

#include "checker/smt/term.hpp"

namespace ceu::smt {

enum class Answer { satisfiable, unsatisfiable, unknown };

using QueryLog = std::function<void(const std::string&)>;

// What solvers share. It serves one thread, and starts Z3 only when a query needs it.
// Past the deadline, queries throw OutOfTime.
class Session {
 public:
  explicit Session(Deadline deadline = {}, QueryLog log = {});
  ~Session();
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;

  const Deadline& deadline() const { return deadline_; }
  // The effort of all queries so far.
  std::uint64_t spent() const { return spent_; }

 private:
  friend class Solver;
  struct Engine;
  Engine& engine();

  Deadline deadline_;
  QueryLog log_;
  std::uint64_t spent_ = 0;
  std::unique_ptr<Engine> engine_;
};

// Tries linear integer arithmetic first, where other operators give any value of their interval, and
// bit-vectors if that gives no answer or a model that is not a true one.
class Solver {
 public:
  static constexpr unsigned usual_effort = 2'000'000;

  Solver(Session& session, const Terms& terms, unsigned effort = usual_effort);
  ~Solver();
  Solver(const Solver&) = delete;
  Solver& operator=(const Solver&) = delete;

  // Holds in every later query.
  void assume(Term condition) { assumed_.push_back(condition); }
  // Whether the conditions can all hold.
  Answer check(std::span<const Term> conditions);
  Answer check(Term condition) { return check({&condition, 1}); }
  // In the model of the last query that was satisfiable.
  Int value(Term term) { return terms_.evaluate(term, model_); }

 private:
  struct Theory;
  Answer ask(std::unique_ptr<Theory>& theory, bool bits, std::span<const Term> conditions);

  Session& session_;
  const Terms& terms_;
  unsigned effort_;
  std::vector<Term> assumed_;
  std::unique_ptr<Theory> integers_, bits_;
  int misses_ = 0;  // Of the integers, lately.
  Valuation model_;
};

}  // namespace ceu::smt
