// The two models of a program. Each covers every run, within the side conditions that it states.
#pragma once

#include <variant>

#include "checker/encode/modular.hpp"
#include "checker/encode/reactor.hpp"

namespace ceu::verify {

using encode::Hazard;
using encode::ObligationId;
using smt::Int;
using smt::Interval;
using smt::Term;
using smt::Terms;

// Trail by trail: see encode/modular.hpp. Both constructors throw TooLarge and OutOfTime.
struct TrailModel {
  TrailModel(const core::Program& program, const budgets::Precision& precision, bool exclusive,
             const smt::Deadline& deadline);

  encode::Model model;
  graph::Causality causality;
  encode::Encoding encoding;
  std::map<ObligationId, std::vector<const Hazard*>> hazards;
};

// Something that must never happen, if proofs on a model of the reactions are to count.
struct SideCondition {
  Hazard::Type type;
  std::string_view reason;

  friend auto operator<=>(const SideCondition&, const SideCondition&) = default;
};

using GoalId = std::variant<ObligationId, SideCondition>;

// Reaction by reaction: see encode/reactor.hpp.
struct ReactionModel {
  ReactionModel(const core::Program& program, const budgets::Precision& precision,
                std::map<core::VarId, std::size_t> instances, bool exclusive, const smt::Deadline& deadline);

  encode::Model model;
  encode::Encoding encoding;
  encode::Reactions reactions;
  std::map<GoalId, std::vector<std::size_t>> hazards;  // By their positions in the encoding.
};

}  // namespace ceu::verify
