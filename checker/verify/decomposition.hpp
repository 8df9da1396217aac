// One model of the reactions, cut into problems that can be solved apart.
#pragma once

#include "checker/engines/problem.hpp"
#include "checker/inference/fixpoint.hpp"

namespace ceu::verify {

class Decomposition {
 public:
  // Throws TooLarge and OutOfTime.
  // An obligation is left to the `coarser` model for as long as that has hope for it.
  Decomposition(Workspace& workspace, const budgets::Precision& precision,
                const Decomposition* coarser = nullptr);

  // Those of the obligations, smallest first, and those of the model's side conditions.
  std::vector<Problem*> problems(bool of_side_conditions) const;
  // A problem with all of the state, for the goals whose runs met a fault that their slices do not see. Null
  // if none did.
  Problem* add_whole_problem();
  // Frees the model. The problems stay.
  void close() { source_.reset(); }

  // Whether a finer model might decide more.
  bool is_coarse() const { return is_coarse_; }
  // Tells the ledger why this model left each obligation undecided, where the model is the reason.
  void explain() const;

 private:
  struct Source {
    Source(Workspace& workspace, const budgets::Precision& precision);

    smt::Session session;
    ReactionModel model;
    smt::Solver solver;
    Fixpoint fixpoint;
    RangeChecker ranges;
    Slicer slicer;
  };

  void cut(const std::vector<GoalId>& goals, bool with_lemmas);
  Problem* add(const Slicer::Cone& cone, const std::vector<GoalId>& goals);
  Problem::Worth worth(const GoalId& goal) const;
  bool is_cut_off() const;
  bool has_hope_for(ObligationId id) const;
  bool is_broken(const SideCondition& side) const;

  Workspace& workspace_;
  std::unique_ptr<Source> source_;
  ReactionChecker checker_;
  std::vector<ObligationId> obligations_;
  std::vector<std::unique_ptr<Problem>> problems_;
  std::map<GoalId, std::pair<const Problem*, std::size_t>> goals_;  // Where each is, first.
  std::vector<SideCondition> sides_;
  const Decomposition* coarser_;
  std::set<std::pair<std::vector<GoalId>, std::size_t>> sizes_;  // Of the problems, in terms.
  std::size_t terms_ = 0;                                        // Of all the problems.
  bool is_coarse_ = false;
};

}  // namespace ceu::verify
