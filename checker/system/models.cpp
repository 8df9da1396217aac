#include "checker/system/models.hpp"

namespace ceu::verify {

TrailModel::TrailModel(const core::Program& program, const budgets::Precision& precision, bool exclusive,
                       const smt::Deadline& deadline)
    : model(program, {.elements = precision.elements, .compound_elements = precision.compound_elements},
            deadline),
      causality(model.outline, model.storage, model.effects, deadline),
      encoding(deadline, precision.terms) {
  encode::Modular(model, causality, encoding, deadline, exclusive, precision.rounds).encode();
  encoding.terms.raise_limit();
  for (const Hazard& hazard : encoding.hazards) {
    if (hazard.type != Hazard::Type::immediate_timer) hazards[hazard.obligation].push_back(&hazard);
  }
}

ReactionModel::ReactionModel(const core::Program& program, const budgets::Precision& precision,
                             std::map<core::VarId, std::size_t> instances, bool exclusive,
                             const smt::Deadline& deadline)
    : model(program,
            {.folded = false,
             .instances = std::move(instances),
             .recursion = precision.recursion,
             .elements = precision.elements,
             .compound_elements = precision.compound_elements},
            deadline),
      encoding(deadline, precision.terms),
      reactions(encode::Reactor(model, encoding, deadline, {precision.rounds, exclusive}).encode()) {
  encoding.terms.raise_limit();
  for (std::size_t i = 0; i < encoding.hazards.size(); ++i) {
    const Hazard& hazard = encoding.hazards[i];
    if (!hazard.reason.empty()) hazards[SideCondition{hazard.type, hazard.reason}].push_back(i);
    if (hazard.obligation != ObligationId{}) hazards[hazard.obligation].push_back(i);
  }
}

}  // namespace ceu::verify
