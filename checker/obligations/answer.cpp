#include "checker/obligations/answer.hpp"

#include <algorithm>
#include <array>

namespace ceu::verify {
namespace {

constexpr std::array engine_names{"abstract-interpretation",
                                  "exhaustive-testing",
                                  "random-testing",
                                  "coverage-guided",
                                  "concolic",
                                  "simulation",
                                  "bmc",
                                  "houdini",
                                  "k-induction",
                                  "pdr"};

}  // namespace

std::string_view name(Status status) {
  return status == Status::proved ? "proved" : status == Status::violated ? "violated" : "unknown";
}

std::set<EngineKind> all_engines() {
  std::set<EngineKind> all;
  for (std::size_t i = 0; i < engine_names.size(); ++i) all.insert(static_cast<EngineKind>(i));
  return all;
}

std::string_view name(EngineKind engine) { return engine_names.at(static_cast<std::size_t>(engine)); }

Status Result::status() const {
  for (Status worst : {Status::violated, Status::unknown}) {
    if (std::ranges::count(obligations, worst, &Obligation::status) > 0) return worst;
  }
  return Status::proved;
}

}  // namespace ceu::verify
