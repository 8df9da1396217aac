// The features of a reaction: each branch and wake-up, by its caller and by roughly how often it is taken;
// and for each comparison, the extremes of the difference of its sides, and how near zero that comes from
// either side.
#pragma once

#include "checker/search/corpus.hpp"

namespace ceu::verify {

// By expression: whether `Machine::inspect` can evaluate it without changing the run.
std::vector<bool> inspectable_expressions(const core::Program& program);

class Coverage {
 public:
  // It follows only the checks that are undecided.
  Coverage(const core::Program& program, const Ledger& ledger);

  void observe(const machine::Step& step, const machine::Machine& machine);
  // After a reaction of a run that now has so many moves.
  void end_reaction(std::size_t length);
  // The features on which this run has beaten all earlier ones.
  std::map<Feature, Score> take_records() { return std::exchange(records_, {}); }

 private:
  struct Comparison {
    core::ExprId left, right;  // Without `right`, the length of a vector.
    bool is_signed;
    bool is_of_goal;
    bool is_touched = false;
    std::array<smt::Int, 4> values{};  // In this reaction: one for each of its features.
  };

  void find_comparisons(core::StmtId statement, core::ExprId id, const std::vector<bool>& inspectable);
  void compare(std::size_t index, machine::Evaluator& evaluator, const machine::Store& store);
  void score(Feature feature, Score score);

  const core::Program& program_;
  std::vector<Comparison> comparisons_;
  std::vector<std::vector<std::size_t>> by_statement_;
  std::vector<std::size_t> touched_comparisons_;
  std::vector<std::uint32_t> hits_;  // In this reaction, by hashed edge.
  std::vector<std::uint32_t> touched_edges_;
  std::unordered_map<Feature, Score> best_;
  std::map<Feature, Score> records_;
};

}  // namespace ceu::verify
